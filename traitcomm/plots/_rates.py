"""Plots of what `rates` gives: where the food goes, and what fish die of."""

from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._files.names import known_name
from traitcomm._studies.budgets import death_flows, energy_flows, shares
from traitcomm.plots._axes import WEIGHT_LABEL, add_legend, log_x_axis
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import compose
from traitcomm.plots._groups import group_axis, is_named
from traitcomm.plots._style import CATEGORY_COLOURS, check_kind, prepared, titled

_BLUE, _RED, _GREEN, _PINK, _ORANGE, _SKY, _ = CATEGORY_COLOURS
USE_COLOURS = (_GREEN, _PINK, "0.8", _SKY)
_CAUSE_COLOURS = (_BLUE, "0.45", _ORANGE, _RED, "black")


def figure(rates: xr.Dataset) -> Figure:
    drawn = [
        partial(panel, by_size=by_size, key=not by_size)
        for by_size in (False, True)
        for panel in (energy_use, causes_of_death)
    ]
    return compose(rates, titled(rates, f"energy and deaths at {rates.attrs['state']}"), drawn)


@panel("What the food eaten is used for, against {x}.")
def energy_use(
    rates: xr.Dataset,
    group: str | int | None = None,
    *,
    by_size: bool = False,
    key: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """The uses of each group's food; against weight for one `group`, or `by_size` for all fish."""
    check_kind(rates, "rates")
    flows = _chosen(energy_flows(rates), group, by_size)
    return _stack(prepared(ax), rates, flows, USE_COLOURS, "Share of food eaten", key)


@panel("The causes of death, as shares of the biomass that dies, against {x}.")
def causes_of_death(
    rates: xr.Dataset,
    group: str | int | None = None,
    *,
    by_size: bool = False,
    key: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """What each group's biomass dies of; against weight for one `group`, or `by_size` for all."""
    check_kind(rates, "rates")
    flows = _chosen(death_flows(rates), group, by_size)
    return _stack(prepared(ax), rates, flows, _CAUSE_COLOURS, "Share of biomass that dies", key)


def _chosen(flows: xr.DataArray, group: str | int | None, by_size: bool) -> xr.DataArray:
    if group is None:
        return flows.sum("group" if by_size else "w")
    names = list(map(str, flows.group.values))
    return flows.isel(group=names.index(known_name(str(group), names, "group")))


def _stack(
    ax: Axes,
    rates: xr.Dataset,
    flows: xr.DataArray,
    colours: tuple[str, ...],
    label: str,
    key: bool,
) -> Axes:
    rows = shares(flows).values
    if "w" in flows.dims:
        x, alive = rates.w.values, np.isfinite(rows[0])
        log_x_axis(ax, x[alive] if alive.any() else x, WEIGHT_LABEL)
    else:
        x = group_axis(ax, rates)[0]
        ratio = np.diff(np.log(np.unique(x))).min(initial=1) if not is_named(rates) else 0
        width = 2 * x * np.tanh(0.4 * ratio) if ratio else 0.8
    tops = rows.cumsum(axis=0)
    for part, row, top, colour in zip(flows.part.values, rows, tops, colours, strict=False):
        if not (row > 0).any():
            continue
        if "w" in flows.dims:
            ax.fill_between(x, top - row, top, color=colour, linewidth=0, label=part)
        else:
            ax.bar(x, row, width, top - row, color=colour, label=part)
    ax.set(ylim=(0, 1), ylabel=label)
    if key:
        add_legend(ax, loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    return ax
