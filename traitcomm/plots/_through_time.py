"""A run through time. `key=False` leaves out the legend or colour bar of the groups."""

import itertools
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, suggest
from traitcomm._results.reopen import check_community
from traitcomm._studies.indicators import DESCRIPTIONS, indicators
from traitcomm._studies.recovery import is_forced
from traitcomm.plots._axes import add_legend, log_y_axis, positive, with_units
from traitcomm.plots._captions import panel
from traitcomm.plots._groups import add_key, draw_groups, shortened
from traitcomm.plots._style import prepared
from traitcomm.plots._sweep_axes import axis_label

_DRIVERS = {"effort": "Fishing effort", "temperature": "Temperature"}
_DASHES = ("-", "--", ":", "-.")
_MOST_STEPS = 200  # beyond which a staircase looks like a line


@panel("{y} through the run: of the groups in colour[All fish|and of all fish in black].")
def biomass(result: xr.Dataset, *, key: bool = True, ax: Axes | None = None) -> Axes:
    """The biomass of all fish and of each group through a run; of many groups, nine."""
    return _through_time(result, "biomass", "Biomass", key, ax)


@panel("{y} through the run: of the groups in colour[All fish|and of all fish in black].")
def catch_rate(result: xr.Dataset, *, key: bool = True, ax: Axes | None = None) -> Axes:
    """The catch rate of all fish and of each group through a run; of many groups, nine."""
    return _through_time(result, "catch_rate", "Catch rate", key, ax)


@panel("{y} at the saved times of the run.")
def driver(result: xr.Dataset, name: str = "effort", *, ax: Axes | None = None) -> Axes:
    """The `effort` of each gear, or the `temperature`, at the saved times of a run."""
    if name not in _DRIVERS:
        raise InputError(f'{name}: is no driver. Choose "effort" or "temperature".')
    _check_run(result, name, name)
    ax = prepared(ax)
    draw_driver(ax, result[name], {"color": "0.2"})
    time_axis(ax, result.time.values)
    ax.set_ymargin(0.1)
    add_legend(ax, loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    return ax


@panel("{y} through the run.")
def indicator(result: xr.Dataset, name: str = "mean_w_inf", *, ax: Axes | None = None) -> Axes:
    """One of the `indicators` through a run."""
    if name not in DESCRIPTIONS:
        raise InputError(f"{name}: is no indicator. {suggest(name, DESCRIPTIONS)}")
    _check_run(result, "abundance", DESCRIPTIONS[name][0])
    ax, values = prepared(ax), indicators(result)[name]
    ax.plot(values.time, values, color="black", linewidth=1.8)
    ax.set_ylabel(axis_label(values))
    time_axis(ax, result.time.values)
    return ax


def changing_drivers(result: xr.Dataset) -> list[str]:
    return [name for name in _DRIVERS if name in result and is_forced(result[[name]])]


def draw_driver(ax: Axes, values: xr.DataArray, style: dict[str, Any]) -> None:
    """Each realm's temperature, or each gear's effort. More of them than dashes are summed up."""
    name, own = str(values.name), style.get("label")
    ax.set_ylabel(with_units(_DRIVERS[name], values.attrs["units"]))
    values = values.dropna("time", how="all")
    lines = {"": values}
    for dim in {"gear", "realm"} & set(values.dims):
        values = values.dropna(dim, how="all")
        lines = {shortened(str(one)): values.sel({dim: one}) for one in values[dim].values}
        if len(lines) > len(_DASHES):
            lines = {f"Mean of {len(lines)} {dim}s": values.mean(dim)}
            band = values.time, values.min(dim), values.max(dim)
            label = None if own else f"Range of the {dim}s"
            ax.fill_between(*band, step="post", color=style["color"], alpha=0.15, lw=0, label=label)
    steps = "steps-post" if values.time.size <= _MOST_STEPS else "default"
    for (gear, line), dash in zip(lines.items(), itertools.cycle(_DASHES)):
        if line.size:
            label = ", ".join(filter(None, (own, gear))) or None
            style = style | {"label": label, "drawstyle": steps}
            ax.plot(line.time, line, dash, **style)
    if name == "effort":
        ax.update_datalim([(0, 0)], updatex=False)


def draw_series(
    ax: Axes, result: xr.Dataset, by_group: xr.DataArray, total: xr.DataArray
) -> FloatArray:
    """The total, and each group, or some spread over W∞. Give the groups' rows that are drawn."""
    rows = by_group.transpose("group", "time").values
    chosen = draw_groups(ax, result, by_group.time.values, positive(rows))
    if len(rows) > 1:
        ax.plot(total.time.values, positive(total), color="black", linewidth=1.8, label="All fish")
    return rows[chosen]


def time_axis(ax: Axes, times: FloatArray) -> None:
    ax.set(xlabel="Time (year)", xlim=(times.min(), times.max()))
    ax.ticklabel_format(axis="x", useOffset=False)


def _check_run(result: xr.Dataset, name: str, label: str) -> None:
    check_community(result, name)
    if result.sizes.get("time", 0) < 2:
        raise InputError(f"A single state has no {label.lower()} over time; give a whole run.")


def _through_time(result: xr.Dataset, name: str, label: str, key: bool, ax: Axes | None) -> Axes:
    _check_run(result, name, label)
    ax, total = prepared(ax), result[name].sum("group")
    rows = draw_series(ax, result, result[name], total)
    log_y_axis(ax, np.append(rows, total), decades=5, headroom=2)
    ax.set_ylabel(with_units(label, result[name].attrs["units"]))
    time_axis(ax, result.time.values)
    add_legend(ax, loc="upper right", ncols=2)
    if key:
        add_key(result, ax)
    return ax
