"""A sweep's last state against one or two listed keys. Ensembles show their median."""

import json
import math
import re
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._results.reopen import has_species
from traitcomm._studies.analytic import analytic_community
from traitcomm._studies.sweep.reading import at_end, ensemble_band, ensemble_dims
from traitcomm._studies.sweep.reliability import doubtful
from traitcomm._studies.tasks.outcome import OK
from traitcomm.plots._axes import W_INF_LABEL, add_legend, log_y_axis, positive
from traitcomm.plots._captions import panel
from traitcomm.plots._groups import add_key, group_styles, shortened
from traitcomm.plots._style import CATEGORY_COLOURS, THEORY_LINE, prepared
from traitcomm.plots._sweep_axes import (
    Label,
    axis_label,
    cell_edges,
    group_names,
    has_fixed_groups,
    in_order,
    is_number,
    key_axis,
    needed_dims,
    picked,
    unresolved,
)

_PRESENT, _EXCLUDED = "0.88", "0.25"
_DECADES_SHOWN = 6
_MOST_MARKED = 25


@panel(
    "{y} in the last state, against {x}. [Groups lost|Open points have lost groups, so their "
    "exponents describe only the rest.]"
)
def sweep_lines(
    result: xr.Dataset, variable: str = "biomass", *, total: bool = False, ax: Axes | None = None
) -> Axes:
    """A variable against the one swept key: a line for each group, or their `total`.

    Members that differ in their groups can only be compared by the total.
    """
    (dim,) = needed_dims(result, 1)
    values = unresolved(result, variable)
    by_group = "group" in values.dims and "gear" not in values.dims
    by_group = by_group and not total and has_fixed_groups(result)
    values = values if by_group else picked(result, variable, None)
    band = in_order(ensemble_band(at_end(values)), [dim])
    ax = prepared(ax)
    at, joined = key_axis(ax, band[dim]), is_number(band[dim])
    lines: list[tuple[Any, dict[str, Any]]] = [(band.values, {"color": CATEGORY_COLOURS[0]})]
    if by_group:
        groups = result.assign_coords(w_inf=result.w_inf.max(result.w_inf.dims[:-1]))
        rows = positive(band.transpose("group", ...).values)
        lines = list(zip(rows, group_styles(groups), strict=True))
        log_y_axis(ax, rows, _DECADES_SHOWN)
        add_key(groups, ax)
    if variable == "sheldon_exponent":
        lines = [
            (
                np.where(_mark_sheldon(ax, result, dim, at, band.values[1]), np.nan, band),
                lines[0][1],
            )
        ]
    marks: dict[str, Any] = {"marker": "o" if at.size <= _MOST_MARKED else "", "markersize": 2.5}
    for number, ((low, median, high), style) in enumerate(lines):
        if joined:
            ax.plot(at, median, **(style | marks))
            if ensemble_dims(result):
                ax.fill_between(at, low, high, color=style["color"], alpha=0.2, linewidth=0)
        else:
            x = at + 0.6 * ((number + 0.5) / len(lines) - 0.5)
            ax.plot(x, median, "o", color=style["color"], markersize=4)
            ax.vlines(x, low, high, color=style["color"], linewidth=1)
    ax.set_ylabel(axis_label(values))
    return ax


def _mark_sheldon(
    ax: Axes, result: xr.Dataset, dim: str, at: FloatArray, line: FloatArray
) -> BoolArray:
    """The theory, unless the sweep may change it, and the members that have lost groups.

    Their exponents mislead, so they are given back to be left off the line.
    """
    lost = in_order(result.excluded.any("group").mean(ensemble_dims(result)), [dim]).values > 0.5
    if lost.any():
        style: dict[str, Any] = {"color": CATEGORY_COLOURS[0], "markerfacecolor": "white"}
        ax.plot(
            at[lost], line[lost], "o", markersize=5, label="Groups lost; fit to the rest", **style
        )
    swept = json.dumps(json.loads(result.attrs["scenario"]).get("sweep")).casefold()
    if not re.search(r'physiology\.[nq]"', swept) and (theory := analytic_community(result)):
        ax.axhline(theory.sheldon_exponent, label="Theory, $n - q$", **THEORY_LINE)
    add_legend(ax)
    return lost


@panel(
    "The quantity on the colour bar, in the last state, over both swept keys. [Unstable|Crosses "
    "mark unstable equilibria.] [Not settled|Crosses mark runs that had not settled.]"
)
def sweep_map(
    result: xr.Dataset,
    variable: str = "coexisting",
    *,
    group: Label = None,
    gear: Label = None,
    ax: Axes | None = None,
) -> Axes:
    """A variable over the two swept keys: its total, or that of one `group` or `gear`."""
    # Names read best down the side.
    across, up = sorted(needed_dims(result, 2), key=lambda dim: not is_number(result[dim]))
    values = picked(result, variable, group, gear)
    median = ensemble_band(at_end(values).astype(float), (0.5,)).squeeze("quantile")
    median = in_order(median, [across, up]).transpose(up, across)
    ax = prepared(ax)
    x, y = key_axis(ax, median[across]), key_axis(ax, median[up], "y")
    scale = "YlOrBr" if "catch" in variable else "YlGnBu" if values.units == "g m-3" else "RdPu"
    style: dict[str, Any] = {"cmap": scale}
    ticks = None
    if variable in ("coexisting", "stable") and median.notnull().any():
        counts = np.arange(math.floor(median.min()), math.ceil(median.max()) + 2) - 0.5
        colours = colormaps["cividis"].resampled(max(counts.size - 1, 2))
        style = {"cmap": colours, "norm": BoundaryNorm(counts, counts.size - 1)}
        ticks = MaxNLocator(integer=True, min_n_ticks=1)
    edges = cell_edges(x, ax.get_xscale()), cell_edges(y, ax.get_yscale())
    mesh = ax.pcolormesh(*edges, median.values, rasterized=True, **style)
    ax.figure.colorbar(mesh, ax=ax, label=axis_label(values), ticks=ticks).minorticks_off()
    marked = in_order(doubtful(result).any(ensemble_dims(result)), [across, up])
    if marked.any():
        columns, rows = np.nonzero(marked.transpose(across, up).values)
        name = "Unstable" if "stable" in result else "Not settled"
        ax.plot(x[columns], y[rows], "X", color="black", mec="white", mew=0.5, ms=6, label=name)
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderpad=0)
    return ax


@panel("The groups that last (light) and that are lost (dark), against {x}.")
def coexistence(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Which groups are excluded along the one swept key. An ensemble shades by its share."""
    (dim,) = needed_dims(result, 1)
    known = (result.status == OK) & result.w_inf.notnull()
    share = in_order(result.excluded.where(known).mean(ensemble_dims(result)), [dim])
    ax = prepared(ax)
    x = cell_edges(key_axis(ax, share[dim]), ax.get_xscale())
    by_weight = not has_species(result) and set(result.w_inf.dims) <= {dim, "group"}
    colours = LinearSegmentedColormap.from_list("excluded", [_PRESENT, _EXCLUDED])
    style: dict[str, Any] = {"cmap": colours, "vmin": 0, "vmax": 1, "rasterized": True}
    if by_weight:
        ax.set(yscale="log", ylabel=W_INF_LABEL)
    else:
        ax.set_yticks(range(share.sizes["group"]), map(shortened, group_names(result)))
    # Column by column, since members may differ in their groups.
    for column in range(share.sizes[dim]) if by_weight and result.w_inf.ndim > 1 else [None]:
        columns = slice(None) if column is None else slice(column, column + 1)
        part = share.isel({dim: columns}).transpose("group", dim)
        rows = part.w_inf.values.ravel() if by_weight else np.arange(len(part), dtype=float)
        real = np.isfinite(rows)
        if real.any():
            y = cell_edges(rows[real], ax.get_yscale())
            ax.pcolormesh(x if column is None else x[column : column + 2], y, part[real], **style)
    keys = [Patch(color=_PRESENT, label="Lasts"), Patch(color=_EXCLUDED, label="Lost")]
    ax.legend(handles=keys, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    return ax
