"""Plots of a small population: its life cycle and its fate."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from traitcomm._errors import InputError
from traitcomm.plots._axes import add_legend
from traitcomm.plots._figures import Panel, compose
from traitcomm.plots._style import (
    THEORY_LINE,
    line_style,
    literal,
    prepared,
)
from traitcomm.population._viability.summary import cases_of, swept_dimensions

_KEY_INCHES = 1.6
_MAX_LEGEND = 10


def figure(result: xr.Dataset) -> Figure:
    plots: list[Panel] = [extinction_risk, population_size] if "time" in result.dims else []
    plots.append(age_elasticities)
    if "heterozygosity" in result:
        plots.append(genetic_erosion)
    else:
        plots.append(sex_ratio if "lambda_curve" in result else stable_ages)
    made = compose(result, result.attrs["title"], plots)
    # One key to the cases is enough, and it goes beside the panels, where it hides no curve.
    keyed = [ax for ax in made.axes if (key := ax.get_legend()) and key.get_title().get_text()]
    if keyed:
        entries = keyed[0].get_legend_handles_labels()
        made.legend(*entries, loc="outside right center", **_key_style(result))
        made.set_figwidth(made.get_figwidth() + _KEY_INCHES)
    for ax in keyed:
        ax.legend().remove()
    return made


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
        ax.plot([], [], label="quasi-extinction", **THEORY_LINE)
    ax.set_ylim(0, min(ax.get_ylim()[1], 1.02))
    return _finished(ax, result, "Time (years)", "Probability of extinction")


def population_size(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The median number alive and the middle half of replicates; for one case, also 95%."""
    ax = prepared(ax)
    for case, style in _each_case(result, "population"):
        lowest, low, median, high, highest = case.population.transpose("quantile", "time")
        band: dict[str, Any] = {"color": style["color"], "linewidth": 0}
        is_alone = not style["label"]
        ax.plot(case.time, median, color=style["color"], label=style["label"] or "median")
        if is_alone:
            ax.fill_between(case.time, low, high, label="50%", alpha=0.35, **band)
            ax.fill_between(case.time, lowest, highest, label="95%", alpha=0.18, **band)
        else:
            ax.fill_between(case.time, low, high, alpha=0.18, **band)
    if ax.get_ylim()[1] > 30 * result.population.isel(time=0).max():
        ax.set_yscale("symlog", linthresh=1, linscale=0.4)
        ax.autoscale(axis="y")
    ax.set_ylim(bottom=0)
    return _finished(ax, result, "Time (years)", "Population size")


def genetic_erosion(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Neutral heterozygosity and mean fitness of the surviving replicates."""
    ax = prepared(ax)
    for case, style in _each_case(result, "heterozygosity"):
        ax.plot(case.time, case.heterozygosity, color=style["color"])
        ax.plot(case.time, case.fitness, "--", color=style["color"], linewidth=1)
    ax.plot([], [], color="0.25", label="heterozygosity")
    ax.plot([], [], label="fitness", **THEORY_LINE)
    add_legend(ax)
    ax.set(xlabel="Time (years)", ylabel="Relative to the start", xmargin=0)
    ax.set_ylim(bottom=0)
    return ax


def age_elasticities(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Elasticities of λ to survival and to fecundity at each age."""
    ax = prepared(ax)
    for case, style in _each_case(result, "elasticity_survival"):
        marks = {"color": style["color"], "markersize": 4 if case.age.count() < 40 else 0}
        ax.plot(case.age, case.elasticity_survival, "o-", **marks)
        ax.plot(case.age, case.elasticity_fecundity, "s--", mfc="white", lw=1, **marks)
    ax.plot([], [], "o-", color="0.25", ms=4, label="survival")
    ax.plot([], [], "s--", color="0.25", ms=4, mfc="white", lw=1, label="fecundity")
    add_legend(ax)
    return _by_age(ax, result, "Elasticity of λ")


def stable_ages(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The stable age distribution of females."""
    ax = prepared(ax)
    for case, style in _each_case(result, "stable_age_distribution"):
        ax.plot(case.age, case.stable_age_distribution, "o-", markersize=4, **style)
    return _by_age(_finished(ax, result, "", ""), result, "Stable share of females")


def sex_ratio(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """λ against the female share at birth, with a dot at the best share."""
    ax = prepared(ax)
    ax.axhline(1, **THEORY_LINE)
    for case, style in _each_case(result, "lambda_curve"):
        shares = np.append(case.share_at_birth, case.best_female_share)
        order = np.argsort(shares)
        ax.plot(shares[order], np.append(case.lambda_curve, case.lambda_best)[order], **style)
        ax.plot(case.best_female_share, case.lambda_best, "o", color=style["color"], markersize=5)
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
    add_legend(ax, **_key_style(result))
    return ax


def _key_style(result: xr.Dataset) -> dict[str, Any]:
    title = literal(",\n".join(result[dim].long_name for dim in swept_dimensions(result)))
    return {"frameon": False, "fontsize": "small", "title": title, "title_fontsize": "small"}
