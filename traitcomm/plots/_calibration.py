"""Observed against modelled."""

from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._errors import InputError, suggest
from traitcomm._studies.calibration.summary import QUANTITIES, target_labels
from traitcomm.plots._axes import add_legend, log_x_axis, with_units
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import compose
from traitcomm.plots._groups import shortened
from traitcomm.plots._style import CATEGORY_COLOURS, check_kind, prepared

_DECADES_BELOW = 3  # the smallest observation, past which a modelled value is drawn at the edge
_INCHES_A_ROW = 0.2


@panel("Observed and modelled {x}. [Modelled, missed|Crosses are targets that were missed.]")
def calibration(result: xr.Dataset, ax: Axes | None = None, quantity: str | None = None) -> Axes:
    """Observed and modelled "biomass", "yield" or "age_mat"; by default the first observed."""
    check_kind(result, "calibration")
    present = _quantities(result)
    quantity = quantity or present[0]
    if quantity not in present:
        raise InputError(f'No "{quantity}" was observed. {suggest(quantity, present)}')
    ax, own = prepared(ax), result.isel(target=result.quantity.values == quantity)
    observed, met, rows = own.observed.values, own.met.values, np.arange(own.sizes["target"])
    edge = observed.min() / 10**_DECADES_BELOW
    modelled, shown = np.maximum(own.modelled.values, edge), own.modelled.values > edge
    blue, red = CATEGORY_COLOURS[:2]
    ax.hlines(rows, observed, modelled, color="0.6", linewidth=1)
    ax.plot(observed, rows, "o", color="black", markerfacecolor="none", ms=9, label="Observed")
    for chosen, marker, colour, label in (
        (met, "o", blue, "Modelled"),
        (~met & shown, "X", red, "Modelled, missed"),
        (~met & ~shown, "<", red, "Off the scale"),
    ):
        if chosen.any():
            ax.plot(modelled[chosen], rows[chosen], marker, color=colour, ms=5.5, label=label)
    label = with_units(QUANTITIES[quantity], str(own.target_units.values[0]))
    if quantity == "age_mat" and modelled.max() < 5 * observed.max():
        ax.set(xlim=(0, 1.1 * max(observed.max(), modelled.max())), xlabel=label)
    else:
        log_x_axis(ax, np.concatenate((observed, modelled)), label, margin=1.6)
    ax.set_yticks(rows, list(map(shortened, target_labels(own))))
    ax.set_ylim(rows.size - 0.5, -0.5)
    ax.grid(axis="y", color="0.93")
    ax.set_axisbelow(True)
    add_legend(ax, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, handletextpad=0.2)
    return ax


def figure(result: xr.Dataset) -> Figure:
    present = _quantities(result)
    drawn = [partial(calibration, quantity=quantity) for quantity in present]
    whole = compose(result, "Observations and the calibrated steady state", drawn, columns=3)
    rows = max(np.count_nonzero(result.quantity.values == quantity) for quantity in present)
    whole.set_figheight(min(max(whole.get_figheight(), 1.3 + _INCHES_A_ROW * rows), 60))
    return whole


def _quantities(result: xr.Dataset) -> list[str]:
    return [name for name in QUANTITIES if name in result.quantity.values]
