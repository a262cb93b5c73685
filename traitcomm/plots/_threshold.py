"""Plots of what `threshold` gives."""

import math

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._studies.threshold_summary import with_error
from traitcomm.plots._axes import add_legend
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import compose
from traitcomm.plots._groups import short_labels
from traitcomm.plots._profiles import draw_profiles
from traitcomm.plots._style import THEORY_LINE, check_kind, prepared, titled
from traitcomm.plots._sweep_axes import axis_label, key_axis


def figure(result: xr.Dataset) -> Figure:
    return compose(result, titled(result, "steady states"), [_scan, threshold])


@panel(
    "The spawning stock biomass of the first group to be lost. Vertical lines mark the threshold."
)
def threshold(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The SSB of the first group to be lost, with the threshold on this grid and on fine ones."""
    check_kind(result, "threshold")
    ax, group = prepared(ax), int(result.first_lost.values.argmax())
    key_axis(ax, result.value[result.scanned.values])
    label = f"First to be lost: {short_labels(result)[group]}"
    ssb = result.ssb.isel(group=group)
    ax.plot(result.value, ssb, "o-", color="black", markersize=3.5, linewidth=1, label=label)
    for name, error, text, dash in (
        ("threshold", "search_error", "This grid", "--"),
        ("limit", "limit_error", "Fine grids", ":"),
    ):
        if not math.isnan(value := float(result[name])):
            label = f"{text}: {with_error(value, float(result[error]))}"
            ax.axvline(value, ymax=0.75, label=label, **THEORY_LINE).set(linestyle=dash)
    top = float(ssb.max())
    ax.set(ylim=(-0.03 * top, 1.4 * top), ylabel=axis_label(ssb))
    add_legend(ax, loc="upper right")
    return ax


@panel(
    "Spawning stock biomass of each group at equilibrium, for each value scanned. [Lost|Triangles "
    "mark lost groups.]"
)
def _scan(result: xr.Dataset, ax: Axes) -> Axes:
    scan = result.isel(value=result.scanned.values)
    return draw_profiles(prepared(ax), scan.ssb, scan.excluded, "value")
