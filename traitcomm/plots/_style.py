"""What all plots share: axes, colours, labels, and users' text kept as text."""

import itertools
import string
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from traitcomm._display import printable
from traitcomm._errors import InputError
from traitcomm._files.atomic import PathLike, check_writable, replacing

THEORY_LINE: dict[str, Any] = {"color": "0.25", "linestyle": "--", "linewidth": 1.0}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
CATEGORY_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
PANEL_INCHES = (4.8, 3.5)
_FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff")
_DOTS_PER_INCH = 200
_LETTERS_PER_PANEL = 48


def prepared(ax: Axes | None) -> Axes:
    """The given axes, or new ones in a pyplot figure, with a light frame."""
    if ax is None:
        # Imported late: figures that only go to a file need no window system.
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=PANEL_INCHES, layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def panels(rows: int, columns: int, title: str = "") -> tuple[Figure, list[Axes]]:
    """A figure of several panels, unknown to pyplot, with its axes in reading order."""
    width, height = PANEL_INCHES
    layout = ConstrainedLayoutEngine(w_pad=0.08, wspace=0.04)
    figure = Figure(figsize=(width * columns, height * rows), layout=layout)
    if title:
        lines = (
            textwrap.fill(line, _LETTERS_PER_PANEL * columns, max_lines=2)
            for line in title.splitlines()
        )
        figure.suptitle(literal("\n".join(itertools.islice(lines, 3))))
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def titled(result: xr.Dataset, subject: str) -> str:
    """What a figure shows, after the result's own title if it has one."""
    title = result.attrs.get("title")
    return f"{title}: {subject}" if title else subject[:1].upper() + subject[1:]


def letter(axes: Sequence[Axes]) -> None:
    """Mark the panels a, b, c, as journals ask."""
    for ax, mark in zip(axes, string.ascii_lowercase, strict=False):
        ax.set_title(mark, loc="left", fontweight="bold")


def check_kind(result: xr.Dataset, kind: str) -> None:
    found = result.attrs.get("kind")
    if found != kind:
        raise InputError(f"This plot needs a result of kind {kind!r}, not {found!r}.")


def literal(text: object) -> str:
    """Users' text as matplotlib must be given it: `$` is no maths, and `_` hides no label."""
    escaped = printable(str(text)).replace("$", r"\$")
    return "\u200b" + escaped if escaped.startswith("_") else escaped


def ordered_colours(count: int) -> Sequence[Any]:
    """Colours from dark to light, for things that have an order."""
    return list(mpl.colormaps["viridis"](np.linspace(0, 0.9, count)))


def line_style(number: int, count: int, label: str, most_named: int) -> dict[str, Any]:
    """For one of `count` lines. Of many, only some are named, as their colours run in order."""
    colours = CATEGORY_COLOURS if count <= len(CATEGORY_COLOURS) else ordered_colours(count)
    is_named = number in np.linspace(0, count - 1, most_named).round()
    return {"color": colours[number], "label": literal(label) if is_named else "_"}


def check_figure_path(path: PathLike) -> None:
    if Path(path).suffix.lower().lstrip(".") not in _FORMATS:
        raise InputError(f"{path}: a figure's name must end in one of: {', '.join(_FORMATS)}.")
    check_writable(path)


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write a figure in the format that its suffix names."""
    check_figure_path(path)
    with replacing(path) as temporary:
        render(figure, temporary, Path(path).suffix.lower()[1:], _DOTS_PER_INCH)


def render(figure: Figure, target: PathLike | IO[bytes], suffix: str, dots_per_inch: int) -> None:
    with warnings.catch_warnings():
        # `find_fonts` has said so once, where matplotlib would for each letter.
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not")
        figure.savefig(target, format=suffix, dpi=dots_per_inch)
