"""Whole figures: the standard one of any result, and how panels are put together."""

import importlib
import io
import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._errors import each_warning_once
from traitcomm._kinds import kind_of
from traitcomm.plots._fonts import find_fonts
from traitcomm.plots._groups import add_key
from traitcomm.plots._style import letter, literal, panels, render

Panel = Callable[..., Axes]
_LETTERS_PER_INCH = 14
_MOST_CAVEATS = 6
_INCHES_A_LINE = 0.14
_CAVEAT_COLOUR = "#9C3A00"


@each_warning_once()
def overview(result: xr.Dataset) -> Figure:
    """The standard figure for any result, as `--plot` draws it.

    Examples:
        >>> tc.plots.overview(tc.steady_state("fished")).savefig("fished.png")
    """
    kind = kind_of(result)
    figure = importlib.import_module(f"traitcomm.plots.{kind.figure}").figure(result)
    letters = int(figure.get_figwidth() * _LETTERS_PER_INCH)
    if conditions := kind.conditions(result):
        line = literal(textwrap.fill(conditions, int(0.75 * letters), max_lines=2))
        figure.suptitle(f"{figure.get_suptitle()}\n{line}".strip())
    if caveats := kind.caveats(result):
        lines = [textwrap.fill(note, letters, max_lines=3) for note in caveats[:_MOST_CAVEATS]]
        if more := len(caveats[_MOST_CAVEATS:]):
            lines.append(f"The summary has {more} more.")
        # They get room of their own, or a long list would flatten the panels.
        count = sum(line.count("\n") + 1 for line in lines)
        figure.set_figheight(figure.get_figheight() + _INCHES_A_LINE * count)
        figure.supxlabel(literal("\n".join(lines)), fontsize="small", color=_CAVEAT_COLOUR)
    find_fonts(figure)
    # A notebook shows a plain Figure only once pyplot has drawn something.
    figure._repr_png_ = partial(_as_png, figure)
    return figure


def _as_png(figure: Figure) -> bytes:
    render(figure, buffer := io.BytesIO(), "png", round(figure.dpi))
    return buffer.getvalue()


def compose(
    result: xr.Dataset, title: str, drawn: Sequence[Panel], columns: int = 2, key: bool = False
) -> Figure:
    """Lettered panels, each called as `panel(result, ax=ax)`. `key` adds one of the groups."""
    columns = min(columns, len(drawn))
    figure, axes = panels(-(-len(drawn) // columns), columns, title)
    while len(axes) > len(drawn):
        axes.pop().remove()
    if columns == 2 and len(axes) % 2 and (grid := axes[-1].get_gridspec()):
        axes[-1].set_subplotspec(grid[-1, :])
    for panel, ax in zip(drawn, axes, strict=True):
        panel(result, ax=ax)
    if len(axes) > 1:
        letter(axes)
    if key:
        add_key(result, figure, axes)
    return figure


def with_one_legend(figure: Figure) -> Figure:
    """Move the panels' legends out to the right. "A" is left out after "A, more about it"."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        if legend := ax.get_legend():
            legend.remove()
            for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
                if not any(f"{known}, ".startswith(f"{label}, ") for known in entries):
                    entries[label] = handle
    columns = 1 + len(entries) // int(5 * figure.get_figheight())
    figure.set_figwidth(figure.get_figwidth() + columns * (0.5 + 0.06 * max(map(len, entries))))
    options: dict[str, Any] = {"frameon": False, "fontsize": "small", "ncols": columns}
    figure.legend(entries.values(), entries.keys(), loc="outside right center", **options)
    return figure


def keyless(*drawn: Panel) -> list[Panel]:
    """These panels without their own keys to the groups, for a figure that has one for all."""
    return [partial(panel, key=False) for panel in drawn]
