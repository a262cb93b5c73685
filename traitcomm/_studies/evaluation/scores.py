"""How each rule has done over the years that it ruled."""

import math

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._results.variables import described
from traitcomm._studies.indicators import DESCRIPTIONS
from traitcomm._studies.msy.curve import DEPLETED

RATE = "g m-3 year-1"


def scores(runs: dict[str, FloatArray], first_year: int) -> dict[str, xr.Variable]:
    """`runs` holds the arrays of the replicates, each with a first axis for them."""
    landings = runs["landings"][:, :, first_year:]
    total = landings.sum(axis=3)
    mean = total.mean(axis=2)
    unfished = runs["unfished_ssb"][:, None, None]
    share = runs["ssb"][:, :, first_year + 1 :] / np.where(unfished > 0, unfished, math.nan)
    low = np.where(np.isnan(share), math.nan, share < DEPLETED)
    risk, change = _mean(low.max(axis=2)), np.abs(np.diff(total, axis=2)).sum(axis=2)
    with np.errstate(invalid="ignore", divide="ignore"):
        variability = change / (total.shape[2] - 1) / mean
        cv = total.std(axis=2) / mean
        error = mean.std(axis=0) / np.sqrt(len(mean) - 1)
    by_group = ("rule", "group")
    missed = runs["quota_missed"][:, :, first_year:].mean(axis=(0, 2))
    return {
        "risk": described(by_group, risk, "chance of SSB ever under 20% of unfished", "1"),
        "yearly_risk": described(by_group, _mean(low.mean(axis=2)), "share of such years", "1"),
        "ssb_share": described(by_group, _mean(share.mean(axis=2)), "mean SSB over unfished", "1"),
        "group_yield": described(by_group, landings.mean(axis=(0, 2)), "mean landings", RATE),
        "mean_yield": described("rule", mean.mean(axis=0), "mean total landings", RATE),
        "yield_error": described("rule", error, "standard error of that mean", RATE),
        "yield_variability": described(
            "rule", _mean(variability), "mean change in yield between years, over its mean", "1"
        ),
        "yield_cv": described("rule", _mean(cv), "coefficient of variation of yearly yield", "1"),
        "missed_share": described("rule", missed, "share of years with a quota missed", "1"),
        **{
            name: described("rule", _mean(runs[name]), f"{long_name}, on average", units)
            for name, (long_name, units) in DESCRIPTIONS.items()
        },
    }


def _mean(values: FloatArray) -> FloatArray:
    """Over the replicates in which it is defined."""
    count = (~np.isnan(values)).sum(axis=0)
    return np.nansum(values, axis=0) / np.where(count > 0, count, math.nan)
