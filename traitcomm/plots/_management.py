"""Plots of harvest rules: the effort of a run, and what `evaluate` gives."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from traitcomm._errors import InputError
from traitcomm.plots._axes import add_legend, with_units
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import Panel, compose, with_one_legend
from traitcomm.plots._groups import group_axis
from traitcomm.plots._style import check_kind, line_style, prepared, titled
from traitcomm.plots._through_time import time_axis

_BAND = (0.05, 0.5, 0.95)
_MARKERS = "osD^vP*X"
_MOST_NAMED = 12
_YIELD = with_units("Yield", "g m-3 year-1")


@panel(
    "The effort that the rule set for each gear in each year. [Quota missed|Crosses mark missed "
    "quotas.]"
)
def effort(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each gear's effort in each year of a run under a rule. Crosses mark missed quotas."""
    if result.attrs.get("kind") != "run" or "yearly_effort" not in result:
        raise InputError("This plot needs a run under a harvest rule.")
    ax, edges = prepared(ax), np.append(result.year.values, float(result.year[-1]) + 1)
    for number, gear in enumerate(result.gear.values):
        style = line_style(number, result.sizes["gear"], str(gear), _MOST_NAMED)
        ax.stairs(result.yearly_effort.values[:, number], edges, baseline=None, lw=1.3, **style)
    if "quota_missed" in result and result.quota_missed.any():
        years, gears = np.nonzero(result.quota_missed.values)
        missed = result.yearly_effort.values[years, gears]
        ax.plot(edges[years] + 0.5, missed, "kx", markersize=4, label="Quota missed")
    ax.set(ylabel=with_units("Fishing effort", "year-1"), ylim=(0, 1.25 * ax.get_ylim()[1]))
    time_axis(ax, edges)
    add_legend(ax, loc="upper right", ncols=4)
    return ax


@panel("Each rule's mean yield against {x}. Bars hold 90% of the replicates.")
def trade_off(result: xr.Dataset, *, against: str = "risk", ax: Axes | None = None) -> Axes:
    """Each rule's yield, against its mean "risk" or its "variability".

    Bars hold 90% of the replicates.
    """
    check_kind(result, "evaluation")
    if against not in ("risk", "variability"):
        raise InputError(f'against: must be "risk" or "variability", not {against!r:.60}.')
    ax, ruled = prepared(ax), result.landings.sel(year=slice(result.attrs["first_year"], None))
    means = ruled.sum("group").mean("year").quantile(_BAND, "replicate").values
    x = (result.risk.mean("group") if against == "risk" else result.yield_variability).values
    for number, style in enumerate(_styles(result)):
        ax.vlines(
            x[number], means[0, number], means[2, number], color=style["color"], clip_on=False
        )
        ax.plot(x[number], result.mean_yield.values[number], ls="none", clip_on=False, **style)
    label = (
        "Risk of depletion, as a mean over groups"
        if against == "risk"
        else "Yearly change in yield"
    )
    ax.set(xlabel=label, ylabel=_YIELD, ylim=(0, 1.1 * means.max() or 1))
    ax.set_xlim(0, 1.1 * np.nanmax([*x, 0.01]))
    ax.xaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    add_legend(ax, loc="lower right", ncols=2)
    return ax


@panel("Each group's risk of depletion under each rule.")
def depletion_risk(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Each group's risk of falling under 20% of unfished SSB, by rule."""
    check_kind(result, "evaluation")
    ax = prepared(ax)
    x, line = group_axis(ax, result)
    shifts = np.linspace(-0.3, 0.3, result.sizes["rule"] + 2)[1:-1] * (ax.get_xscale() == "linear")
    for risk, shift, style in zip(result.risk.values, shifts, _styles(result), strict=True):
        ax.plot(x + shift, risk, linestyle=line, markersize=5, **style)
    ax.set(ylabel="Risk of SSB under 20% of unfished", ylim=(-0.04, 1.04))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return ax


@panel("Total landings under each rule: the median, in a band that holds 90% of the replicates.")
def yield_by_rule(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Total landings by year: the median of the replicates, in a band that holds 90%."""
    check_kind(result, "evaluation")
    ax, years = prepared(ax), result.year.values
    bands = result.landings.sum("group").quantile(_BAND, "replicate").transpose("rule", ...).values
    for (low, middle, high), style in zip(bands, _styles(result), strict=True):
        ax.fill_between(years, low, high, color=style["color"], alpha=0.1, linewidth=0)
        ax.plot(years, middle, color=style["color"], label=style["label"])
    ax.set(xlabel="Time (year)", ylabel=_YIELD)
    ax.set_ylim(bottom=0)
    ax.margins(x=0)
    ax.ticklabel_format(axis="x", useOffset=False)
    return ax


def figure(result: xr.Dataset) -> Figure:
    def variability(result: xr.Dataset, ax: Axes) -> Axes:
        return trade_off(result, against="variability", ax=ax)

    title = titled(result, f"rules in {result.sizes['replicate']:,} replicates")
    drawn: list[Panel] = [trade_off, variability, depletion_risk, yield_by_rule]
    return with_one_legend(compose(result, title, drawn))


def _styles(result: xr.Dataset) -> list[dict[str, Any]]:
    return [
        line_style(number, result.sizes["rule"], str(rule), _MOST_NAMED)
        | {"marker": _MARKERS[number % len(_MARKERS)]}
        for number, rule in enumerate(result.rule.values)
    ]
