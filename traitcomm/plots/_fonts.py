"""Fonts for users' names in scripts that matplotlib's own font lacks."""

import functools
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from traitcomm._errors import warn


def find_fonts(drawing: Artist) -> None:
    """Give each text installed fonts for the letters that its own lacks, or say that none has."""
    for text in drawing.findobj(Text):
        if (words := text.get_text()).isascii():
            continue
        own = list(text.get_fontfamily())
        lacking = {ord(letter) for letter in words if letter.isprintable()}
        for family in own:
            lacking -= _letters(font_manager.findfont(FontProperties(family=[family])))
        found, lacking = _families_for(frozenset(lacking))
        # Text with maths in it is set in its first font alone.
        has_maths = "$" in words.replace(r"\$", "")
        text.set_fontfamily([*found, *own] if has_maths else [*own, *found])
        if lacking:
            warn(
                "No installed font has all the letters of these names, so the figure shows boxes. "
                "Install a Noto font for their script: for Chinese, Japanese or Korean, Noto Sans "
                "CJK (fonts-noto-cjk on Debian and Ubuntu)."
            )


@functools.cache
def _families_for(wanted: frozenset[int]) -> tuple[list[str], set[int]]:
    """The families to add, and the letters that are still lacking."""
    families, lacking = [], set(wanted)
    # Asked of the system, since matplotlib's list misses fonts installed after its first use.
    for path in sorted(font_manager.findSystemFonts(), key=_plainest_first) if lacking else ():
        with suppress(OSError, RuntimeError, ValueError):  # Not every file is a usable font.
            if lacking & _letters(path):
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                lacking -= _letters(path)
        if not lacking:
            break
    return families, lacking


def _plainest_first(path: str) -> tuple[bool, bool, bool, str]:
    name = path.casefold()
    return "lastresort" in name, "sans" not in name, "regular" not in name, name


@functools.lru_cache(maxsize=8)
def _letters(path: str) -> frozenset[int]:
    return frozenset(font_manager.get_font(path).get_charmap())
