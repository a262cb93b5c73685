"""A sweep's last state against one or two listed keys. Ensembles show their median."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from traitcomm._results.reopen import has_species
from traitcomm._studies.sweep.member import OK
from traitcomm._studies.sweep.reading import at_end, ensemble_band, ensemble_dims
from traitcomm.plots._style import CATEGORY_COLOURS, literal, prepared
from traitcomm.plots._sweep_axes import (
    Label,
    axis_label,
    cell_edges,
    group_colours,
    group_key,
    group_names,
    in_order,
    is_number,
    key_axis,
    needed_dims,
    picked,
    unresolved,
)

_PRESENT, _EXCLUDED = "#C6DBEF", CATEGORY_COLOURS[1]
_DECADES_SHOWN = 6
_MOST_MARKED = 25


def sweep_lines(
    result: xr.Dataset, variable: str = "biomass", *, total: bool = False, ax: Axes | None = None
) -> Axes:
    """A variable against the one swept key: a line for each group, or their `total`."""
    (dim,) = needed_dims(result, 1)
    values = unresolved(result, variable)
    by_group = not total and "group" in values.dims and "gear" not in values.dims
    values = values if by_group else picked(result, variable, None)
    band = in_order(ensemble_band(at_end(values)), [dim])
    ax = prepared(ax)
    at = key_axis(ax, band[dim])
    lines: list[tuple[xr.DataArray, Any, str]] = [(band, CATEGORY_COLOURS[0], "")]
    if by_group:
        bands = (band.isel(group=group) for group in range(band.sizes["group"]))
        lines = list(zip(bands, group_colours(result), group_names(result), strict=True))
    joined = is_number(band[dim])
    for number, ((low, median, high), colour, name) in enumerate(lines):
        x = at if joined else at + 0.6 * ((number + 0.5) / len(lines) - 0.5)
        marker = "o" if at.size <= _MOST_MARKED or not joined else ""
        style = {"linewidth": 1.2 * joined, "marker": marker, "markersize": 2.5 if joined else 4}
        ax.plot(x, median, color=colour, label=literal(name), **style)
        if ensemble_dims(result) and joined:
            ax.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
        elif ensemble_dims(result):
            ax.vlines(x, low, high, color=colour, linewidth=1)
    ax.set_ylabel(axis_label(values))
    if by_group:
        _log_scale(ax, band.values)
        group_key(ax, result)
    return ax


def sweep_map(
    result: xr.Dataset,
    variable: str = "coexisting",
    *,
    group: Label = None,
    gear: Label = None,
    ax: Axes | None = None,
) -> Axes:
    """A variable over the two swept keys: its total, or that of one `group` or `gear`."""
    across, up = needed_dims(result, 2)
    values = picked(result, variable, group, gear)
    median = ensemble_band(at_end(values).astype(float), (0.5,)).squeeze("quantile")
    median = in_order(median, [across, up]).transpose(up, across)
    ax = prepared(ax)
    x, y = key_axis(ax, median[across]), key_axis(ax, median[up], "y")
    style: dict[str, Any] = {"cmap": "viridis"}
    ticks = None
    if variable == "coexisting" and median.notnull().any():
        counts = np.arange(np.floor(median.min()) - 0.5, np.ceil(median.max()) + 1)
        colours = colormaps["cividis"].resampled(max(counts.size - 1, 2))
        style = {"cmap": colours, "norm": BoundaryNorm(counts, counts.size - 1)}
        ticks = MaxNLocator(integer=True, min_n_ticks=1)
    edges = cell_edges(x, ax.get_xscale()), cell_edges(y, ax.get_yscale())
    mesh = ax.pcolormesh(*edges, median.values, rasterized=True, **style)
    ax.figure.colorbar(mesh, ax=ax, label=axis_label(values), ticks=ticks).minorticks_off()
    return ax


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
        ax.set(yscale="log", ylabel="Asymptotic weight, W∞ (g)")
    else:
        ax.set_yticks(range(share.sizes["group"]), map(literal, group_names(result)))
    # Column by column, since members may differ in their groups.
    for column in range(share.sizes[dim]) if by_weight and result.w_inf.ndim > 1 else [None]:
        columns = slice(None) if column is None else slice(column, column + 1)
        part = share.isel({dim: columns}).transpose("group", dim)
        rows = part.w_inf.values.ravel() if by_weight else np.arange(len(part), dtype=float)
        real = np.isfinite(rows)
        if real.any():
            y = cell_edges(rows[real], ax.get_yscale())
            ax.pcolormesh(x if column is None else x[column : column + 2], y, part[real], **style)
    keys = [Patch(color=_PRESENT, label="present"), Patch(color=_EXCLUDED, label="excluded")]
    ax.legend(handles=keys, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    return ax


def _log_scale(ax: Axes, values: Any) -> None:
    """Groups on their way out leave through the bottom, and do not flatten the others."""
    positive = values[values > 0]
    if positive.size:
        ax.set_yscale("log")
        floor = positive.max() / 10**_DECADES_SHOWN
        if positive.min() < floor:
            ax.set_ylim(floor, 2 * positive.max())
