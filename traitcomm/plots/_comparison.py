"""Plots of what `compare` gives."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._errors import InputError, suggest
from traitcomm._studies.summary import AMOUNTS
from traitcomm.plots._axes import (
    WEIGHT_LABEL,
    add_legend,
    add_note,
    log_x_axis,
    log_y_axis,
    positive,
    with_units,
)
from traitcomm.plots._figures import Panel, compose
from traitcomm.plots._groups import group_axis, is_named, shortened
from traitcomm.plots._style import CATEGORY_COLOURS, check_kind, prepared

_MOST_MARKERS = 40


def figure(comparison: xr.Dataset) -> Figure:
    drawn: list[Panel] = [compared_spectra, relative_spectrum]
    if "group" in comparison.dims:
        # Catch can only be set side by side where both are fished.
        catch = partial(compared_groups, variable="catch_rate")
        drawn += [compared_groups, catch if comparison.total_catch_rate.all() else group_change]
    return compose(comparison, comparison.attrs["title"], drawn)


def compared_spectra(comparison: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The biomass of all fish per unit of ln w, in both communities."""
    check_kind(comparison, "comparison")
    ax, w = prepared(ax), comparison.w.values
    rows = comparison.spectrum.values * w**2
    for row, case, colour in zip(rows, comparison.case.values, CATEGORY_COLOURS, strict=False):
        ax.plot(w, positive(row), color=colour, linewidth=1.6, label=shortened(case))
    log_y_axis(ax, rows, decades=4)
    log_x_axis(ax, w, WEIGHT_LABEL)
    ax.set_ylabel(with_units("Biomass per ln $w$", "g m-3"))
    add_legend(ax)
    return ax


def relative_spectrum(comparison: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Abundance at each size relative to the baseline, where a trophic cascade shows as a wave."""
    check_kind(comparison, "comparison")
    ax, w, ratio = prepared(ax), comparison.w.values, comparison.relative_spectrum.values
    ax.plot(w, positive(ratio), color=CATEGORY_COLOURS[1], linewidth=1.6)
    log_x_axis(ax, w, WEIGHT_LABEL)
    _ratio_axis(ax, ratio, "Abundance")
    if not (ratio > ax.get_ylim()[0]).any():
        add_note(ax, "Below this scale at every size")
    return ax


def compared_groups(
    comparison: xr.Dataset, variable: str = "biomass", *, ax: Axes | None = None
) -> Axes:
    """`biomass`, `ssb` or `catch_rate` of each group, in both communities."""
    _check_groups(comparison)
    if variable not in AMOUNTS:
        raise InputError(f"{variable}: is not compared by group. {suggest(variable, AMOUNTS)}")
    ax, rows = prepared(ax), comparison[variable].values
    log_y_axis(ax, rows, decades=4)
    _draw_by_group(
        ax, comparison, dict(zip(map(shortened, comparison.case.values), rows, strict=True))
    )
    ax.set_ylabel(with_units(AMOUNTS[variable], comparison[variable].attrs["units"]))
    return ax


def group_change(comparison: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each group's biomass and SSB relative to the baseline."""
    _check_groups(comparison)
    ax = prepared(ax)
    ratios = {AMOUNTS[name]: 1 + comparison[f"{name}_change"].values for name in ("biomass", "ssb")}
    _ratio_axis(ax, np.array(list(ratios.values())), "Amount")
    _draw_by_group(ax, comparison, ratios, first_colour=2)
    return ax


def _check_groups(comparison: xr.Dataset) -> None:
    check_kind(comparison, "comparison")
    if "group" not in comparison.dims:
        raise InputError("These communities have different groups, so only their spectra compare.")


def _draw_by_group(
    ax: Axes, comparison: xr.Dataset, rows: dict[str, Any], first_colour: int = 0
) -> None:
    """Up to two rows of values, on a y axis that is already set."""
    (x, line), floor = group_axis(ax, comparison), ax.get_ylim()[0]
    styles = zip(rows.items(), CATEGORY_COLOURS[first_colour:], "os", strict=False)
    for (label, row), colour, marker in styles:
        ax.plot(
            x,
            positive(row),
            color=colour,
            label=label,
            linestyle=line,
            marker=marker if line == "none" or x.size <= _MOST_MARKERS else "",
            markersize=6 if is_named(comparison) else 4,
            markerfacecolor="none" if marker == "s" else colour,
        )
        lost = x[row < floor]
        level = np.full(lost.size, floor)
        ax.plot(lost, level, "v", color=colour, markersize=5, clip_on=False, in_layout=False)
    if any((row < floor).any() for row in rows.values()):
        ax.plot([], [], "v", color="0.4", markersize=5, label="Below the scale")
    add_legend(ax)


def _ratio_axis(ax: Axes, ratios: Any, what: str) -> None:
    ax.axhline(1, color="0.6", linewidth=0.8, zorder=0)
    log_y_axis(ax, np.append(np.clip(ratios, 0.01, 1000), 1), decades=6)
    ax.set_ylabel(f"{what} relative to baseline")
