"""Plots of what `fishmip` gives."""

from functools import partial

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._errors import InputError, suggest
from traitcomm.plots._axes import add_legend, log_y_axis, positive, with_units
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import compose
from traitcomm.plots._groups import case_colours
from traitcomm.plots._style import check_kind, prepared, titled
from traitcomm.plots._through_time import time_axis

_LABELS = {"biomass": "Biomass", "catch": "Catch", "catch_rate": "Catch rate"}


@panel("{y} against {x}, in FishMIP's bins of body weight.")
def weight_bins(
    bins: xr.Dataset, output: str = "biomass", *, key: bool = True, ax: Axes | None = None
) -> Axes:
    """Biomass, catch or catch rate in each of FishMIP's bins: through time, or in one state."""
    check_kind(bins, "fishmip")
    if output not in (known := [name for name in _LABELS if name in bins]):
        raise InputError(f'There is no output "{output}". {suggest(output, known)}')
    ax, values = prepared(ax), bins[output].transpose("weight_bin", ...)
    colours = case_colours(len(values), ordered=True)
    label = with_units(_LABELS[output], values.attrs["units"])
    if bins.sizes.get("time", 0) < 2:
        ax.barh(bins.weight_bin.values, values.values.ravel(), color=colours)
        ax.set(xlabel=label, ylabel="Body weight")
        return ax
    for row, colour in zip(values, colours, strict=True):
        if bins.biomass.sel(weight_bin=row.weight_bin).any():
            ax.plot(bins.time, positive(row.values), color=colour, label=row.weight_bin.item())
    log_y_axis(ax, values.values, decades=4)
    ax.set_ylabel(label)
    time_axis(ax, bins.time.values)
    if key and ax.lines:
        add_legend(ax, title="Body weight", loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def figure(bins: xr.Dataset) -> Figure:
    caught = "catch" if "catch" in bins else "catch_rate"
    outputs = ["biomass", caught] if bins[caught].any() else ["biomass"]
    title = titled(bins, "FishMIP's weight bins")
    drawn = [partial(weight_bins, output=name, key=name == outputs[-1]) for name in outputs]
    return compose(bins, title, drawn)
