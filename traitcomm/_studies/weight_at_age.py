"""The growth curves that one state of a community implies."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._model.model import Model
from traitcomm._results.rates import rows_in_model
from traitcomm._results.reopen import by_size, check_community, model_of, result_of, state_at
from traitcomm._results.variables import described
from traitcomm._scenario.loading import ScenarioSource


def weight_at_age(
    source: ScenarioSource, ages: ArrayLike, time: float | None = None
) -> xr.DataArray:
    """The weight (g) of a fish of each age (years), if growth stayed as it is at `time`.

    Examples:
        >>> weights = tc.weight_at_age(tc.steady_state("food-web"), [1, 5])
        >>> weights.sel(group="Cod").values.round(-1)
        array([  80., 4530.])
    """
    years = np.atleast_1d(np.asarray(ages, dtype=float))
    if years.ndim != 1 or not (np.isfinite(years) & (years >= 0)).all():
        raise InputError("ages: must be a number or a list of numbers, none below 0.")
    result = result_of(source)
    check_community(result, "growth")
    state, model = by_size(state_at(result, time), "w"), model_of(result)
    growths = state.growth.transpose("group", "w").values
    rows = [
        _weights(state.w.values, growth, model.groups.egg_weight[row], *_limit(model, row), years)
        for growth, row in zip(growths, rows_in_model(state, model), strict=True)
    ]
    weights = described(("group", "age"), np.array(rows), "weight at age", "g")
    places = {"group": state.group.variable, "w_inf": state.w_inf.variable}
    places["age"] = described("age", years, "age", "year")
    return xr.DataArray(weights, places, name="weight")


def _limit(model: Model, row: int) -> tuple[float, bool]:
    """The greatest weight that the dynamics allow, and whether growth slows to 0 there."""
    groups, grid = model.groups, model.grid
    cells = np.arange(model.entry_cell[row] + 1, groups.last_cell[row] + 1)
    spent = cells[groups.allocation[row, cells] >= 1]
    top = spent[0] if spent.size else groups.last_cell[row]
    below, above = grid.w[max(top - 1, 0)], grid.w[top] if spent.size else grid.edges[top + 1]
    # A stated limit within the last cell that grows is more exact than the grid.
    for name in ("w_repro_max", "w_inf", "w_max"):
        if name in model.derived:
            stated = float(np.broadcast_to(model.derived[name].value, groups.w_inf.shape)[row])
            if below <= stated <= above:
                return stated, bool(spent.size) or name != "w_max"
    return float(above), bool(spent.size)


def _weights(
    w: FloatArray, growth: FloatArray, egg: float, limit: float, slows: bool, ages: FloatArray
) -> FloatArray:
    """Growth is linear in weight between cells. So it is solved exactly, and no weight passes the
    limit however coarse the grid."""
    knots = np.concatenate(([egg], w[(w > egg) & (w < limit)], [limit]))
    rates = np.interp(knots, w, growth)
    rates[-1] *= not slows
    slopes = np.diff(rates) / np.diff(knots)
    with np.errstate(all="ignore"):
        spans = np.where(slopes != 0, np.diff(np.log(rates)) / slopes, np.diff(knots) / rates[:-1])
        starts = np.append(0.0, np.cumsum(spans)[:-1])
        piece = np.searchsorted(np.nan_to_num(starts, nan=np.inf), ages, side="right") - 1
        since, slope = ages - starts[piece], slopes[piece]
        gain = rates[piece] * np.where(slope != 0, np.expm1(slope * since) / slope, since)
    return np.minimum(knots[piece] + np.nan_to_num(gain, posinf=limit), limit)
