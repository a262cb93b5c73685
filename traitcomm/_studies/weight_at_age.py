"""The growth curves that one state of a community implies."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._results.rates import rows_in_model
from traitcomm._results.reopen import check_community, model_of, result_of, state_at
from traitcomm._results.variables import described
from traitcomm._scenario.loading import ScenarioSource


def weight_at_age(
    source: ScenarioSource, ages: ArrayLike, time: float | None = None
) -> xr.DataArray:
    """The weight (g) of a fish of each age (years), if growth stayed as it is at `time`."""
    years = np.atleast_1d(np.asarray(ages, dtype=float))
    if years.ndim != 1 or not (np.isfinite(years) & (years >= 0)).all():
        raise InputError("ages: must be a number or a list of numbers, none below 0.")
    result = result_of(source)
    check_community(result, "growth")
    state, model = state_at(result, time).sortby("w").transpose("group", ...), model_of(result)
    eggs = model.groups.egg_weight[rows_in_model(state, model)]
    rows = [
        _weights(state.w.values, growth, egg, w_inf, years)
        for growth, egg, w_inf in zip(state.growth.values, eggs, state.w_inf.values, strict=True)
    ]
    weights = described(("group", "age"), np.array(rows), "weight at age", "g")
    places = {"group": state.group.variable, "w_inf": state.w_inf.variable}
    places["age"] = described("age", years, "age", "year")
    return xr.DataArray(weights, places, name="weight")


def _weights(
    w: FloatArray, growth: FloatArray, egg: float, w_inf: float, ages: FloatArray
) -> FloatArray:
    """Growth is linear in weight between cells, and 0 at W∞. So it is solved exactly, and no
    weight passes W∞ however coarse the grid."""
    knots = np.concatenate(([egg], w[(w > egg) & (w < w_inf)], [w_inf]))
    rates = np.append(np.interp(knots[:-1], w, growth), 0.0)
    slopes = np.diff(rates) / np.diff(knots)
    with np.errstate(all="ignore"):
        spans = np.where(slopes != 0, np.diff(np.log(rates)) / slopes, np.diff(knots) / rates[:-1])
        starts = np.append(0.0, np.cumsum(spans)[:-1])
        piece = np.searchsorted(np.nan_to_num(starts, nan=np.inf), ages, side="right") - 1
        since, slope = ages - starts[piece], slopes[piece]
        gain = rates[piece] * np.where(slope != 0, np.expm1(slope * since) / slope, since)
    return np.minimum(knots[piece] + np.nan_to_num(gain), w_inf)
