"""Plots of what `compare` gives. A case has one colour in all of them."""

import itertools
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._errors import InputError, suggest
from traitcomm._studies.comparison import changes_by_case
from traitcomm._studies.comparison_summary import recovering
from traitcomm._studies.recovery import is_forced
from traitcomm._studies.summary import AMOUNTS
from traitcomm.plots._axes import (
    WEIGHT_LABEL,
    add_legend,
    add_note,
    log_x_axis,
    log_y_axis,
    mark_lost,
    positive,
    with_units,
)
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import Panel, compose, keyless, with_one_legend
from traitcomm.plots._groups import add_key, case_colours, group_axis, is_named, shortened
from traitcomm.plots._observed import draw_spectra
from traitcomm.plots._style import check_kind, prepared
from traitcomm.plots._through_time import changing_drivers, draw_driver, draw_series, time_axis

_MOST_MARKERS = 40
_LEAST_YEARS_SHOWN = 10
_MOST_IN_PANELS = 4  # cases that each panel's own legend has room for
_MARKERS = "os^D"
Rows = list[tuple[Any, dict[str, Any]]]  # values by group, each with the keywords of its line


def figure(comparison: xr.Dataset) -> Figure:
    drawn: list[Panel] = [compared_spectra, relative_spectrum]
    by_group = "group" in comparison.dims
    if by_group:
        # Catch can only be set side by side where several are fished.
        catch = partial(compared_groups, variable="catch_rate")
        fished = np.count_nonzero(comparison.total_catch_rate.values) > 1
        drawn += [compared_groups, catch if fished else group_change]
        drawn += [group_change] if fished and "draws" in comparison.attrs else []
    key = False
    if recovering(comparison):
        # The last states of a recovery are all but the same, so its course takes their place.
        drawn = [recovery_times] if by_group else []
        drawn += [compared_spectra] if "observed_spectrum" in comparison or not drawn else []
        comparison = comparison.sel(time=slice(None, _well_after_recovery(comparison)))
    if _has_course(comparison):
        drivers = [partial(_drivers, name=name) for name in changing_drivers(comparison)]
        # In two columns, the driver comes under the change that it drives.
        drawn = [*keyless(change_through_time), *drawn[:1], *drivers, *drawn[1:]]
        key = _shows_groups(comparison)
    found = compose(comparison, comparison.attrs["title"], drawn, 3 if len(drawn) == 3 else 2, key)
    return with_one_legend(found) if comparison.sizes["case"] > _MOST_IN_PANELS else found


@panel(
    "The size spectrum of all fish in each community, as biomass per logarithmic class of body "
    "weight."
)
def compared_spectra(comparison: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The biomass of all fish per unit of ln w, in each community and in any survey."""
    check_kind(comparison, "comparison")
    w = comparison.w.values
    rows = zip(comparison.spectrum.values * w**2, _styles(comparison), strict=True)
    lines = [(row, style["label"], style["color"]) for row, style in rows]
    return draw_spectra(prepared(ax), comparison, w, lines)


@panel("Abundance at each size over that of the baseline. A trophic cascade shows as a wave.")
def relative_spectrum(comparison: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Abundance at each size relative to the baseline, where a trophic cascade shows as a wave."""
    check_kind(comparison, "comparison")
    ax, w = prepared(ax), comparison.w.values
    ratios = changes_by_case(comparison).relative_spectrum.values[1:]
    for ratio, style in zip(ratios, _styles(comparison)[1:], strict=True):
        ax.plot(w, positive(ratio), linewidth=1.6, **style)
    log_x_axis(ax, w, WEIGHT_LABEL)
    _ratio_axis(ax, ratios, "Abundance")
    if not (ratios > ax.get_ylim()[0]).any():
        add_note(ax, "Below this scale at every size")
    _legend(ax)
    return ax


@panel(
    "{y} of each group in each community. [Lost|Triangles mark groups that are lost or below the "
    "scale.] [90%|Bars hold 90% of the fit's draws.]"
)
def compared_groups(
    comparison: xr.Dataset, variable: str = "biomass", *, ax: Axes | None = None
) -> Axes:
    """`biomass`, `ssb` or `catch_rate` of each group, in each community that has any."""
    _check_groups(comparison)
    if variable not in AMOUNTS:
        raise InputError(f"{variable}: is not compared by group. {suggest(variable, AMOUNTS)}")
    ax, values = prepared(ax), comparison[variable].where(~comparison.excluded, 0).values
    log_y_axis(ax, np.append(values, comparison.get(f"{variable}_band", [])), decades=4)
    rows = zip(values, _styles(comparison), comparison[f"total_{variable}"].values, strict=True)
    _draw_by_group(ax, comparison, [(row, style) for row, style, total in rows if total])
    _draw_bands(ax, comparison, f"{variable}_band")
    ax.set_ylabel(with_units(AMOUNTS[variable], comparison[variable].attrs["units"]))
    return ax


@panel("Each group over the same group in the baseline. [90%|Bars hold 90% of the fit's draws.]")
def group_change(comparison: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each group's biomass relative to the baseline, and its SSB too if there is one other case."""
    _check_groups(comparison)
    ax, styles, changes = prepared(ax), _styles(comparison)[1:], changes_by_case(comparison)
    biomass, ssb = (
        (1 + changes[f"{name}_change"]).where(~changes.excluded | changes.excluded[0], 0).values[1:]
        for name in ("biomass", "ssb")
    )
    rows: Rows = list(zip(biomass, styles, strict=True))
    if len(rows) == 1:
        rows = [
            (biomass[0], styles[0] | {"label": "Biomass"}),
            (ssb[0], styles[0] | {"label": "SSB"}),
        ]
    _ratio_axis(ax, np.array([row for row, _ in rows]), "Biomass")
    _draw_by_group(ax, comparison, rows)
    _draw_bands(ax, changes, "biomass_change_band", shift=1)
    return ax


def _draw_bands(ax: Axes, comparison: xr.Dataset, name: str, shift: float = 0) -> None:
    """A bar over the middle 90% of a fit's draws."""
    if name in comparison:
        x = group_axis(ax, comparison)[0]
        bands = positive(shift + comparison[name].transpose("case", "quantile", "group"))
        for (low, _, high), style in zip(bands, _styles(comparison), strict=True):
            ax.vlines(x, low, high, color=style["color"], linewidth=4, alpha=0.35)
        ax.plot([], [], color="0.7", linewidth=4, label="90% of draws")
        _legend(ax)


@panel("{y}, through time. [Within|A group has recovered once it stays in the grey band.]")
def change_through_time(
    comparison: xr.Dataset, *, key: bool = True, ax: Axes | None = None
) -> Axes:
    """Biomass relative to the baseline: of each group and the total, or of each case's total."""
    check_kind(comparison, "comparison")
    if "time" not in comparison.dims:
        raise InputError("Only a run changes through time, and this comparison has none.")
    ax, totals = prepared(ax), 1 + comparison.total_biomass_change_through_time
    runs, styles = np.flatnonzero(totals.notnull().any("time")), _styles(comparison)
    shown = [totals.values.ravel()]
    by_group = _shows_groups(comparison)
    if by_group:
        ratios = 1 + comparison.biomass_change_through_time[runs[0]].dropna("time", how="all")
        shown.append(draw_series(ax, comparison, ratios, totals[runs[0]].dropna("time")).ravel())
    for place in () if by_group else runs:
        total = totals[place].dropna("time")
        ax.plot(total.time, positive(total), linewidth=1.6, **styles[place])
    if recovering(comparison):
        within = comparison.attrs["recovered_within"]
        ax.axhspan(1 - within, 1 + within, color="0.9", zorder=0, label=f"Within {within:.0%}")
        shown.append(np.array([1 - within, 1 + within]))
    _ratio_axis(ax, np.concatenate(shown), "Biomass" if by_group else "Total biomass")
    time_axis(ax, comparison.time.values)
    _legend(ax)
    if by_group and key:
        add_key(comparison, ax)
    return ax


@panel(
    "The years from the end of fishing until each group stays near the baseline. [Not "
    "by|Triangles mark those that had not by the end.]"
)
def recovery_times(comparison: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The years that each group takes to come back to the baseline, once fishing stops."""
    _check_groups(comparison)
    if not (places := recovering(comparison)):
        raise InputError("Fishing stops in none of these communities, so none has a recovery time.")
    ax, styles = prepared(ax), _styles(comparison)
    x, line = group_axis(ax, comparison)
    years = comparison.recovery_time.values[places]
    top = 1.3 * np.nanmax(years, initial=1)
    late = np.isnan(years) & ~comparison.excluded.values[0]
    for row, lost, place in zip(years, late, places, strict=True):
        ax.plot(x, row, marker="o", markersize=4, linestyle=line, **styles[place])
        ax.plot(x[lost], np.full(lost.sum(), 0.98 * top), "^", color=styles[place]["color"])
    if late.any():
        ax.plot([], [], "^", color="0.4", label="Not by the end")
    ax.set(ylim=(0, top), ylabel=with_units("Recovery time", "year"))
    _legend(ax)
    return ax


def _has_course(comparison: xr.Dataset) -> bool:
    """Whether the way through time says more than how an arbitrary start wore off."""
    return bool(recovering(comparison)) or is_forced(comparison)


def _well_after_recovery(comparison: xr.Dataset) -> float | None:
    """None if any has not recovered, or if other cases have a course of their own."""
    others = comparison.isel(case=slice(1, None))
    years = others.get("recovery_time", others.total_recovery_time)
    end = float((others.fishing_stops + 1.5 * years).max(skipna=False))
    return end if end > float(others.fishing_stops.max()) + _LEAST_YEARS_SHOWN else None


def _shows_groups(comparison: xr.Dataset) -> bool:
    runs = comparison.total_biomass_change_through_time.notnull().any("time")
    return int(runs.sum()) == 1 and "group" in comparison.dims


@panel("{y} at the saved times.")
def _drivers(comparison: xr.Dataset, name: str, ax: Axes) -> Axes:
    ax = prepared(ax)
    for values, style in zip(comparison[name], _styles(comparison), strict=True):
        draw_driver(ax, values, style)
    time_axis(ax, comparison.time.values)
    _legend(ax)
    return ax


def _styles(comparison: xr.Dataset) -> list[dict[str, Any]]:
    names = comparison.case.values
    colours = case_colours(names.size)
    if _has_course(comparison) and _shows_groups(comparison) and is_named(comparison):
        colours = list(map(str, np.linspace(0.65, 0, names.size)))  # The species have the hues.
    pairs = zip(names, colours, strict=True)
    return [{"color": colour, "label": shortened(name)} for name, colour in pairs]


def _legend(ax: Axes) -> None:
    many = len(ax.get_legend_handles_labels()[0]) > 6
    add_legend(ax, **({"ncols": 2, "fontsize": "x-small"} if many else {}))


def _check_groups(comparison: xr.Dataset) -> None:
    check_kind(comparison, "comparison")
    if "group" not in comparison.dims:
        raise InputError("These communities have different groups, so only their spectra compare.")


def _draw_by_group(ax: Axes, comparison: xr.Dataset, rows: Rows) -> None:
    """On a y axis that is already set."""
    (x, line), floor = group_axis(ax, comparison), ax.get_ylim()[0]
    for (row, style), marker in zip(
        rows, itertools.cycle(_MARKERS if len(rows) <= len(_MARKERS) else "o")
    ):
        ax.plot(
            x,
            positive(row),
            linestyle=line,
            marker=marker if line == "none" or x.size <= _MOST_MARKERS else "",
            markersize=6 if is_named(comparison) else 4,
            markerfacecolor=style["color"] if marker == "o" else "none",
            **style,
        )
    mark_lost(
        ax, [(x[row < floor], style["color"]) for row, style in rows], "Lost, or off the scale"
    )
    _legend(ax)


def _ratio_axis(ax: Axes, ratios: Any, what: str) -> None:
    ax.axhline(1, color="0.6", linewidth=0.8, zorder=0, label="Baseline")
    ratios = np.asarray(ratios)
    log_y_axis(ax, np.append(np.clip(ratios[ratios > 0], 0.01, 1000), 1), decades=6)
    ax.set_ylabel(f"{what} relative to baseline")
