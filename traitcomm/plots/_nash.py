"""Plots of what `nash` gives."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm.plots._axes import add_legend, with_units
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import compose
from traitcomm.plots._groups import shortened
from traitcomm.plots._style import (
    THEORY_LINE,
    check_kind,
    line_style,
    prepared,
    titled,
)

_EFFORTS = {
    "effort": ("Nash", "o"),
    "fmsy": ("$F_\\mathrm{msy}$, others as given", "^"),
    "sole_fmsy": ("$F_\\mathrm{msy}$, others idle", "v"),
    "given_effort": ("Given", "x"),
}


@panel(
    "Each gear's effort at the Nash point, beside its effort as given and those that maximise its "
    "own yield."
)
def nash_efforts(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each gear's effort at the Nash point, beside its Fmsy."""
    check_kind(result, "nash")
    ax, x = prepared(ax), np.arange(result.sizes["gear"])
    for place, (name, (label, marker)) in enumerate(_EFFORTS.items()):
        shifted = x + 0.1 * place - 0.15
        face = "black" if name == "effort" else "white"
        ax.plot(shifted, result[name].values, marker, color="black", mfc=face, label=label)
    names = [
        shortened(str(gear)) + ("" if status == "peak" else f"\n({status})")
        for gear, status in zip(result.gear.values, result.status.values, strict=True)
    ]
    slant: dict[str, Any] = (
        {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if x.size > 4 else {}
    )
    ax.set_xticks(x, names, **slant)
    ax.set(xlim=(-0.5, x.size - 0.5), ylabel=with_units("Fishing effort", "year-1"))
    ax.set_ylim(bottom=0)
    add_legend(ax, loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    return ax


@panel("Each gear's yield if it alone changes its effort. At a Nash point, no curve rises above 1.")
def nash_yields(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each gear's yield if it alone leaves the Nash point."""
    check_kind(result, "nash")
    ax, relative = prepared(ax), result.yield_curve / result.gear_yield.where(result.gear_yield > 0)
    for number, gear in enumerate(result.gear.values):
        style = line_style(number, result.sizes["gear"], str(gear), 12)
        ax.plot(result.factor.values, relative.isel(gear=number).values, **style)
    ax.axvline(1, label="Nash point" if result.found else "Last effort tried", **THEORY_LINE)
    ax.set(
        xlabel="Factor on the gear's own effort",
        ylabel="Relative yield",
        xlim=(0, 2),
    )
    ax.set_ylim(bottom=0)
    add_legend(ax, loc="lower right", ncols=1 + result.sizes["gear"] // 7)
    return ax


def figure(result: xr.Dataset) -> Figure:
    title = titled(result, "the Nash point" if result.found else "no Nash point was found")
    return compose(result, title, [nash_efforts, nash_yields])
