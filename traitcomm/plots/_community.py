"""The standard figure of a run or steady state: the book's figure 11.4, and the way there."""

import xarray as xr
from matplotlib.figure import Figure

from traitcomm._results.reopen import state_at, state_label
from traitcomm.plots._groups import add_key
from traitcomm.plots._state import feeding_level, mortality, r0, spectra
from traitcomm.plots._style import letter, panels, titled
from traitcomm.plots._through_time import biomass, catch_rate


def figure(result: xr.Dataset) -> Figure:
    state = state_at(result)
    timed = result.sizes.get("time", 0) > 1
    label = state_label(state)
    title = titled(result, label)
    drawn, axes = panels(3 if timed else 2, 2, title)
    for draw, ax in zip((spectra, feeding_level, mortality, r0), axes, strict=False):
        draw(state, ax=ax, key=False)
    if timed:
        if result.catch_rate.values.any():
            catch_rate(result, ax=axes[5], key=False)
        else:
            axes.pop().remove()
            grid = axes[4].get_gridspec()
            assert grid is not None
            axes[4].set_subplotspec(grid[2, :])
        biomass(result, ax=axes[4], key=False)
    letter(axes)
    add_key(result, drawn, axes)
    return drawn
