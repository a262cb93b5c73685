"""Plots of a life cycle: its age structure, elasticities and sex ratio."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from traitcomm.plots._axes import add_legend
from traitcomm.plots._style import (
    THEORY_LINE,
    prepared,
)
from traitcomm.plots._viability_lines import each_case, finished


def age_elasticities(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Elasticities of λ to survival and to fecundity at each age."""
    ax = prepared(ax)
    for case, style in each_case(result, "elasticity_survival"):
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
    for case, style in each_case(result, "stable_age_distribution"):
        ax.plot(case.age, case.stable_age_distribution, "o-", markersize=4, **style)
    return _by_age(finished(ax, result, "", ""), result, "Stable share of females")


def sex_ratio(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """λ against the female share at birth, with a dot at the best share."""
    ax = prepared(ax)
    ax.axhline(1, **THEORY_LINE)
    for case, style in each_case(result, "lambda_curve"):
        shares = np.append(case.share_at_birth, case.best_female_share)
        order = np.argsort(shares)
        ax.plot(shares[order], np.append(case.lambda_curve, case.lambda_best)[order], **style)
        ax.plot(case.best_female_share, case.lambda_best, "o", color=style["color"], markersize=5)
    return finished(ax, result, "Female share at birth", "Growth factor λ per year")


def _by_age(ax: Axes, result: xr.Dataset, ylabel: str) -> Axes:
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.set(xlabel="Age (years)", ylabel=ylabel, xlim=(0, 1.04 * float(result.age.max())))
    ax.set_ylim(bottom=0)
    return ax
