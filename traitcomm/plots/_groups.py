"""Telling groups apart, from one to hundreds: a legend of species, or a colour bar of W∞."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._results.reopen import group_labels, has_species
from traitcomm.plots._axes import W_INF_LABEL, log_x_axis
from traitcomm.plots._style import CATEGORY_COLOURS, literal, ordered_colours

_DASHES = ("-", (0, (4, 1.2)), (0, (1, 1)), (0, (5, 1.2, 1, 1.2)))
_SPECIES_COLOURS = (*CATEGORY_COLOURS[:-1], "#7F3C8D")  # Black is kept for the whole community.
_MOST_IN_A_LEGEND = len(_DASHES) * len(_SPECIES_COLOURS)
_LONGEST_NAME = 28
_MOST_LINES = 9


def group_styles(result: xr.Dataset) -> list[dict[str, Any]]:
    """Keywords for each group's line."""
    count = result.sizes["group"]
    if not is_named(result):
        width = float(np.clip(3.6 / np.sqrt(count), 0.5, 1.3))
        colours = _scale(result).to_rgba(result.w_inf.values)
        return [{"color": tuple(colour), "linewidth": width} for colour in colours]
    styles = itertools.islice(itertools.product(_DASHES, _SPECIES_COLOURS), count)
    return [{"color": colour, "linestyle": dash, "linewidth": 1.3} for dash, colour in styles]


def case_colours(count: int, ordered: bool = False) -> Sequence[Any]:
    """For whole communities. Many run in order, on a scale unlike that of W∞."""
    if count < len(CATEGORY_COLOURS) and not ordered:
        return CATEGORY_COLOURS[:count]
    return list(colormaps["plasma"](np.linspace(0, 0.88, count)))


def is_named(result: xr.Dataset) -> bool:
    """Whether each group is shown by its name, rather than on a scale of W∞."""
    count = result.sizes["group"]
    one_size = np.ptp(result.w_inf.values) == 0
    return count <= _MOST_IN_A_LEGEND and (has_species(result) or bool(one_size))


def short_labels(result: xr.Dataset) -> list[str]:
    return list(map(shortened, group_labels(result)))


def shortened(name: str) -> str:
    """A user's name, fit for a legend."""
    return literal(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…")


def group_axis(ax: Axes, result: xr.Dataset) -> tuple[FloatArray, str]:
    """Set an x axis of W∞, or of names in order of W∞. Give each group's x, and a line style."""
    w_inf = result.w_inf.values
    if not is_named(result):
        log_x_axis(ax, w_inf, W_INF_LABEL, margin=1.6)
        return w_inf, "none" if has_species(result) else "-"
    x = w_inf.argsort(kind="stable").argsort().astype(float)
    labels = short_labels(result)
    ax.set_xticks(x, labels, rotation=40, ha="right", rotation_mode="anchor", fontsize="small")
    ax.set_xlim(-0.5, x.size - 0.5)
    return x, "none"


def draw_groups(ax: Axes, result: xr.Dataset, x: FloatArray, rows: FloatArray) -> IntArray:
    """A line for each group, or for some spread over W∞. Give the places of those drawn."""
    styles, chosen = group_styles(result), np.arange(len(rows))
    if len(rows) > _MOST_LINES and not is_named(result):
        by_size = np.argsort(result.w_inf.values)
        chosen = by_size[np.linspace(0, len(rows) - 1, _MOST_LINES).round().astype(int)]
        styles = [style | {"linewidth": 1.2} for style in styles]
        ax.plot([], [], color="0.5", linewidth=1.2, label=f"{chosen.size} of {len(rows)} groups")
    for group in chosen:
        ax.plot(x, rows[group], **styles[group])
    return chosen


def add_key(result: xr.Dataset, beside: Axes | Figure, axes: Sequence[Axes] = ()) -> None:
    """Say which line is which group, to the right of one panel or of a figure's `axes`."""
    if not is_named(result):
        target = list(axes) if isinstance(beside, Figure) else [beside]
        shrink = 0.5 if len(axes) > 3 else 1.0
        beside.figure.colorbar(
            _scale(result), ax=target, label=W_INF_LABEL, shrink=shrink, aspect=30
        )
        return
    handles = [Line2D([], [], **style) for style in group_styles(result)]
    options: dict[str, Any] = {"frameon": False, "fontsize": "small"}
    options["title"] = None if has_species(result) else "$W_\\infty$"
    if isinstance(beside, Figure):
        options["ncols"] = 1 if len(axes) > 2 else 1 + len(handles) // 17
        beside.legend(handles, short_labels(result), loc="outside right center", **options)
        return
    if earlier := beside.get_legend():
        beside.add_artist(earlier)
    options["ncols"] = 1 + len(handles) // 17
    beside.legend(
        handles, short_labels(result), loc="center left", bbox_to_anchor=(1, 0.5), **options
    )


def _scale(result: xr.Dataset) -> ScalarMappable:
    w_inf = result.w_inf.values
    colours = np.array(ordered_colours(256))  # A list would be parsed colour by colour.
    return ScalarMappable(LogNorm(w_inf.min(), w_inf.max()), ListedColormap(colours))
