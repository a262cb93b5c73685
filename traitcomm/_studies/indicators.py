"""Size-based indicators of a community's state."""

import math

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._results.reopen import grid_of, result_of, state_at
from traitcomm._results.variables import described
from traitcomm._scenario.loading import ScenarioSource
from traitcomm._studies.presence import excluded_groups

LARGE_FISH = 1000.0
_SMALLEST_COUNTED = 1.0
DESCRIPTIONS = {
    "spectrum_exponent": ("spectrum exponent", "1"),
    "large_fish_share": ("large-fish share", "1"),
    "mean_weight": ("mean weight", "g"),
    "mean_w_inf": ("mean W∞", "g"),
}


def indicators(
    source: ScenarioSource,
    *,
    w_min: float | None = None,
    w_max: float | None = None,
    w_large: float = LARGE_FISH,
) -> xr.Dataset:
    """Four indicators of the fish from `w_min` up, for each state that a result holds.

    - `spectrum_exponent`: the least-squares slope of ln N against ln w, up to `w_max`.
    - `large_fish_share`: the share of biomass in fish heavier than `w_large`.
    - `mean_weight`: biomass over number.
    - `mean_w_inf`: W∞ averaged by biomass.

    Weights are in g. `w_min` is by default 1 g, and `w_max` half the largest W∞ that is still
    present at the end. An indicator is NaN where there are no such fish.

    Examples:
        >>> print(f"{tc.indicators(tc.steady_state('fished')).large_fish_share:.2f}")
        0.42
    """
    check_weights(w_min=w_min, w_max=w_max, w_large=w_large)
    result = result_of(source)
    return indicators_between(result, *size_range([state_at(result)], w_min, w_max), w_large)


def indicators_between(
    result: xr.Dataset, w_min: float, w_max: float, w_large: float
) -> xr.Dataset:
    grid = grid_of(result)
    abundance = result.abundance.transpose(..., "group", "w")
    community = abundance.values.sum(axis=-2)
    counted = (1 - grid.share_below(w_min)) * grid.dw
    large = (1 - grid.share_below(max(w_large, w_min))) * grid.dw
    by_group = abundance.values @ (counted * grid.w)
    biomass = by_group.sum(axis=-1)
    fitted = (grid.w >= w_min) & (grid.w <= w_max)
    with np.errstate(divide="ignore", invalid="ignore"):
        found = {
            "spectrum_exponent": power_law(grid.w[fitted], community[..., fitted])[0],
            "large_fish_share": community @ (large * grid.w) / biomass,
            "mean_weight": biomass / (community @ counted),
            "mean_w_inf": by_group @ result.w_inf.values / biomass,
        }
    dims = tuple(map(str, abundance.dims[:-2]))
    return xr.Dataset(
        {name: described(dims, values, *DESCRIPTIONS[name]) for name, values in found.items()},
        {"time": result.time.variable} if "time" in result.coords else {},
        result.attrs | {"kind": "indicators", "w_min": w_min, "w_max": w_max, "w_large": w_large},
    )


def indicator_caption(found: xr.Dataset) -> str:
    """The sizes that the indicators in `found` were taken over."""
    w_min, w_max, w_large = (found.attrs[name] for name in ("w_min", "w_max", "w_large"))
    return f"Indicators of fish from {w_min:g} g (large from {w_large:g} g; fit up to {w_max:g} g)"


def size_range(
    states: list[xr.Dataset], w_min: float | None, w_max: float | None
) -> tuple[float, float]:
    """The given limits, or defaults that suit all of `states`."""
    largest = min(map(_largest_present, states))
    low = min(_SMALLEST_COUNTED, largest / 100) if w_min is None else w_min
    check_weights(w_min=low, w_max=w_max)
    return float(low), float(largest / 2 if w_max is None else w_max)


def check_weights(**weights: float | None) -> None:
    for name, weight in weights.items():
        if weight is not None and not 0 < weight < math.inf:
            raise InputError(f"{name}: must be a positive weight in g, not {weight:g}.")
    if (weights.get("w_max") or math.inf) <= (weights.get("w_min") or 0):
        raise InputError(f"w_max: must exceed w_min = {weights['w_min']:g} g.")


def power_law(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Exponent and coefficient of y = c x^b along the last axis, by least squares on logarithms.

    Only positive y take part. With fewer than two of them, both are NaN.
    """
    used = y > 0
    count = used.sum(axis=-1)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        log_x, log_y = np.log(x) * used, np.log(np.where(used, y, 1.0))
        mean_x, mean_y = log_x.sum(axis=-1) / count, log_y.sum(axis=-1) / count
        offset = (log_x - np.expand_dims(mean_x, -1)) * used
        exponent = (offset * log_y).sum(axis=-1) / (offset**2).sum(axis=-1)
        return exponent, np.exp(mean_y - exponent * mean_x)


def _largest_present(state: xr.Dataset) -> float:
    w_inf = state.w_inf.values
    present = w_inf[~excluded_groups(state)]
    return float((present if present.size else w_inf).max())
