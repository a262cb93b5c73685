"""Plots of a small population: its life cycle and its fate."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from traitcomm._errors import InputError, suggest
from traitcomm._files.names import known_name
from traitcomm.plots._axes import W_INF_LABEL, add_legend
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import Panel, compose
from traitcomm.plots._style import (
    THEORY_LINE,
    check_kind,
    line_style,
    literal,
    prepared,
)
from traitcomm.plots._sweep_axes import is_number, key_axis
from traitcomm.population._viability.summary import cases_of, swept_dimensions

_KEY_INCHES = 1.9
_MAX_LEGEND = 10
_MOST_THROUGH_TIME = 5  # cases, beyond which their curves make a tangle
_KEY: dict[str, Any] = {"frameon": False, "fontsize": "small", "title_fontsize": "small"}
_BAND: dict[str, Any] = {"color": "0.3", "alpha": 0.2, "linewidth": 0}
_KEY_WORDS = {
    "life_cycle.female_share": "Female share at birth",
    "stock.effort": "Fishing mortality (year⁻¹)",
    "stock.w_inf": W_INF_LABEL,
}
_OUTCOMES = {
    "extinction_probability": "Probability of extinction",
    "quasi_extinction_probability": "Probability of quasi-extinction",
    "population": "Median number alive",
    "lambda": "Growth factor λ per year",
    "heterozygosity": "Heterozygosity relative to the start",
}


def figure(result: xr.Dataset) -> Figure:
    plots = _panels(result)
    made = compose(result, result.attrs["title"], plots, columns=3 if len(plots) == 3 else 2)
    # One key to the cases is enough, and it goes beside the panels, where it hides no curve.
    keyed = [ax for ax in made.axes if (key := ax.get_legend()) and key.get_title().get_text()]
    if keyed:
        entries: dict[str, Any] = {}
        for ax in keyed:
            entries |= dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
        title = next(key.get_title().get_text() for ax in keyed if (key := ax.get_legend()))
        made.legend(entries.values(), entries, loc="outside right center", title=title, **_KEY)
        made.set_figwidth(made.get_figwidth() + _KEY_INCHES)
    for ax in keyed:
        ax.legend().remove()
    return made


def _panels(result: xr.Dataset) -> list[Panel]:
    if result["lambda"].size > _MOST_THROUGH_TIME and _numeric_dims(result):
        names = [name for name in _OUTCOMES if name in result]
        return [partial(viability_by_key, variable=name) for name in names[:4]]
    plots: list[Panel] = [extinction_risk, population_size] if "time" in result.dims else []
    if "heterozygosity" in result:
        return [*plots, age_elasticities, genetic_erosion]
    return [*plots, age_elasticities, sex_ratio if "lambda_curve" in result else stable_ages]


@panel("{y}, against {x}. [95%|Bands are 95% confidence limits.]")
def viability_by_key(
    result: xr.Dataset,
    variable: str = "extinction_probability",
    key: str | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """An outcome at the last year against a swept `key`, with a line for each case of the others.

    By default the key is the female share if that is swept, or else the number with most values.
    """
    check_kind(result, "viability")
    if variable not in (known := [name for name in _OUTCOMES if name in result]):
        raise InputError(f"There is no outcome {variable!r:.60}. {suggest(variable, known)}")
    dims = {result[dim].long_name: dim for dim in _numeric_dims(result)}
    if not dims:
        raise InputError("This plot needs a viability sweep over a key that is a number.")
    across = dims[known_name(key, list(dims), "key")] if key else next(iter(dims.values()))
    ax, result, label = prepared(ax), result.sortby(across), _OUTCOMES[variable]
    names = [name for name in (variable, f"{variable}_low", f"{variable}_high") if name in result]
    shown = result[names].sel(quantile=0.5) if variable == "population" else result[names]
    if "time" in shown.dims:
        # Swept cases may run for different times.
        last = result.time.where(result.extinction_probability.notnull()).max("time")
        shown = shown.sel(time=last)
        label += f", year {float(last.max()):g}" if np.ptp(last.values) == 0 else ", last year"
    others = result.isel({across: 0})
    for number, (labels, case) in enumerate(cases_of(others)):
        line, *limits = shown.sel({d: case[d].item() for d in swept_dimensions(others)}).values()
        style = line_style(number, others["lambda"].size, ", ".join(labels), _MAX_LEGEND)
        # Lines may coincide, so each has a marker of its own.
        marker = "osD^v"[number % 5] if line.size <= 25 else ""
        ax.plot(result[across], line, marker=marker, ms=5, mfc="none", **style)
        if limits:
            low, high = limits
            ax.fill_between(result[across], low, high, color=style["color"], alpha=0.2, lw=0)
    if len(names) > 1:
        ax.fill_between([], [], label="95% limits", **_BAND)
        ax.set_ylim(0, min(ax.get_ylim()[1], 1.02))
    if variable == "lambda":
        ax.axhline(1, color="0.7", linewidth=0.8, label="No growth")
    elif variable == "population" and shown.population.max() > 1000:
        ax.set(yscale="symlog", ylim=(0, 3 * float(shown.population.max())))
        ax.locator_params(axis="y", numticks=8)
    key_axis(ax, result[across].assign_attrs(units="1"))
    _finished(ax, others, _key_words(result[across]), label).set_xmargin(0.03)
    return ax


@panel(
    "The share of replicates that have died out, with 95% confidence limits. [Quasi|Dashed lines "
    "count those that have fallen to the threshold.]"
)
def extinction_risk(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Extinction probability over time with its 95% limits; dashed, quasi-extinction."""
    ax = prepared(ax)
    for case, style in _each_case(result, "extinction_probability"):
        ax.plot(case.time, case.extinction_probability, **style)
        limits = case.extinction_probability_low, case.extinction_probability_high
        ax.fill_between(case.time, *limits, color=style["color"], alpha=0.2, linewidth=0)
        if "quasi_extinction_probability" in case:
            ax.plot(case.time, case.quasi_extinction_probability, "--", color=style["color"], lw=1)
    if "quasi_extinction_probability" in result:
        ax.plot([], [], label="Quasi-extinction", **THEORY_LINE)
    ax.fill_between([], [], label="95% limits of the risk", **_BAND)
    ax.set_ylim(0, min(ax.get_ylim()[1], 1.02))
    return _finished(ax, result, "Time (years)", "Probability of extinction")


@panel(
    "The median number alive, in a band for the middle half of the replicates[95%|and a lighter "
    "one for 95%]."
)
def population_size(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The median number alive and the middle half of replicates; for one case, also 95%."""
    ax = prepared(ax)
    for case, style in _each_case(result, "population"):
        lowest, low, median, high, highest = case.population.transpose("quantile", "time")
        band: dict[str, Any] = {"color": style["color"], "linewidth": 0}
        is_alone = not style["label"]
        ax.plot(case.time, median, color=style["color"], label=style["label"] or "Median")
        if is_alone:
            ax.fill_between(case.time, low, high, label="50%", alpha=0.35, **band)
            ax.fill_between(case.time, lowest, highest, label="95%", alpha=0.18, **band)
        else:
            ax.fill_between(case.time, low, high, alpha=0.18, **band)
    if not is_alone:
        ax.fill_between([], [], label="Middle half of the sizes", **_BAND)
    if ax.get_ylim()[1] > 30 * result.population.isel(time=0).max():
        ax.set_yscale("symlog", linthresh=1, linscale=0.4)
        ax.autoscale(axis="y")
    ax.set_ylim(bottom=0)
    return _finished(ax, result, "Time (years)", "Number alive")


@panel("Neutral heterozygosity and mean fitness in the replicates that survive.")
def genetic_erosion(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Neutral heterozygosity and mean fitness of the surviving replicates."""
    ax = prepared(ax)
    for case, style in _each_case(result, "heterozygosity"):
        ax.plot(case.time, case.heterozygosity, color=style["color"])
        ax.plot(case.time, case.fitness, "--", color=style["color"], linewidth=1)
    ax.plot([], [], color="0.25", label="Heterozygosity")
    ax.plot([], [], label="Fitness", **THEORY_LINE)
    add_legend(ax)
    ax.set(xlabel="Time (years)", ylabel="Relative to the start", xmargin=0)
    ax.set_ylim(bottom=0)
    return ax


@panel(
    "The change in λ, in per cent, for a rise of one per cent in survival or fecundity at each age."
)
def age_elasticities(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Elasticities of λ to survival and to fecundity at each age."""
    ax = prepared(ax)
    for case, style in _each_case(result, "elasticity_survival"):
        marks = {"color": style["color"], "markersize": 4 if case.age.count() < 40 else 0}
        ax.plot(case.age, case.elasticity_survival, "o-", **marks)
        ax.plot(case.age, case.elasticity_fecundity, "s--", mfc="white", lw=1, **marks)
    ax.plot([], [], "o-", color="0.25", ms=4, label="Survival")
    ax.plot([], [], "s--", color="0.25", ms=4, mfc="white", lw=1, label="Fecundity")
    add_legend(ax)
    return _by_age(ax, result, "Elasticity of the growth factor λ")


@panel("The stable age distribution of females.")
def stable_ages(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The stable age distribution of females."""
    ax = prepared(ax)
    for case, style in _each_case(result, "stable_age_distribution"):
        ax.plot(case.age, case.stable_age_distribution, "o-", markersize=4, **style)
    return _by_age(_finished(ax, result, "", ""), result, "Stable share of females")


@panel(
    "The yearly growth factor at low density against the sex ratio at birth. Dots mark its peak."
)
def sex_ratio(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """λ against the female share at birth, with a dot at the best share."""
    ax = prepared(ax)
    ax.axhline(1, color="0.7", linewidth=0.8, label="No growth")
    for case, style in _each_case(result, "lambda_curve"):
        shares = np.append(case.share_at_birth, case.best_female_share)
        order = np.argsort(shares)
        ax.plot(shares[order], np.append(case.lambda_curve, case.lambda_best)[order], **style)
        ax.plot(case.best_female_share, case.lambda_best, "o", color=style["color"], markersize=5)
    ax.plot([], [], "o", color="0.3", markersize=5, label="Best share")
    return _finished(ax, result, "Female share at birth", "Growth factor λ per year")


def _by_age(ax: Axes, result: xr.Dataset, ylabel: str) -> Axes:
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.set(xlabel="Age (years)", ylabel=ylabel, xlim=(0, 1.04 * float(result.age.max())))
    ax.set_ylim(bottom=0)
    return ax


def _each_case(result: xr.Dataset, needed: str) -> Iterator[tuple[xr.Dataset, dict[str, Any]]]:
    """Where all cases have the same `needed`, there is one grey line, since the last hides all."""
    if needed not in result:
        raise InputError(f"This plot needs a viability result that has {needed}.")
    count, values = result["lambda"].size, result[needed]
    first = dict.fromkeys(swept_dimensions(result), 0)
    if count > 1 and "time" not in values.dims and (values == values.isel(first)).all():
        yield result.isel(first), {"color": "0.25", "label": "_"}
        return
    for number, (labels, case) in enumerate(cases_of(result)):
        yield case, line_style(number, count, ", ".join(labels), _MAX_LEGEND)


def _finished(ax: Axes, result: xr.Dataset, xlabel: str, ylabel: str) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel, xmargin=0)
    title = ",\n".join(_key_words(result[dim]) for dim in swept_dimensions(result))
    add_legend(ax, title=title, **_KEY)
    return ax


def _key_words(coordinate: xr.DataArray) -> str:
    key = coordinate.long_name
    words = key.removeprefix("life_cycle.").removeprefix("simulation.").replace(".", " ")
    return _KEY_WORDS.get(key) or literal(words.replace("_", " ").capitalize())


def _numeric_dims(result: xr.Dataset) -> list[str]:
    """The swept numbers, with the one that makes the best axis first."""
    dims = [d for d in swept_dimensions(result) if is_number(result[d]) and result.sizes[d] > 1]
    return sorted(dims, key=lambda d: ("female_share" not in result[d].long_name, -result.sizes[d]))
