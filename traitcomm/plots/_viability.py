"""Plots of the fate of a small population."""

from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm.plots._axes import add_legend
from traitcomm.plots._style import (
    THEORY_LINE,
    letter,
    panels,
    prepared,
)
from traitcomm.plots._viability_cycle import age_elasticities, sex_ratio, stable_ages
from traitcomm.plots._viability_lines import each_case, finished, key_style

_KEY_INCHES = 1.6


def figure(result: xr.Dataset) -> Figure:
    plots: list[Any] = [extinction_risk, population_size] if "time" in result.dims else []
    plots.append(age_elasticities)
    if "heterozygosity" in result:
        plots.append(genetic_erosion)
    else:
        plots.append(sex_ratio if "lambda_curve" in result else stable_ages)
    made, axes = panels(len(plots) // 2, 2, result.attrs["title"])
    for plot, ax in zip(plots, axes, strict=True):
        plot(result, ax=ax)
    letter(axes)
    # One key to the cases is enough, and it goes beside the panels, where it hides no curve.
    keyed = [ax for ax in axes if (key := ax.get_legend()) and key.get_title().get_text()]
    if keyed:
        entries = keyed[0].get_legend_handles_labels()
        made.legend(*entries, loc="outside right center", **key_style(result))
        made.set_figwidth(made.get_figwidth() + _KEY_INCHES)
    for ax in keyed:
        ax.legend().remove()
    return made


def extinction_risk(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Extinction probability over time with its 95% limits; dashed, quasi-extinction."""
    ax = prepared(ax)
    for case, style in each_case(result, "extinction_probability"):
        ax.plot(case.time, case.extinction_probability, **style)
        limits = case.extinction_probability_low, case.extinction_probability_high
        ax.fill_between(case.time, *limits, color=style["color"], alpha=0.2, linewidth=0)
        if "quasi_extinction_probability" in case:
            ax.plot(case.time, case.quasi_extinction_probability, "--", color=style["color"], lw=1)
    if "quasi_extinction_probability" in result:
        ax.plot([], [], label="quasi-extinction", **THEORY_LINE)
    ax.set_ylim(0, min(ax.get_ylim()[1], 1.02))
    return finished(ax, result, "Time (years)", "Probability of extinction")


def population_size(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The median number alive and the middle half of replicates; for one case, also 95%."""
    ax = prepared(ax)
    for case, style in each_case(result, "population"):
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
    return finished(ax, result, "Time (years)", "Population size")


def genetic_erosion(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Neutral heterozygosity and mean fitness of the surviving replicates."""
    ax = prepared(ax)
    for case, style in each_case(result, "heterozygosity"):
        ax.plot(case.time, case.heterozygosity, color=style["color"])
        ax.plot(case.time, case.fitness, "--", color=style["color"], linewidth=1)
    ax.plot([], [], color="0.25", label="heterozygosity")
    ax.plot([], [], label="fitness", **THEORY_LINE)
    add_legend(ax)
    ax.set(xlabel="Time (years)", ylabel="Relative to the start", xmargin=0)
    ax.set_ylim(bottom=0)
    return ax
