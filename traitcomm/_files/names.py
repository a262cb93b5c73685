"""How a name that a user wrote is matched to a group, gear, column, key or choice."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from traitcomm._errors import InputError, suggest

_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


def tidy(text: str) -> str:
    """Text with one spelling for accents, single spaces, and no invisible marks."""
    if not text.isascii():
        text = re.sub("[\u200b-\u200f\ufeff\u00ad]", "", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


def narrow(text: str) -> str:
    """Text with full-width letters, digits and signs made plain. NFKC would turn 10² into 102."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


@lru_cache(4096)  # A study matches the same names again for each of its runs.
def folded(name: str) -> str:
    """A name without letter case, and with full-width letters and digits made plain."""
    return unicodedata.normalize("NFKC", tidy(name)).casefold()


def loose(name: str) -> str:
    """A name without case or punctuation, which R changes: `Blue whiting` to `Blue.whiting`."""
    # A mark between digits stays, or 1.5 kg would be 15 kg.
    return re.sub(r"(?<=\d)([.,])(?=\d)|[\W_]", lambda m: "." * bool(m[1]), folded(name)) or name


def find_name(given: str, names: Collection[str], *, only_case: bool = False) -> str | None:
    """The one name that `given` means: exactly, else but for case, spaces, then punctuation.

    `only_case` is for where `given` may be a new name, so that "Cod 0+" stays apart from "Cod 0".
    """
    if given in names:
        return given
    for spelling in (folded,) if only_case else (folded, _unspaced, loose, _as_in_r):
        wanted = spelling(given)
        if found := [name for name in names if spelling(name) == wanted]:
            return found[0] if len(found) == 1 else None
    return None


def known_name(given: str, names: Collection[str], what: str) -> str:
    """As `find_name`, but no match is an error. `what` is "group", "gear" and so on."""
    name = find_name(given, names)
    if name is None:
        raise InputError(f'there is no {what} "{given[:60]}". {suggest(given, names)}')
    return name


def _unspaced(name: str) -> str:
    return folded(name).replace(" ", "")


def _as_in_r(name: str) -> str:
    """R puts an X before a name that starts with a digit, and a dot for each space or sign."""
    return loose(re.sub(r"\W", ".", re.sub(r"^X(?=\d)", "", name)))
