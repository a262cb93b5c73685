"""What each panel shows, in words."""

import functools
import re
from collections.abc import Callable
from typing import ParamSpec
from weakref import WeakKeyDictionary

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm.plots._fonts import find_fonts

Arguments = ParamSpec("Arguments")
_captions: WeakKeyDictionary[Axes, str] = WeakKeyDictionary()


def panel(text: str) -> Callable[[Callable[Arguments, Axes]], Callable[Arguments, Axes]]:
    """Give a plot its caption, and its names their fonts.

    {x} and {y} stand for the labels of the axes. A part such as [Theory|The dashed line is …] is
    kept only where the label of something drawn starts with "Theory".
    """

    def decorate(draw: Callable[Arguments, Axes]) -> Callable[Arguments, Axes]:
        @functools.wraps(draw)
        def captioned(*arguments: Arguments.args, **options: Arguments.kwargs) -> Axes:
            ax = draw(*arguments, **options)
            _captions[ax] = _filled(text, ax)
            find_fonts(ax)
            return ax

        return captioned

    return decorate


def caption(figure: Figure) -> str:
    """A caption for a figure of these plots, panel by panel, under the letters that they bear."""
    marks: dict[str, list[str]] = {}
    for ax in sorted(figure.axes, key=lambda ax: ax.get_title("left") or "~"):
        if ax in _captions:
            marks.setdefault(_captions[ax], []).extend(filter(None, [ax.get_title("left")]))
    return " ".join(f"({', '.join(own)}) {text}" if own else text for text, own in marks.items())


def _filled(text: str, ax: Axes) -> str:
    labels = ax.get_legend_handles_labels()[1]

    def if_drawn(part: re.Match[str]) -> str:
        return f" {part[2]}" if any(label.startswith(part[1]) for label in labels) else ""

    x = _plain(ax.get_xlabel()) or "name"
    x = x[0].lower() + x[1:] if x[1:2].islower() else x
    return re.sub(r" ?\[(.+?)\|(.+?)\]", if_drawn, text).format(x=x, y=_plain(ax.get_ylabel()))


def _plain(label: str) -> str:
    def spelt(maths: re.Match[str]) -> str:
        return re.sub(r"\\mathrm|[_{}]", "", maths[1].replace(r"\infty", "∞"))

    return re.sub(r"(?<!\\)\$(.+?)\$", spelt, label).replace(r"\$", "$").replace("\n", ", ")
