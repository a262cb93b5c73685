"""A run through time. `key=False` leaves out the legend or colour bar of the groups."""

import xarray as xr
from matplotlib.axes import Axes

from traitcomm._errors import InputError
from traitcomm._results.reopen import check_community
from traitcomm.plots._axes import log_y_axis, positive, with_units
from traitcomm.plots._groups import add_key, draw_groups
from traitcomm.plots._style import prepared


def biomass(result: xr.Dataset, *, key: bool = True, ax: Axes | None = None) -> Axes:
    """The biomass of each group through a run."""
    return _through_time(result, "biomass", "Biomass", key, ax)


def catch_rate(result: xr.Dataset, *, key: bool = True, ax: Axes | None = None) -> Axes:
    """The catch rate of each group through a run."""
    return _through_time(result, "catch_rate", "Catch rate", key, ax)


def _through_time(result: xr.Dataset, name: str, label: str, key: bool, ax: Axes | None) -> Axes:
    check_community(result)
    if result.sizes.get("time", 0) < 2:
        raise InputError(f"A single state has no {label.lower()} over time; give a whole run.")
    ax = prepared(ax)
    time, rows = result.time.values, result[name].transpose("group", "time").values
    draw_groups(ax, result, time, positive(rows))
    log_y_axis(ax, rows, decades=5)
    label = with_units(label, result[name].attrs["units"])
    ax.set(xlabel="Time (year)", ylabel=label, xlim=time[[0, -1]])
    ax.ticklabel_format(axis="x", useOffset=False)
    if key:
        add_key(result, ax)
    return ax
