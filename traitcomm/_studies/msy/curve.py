"""The yield curve, with the peaks and collapses that lie between its efforts."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import minimize_scalar

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, NumericalError
from traitcomm._results.dataset import attributes, group_coordinates
from traitcomm._results.variables import described, standard
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._solve.steady.stability import StabilityUnknown, leading_eigenvalues
from traitcomm._solve.stepping import Progress
from traitcomm._studies.msy.fishery import Fishery, Point

DEPLETED = 0.2  # of unfished SSB
MAX_POINTS = 1000
_FIRST_REACH, _LAST_REACH = 2.0, 16.0  # as the greatest fishing mortality, 1/year
_RATE = "g m-3 year-1"
Curve = dict[float, Point]  # by rising effort, where a steady state was found

_PRECISION = 1e-4  # of the effort


def msy(
    scenario: ScenarioSource,
    *,
    gear: str | None = None,
    group: str | int | None = None,
    max_effort: float | None = None,
    points: int = 41,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Steady yield against effort, with Fmsy and the effort at which each group collapses.

    `gear` varies one gear and `group` the fishing on one group; other fishing stays as it is. With
    neither, all gears vary together. Without `max_effort` the curve goes on until yield has halved
    from its peak. A reference point that does not exist within the curve is NaN.
    """
    scenario = load_scenario(scenario)
    if max_effort is not None and not 0 < max_effort < 1e100:
        raise InputError(f"max_effort: must be a number above 0, not {max_effort:g}.")
    if not 3 <= points <= MAX_POINTS:
        raise InputError(f"points: must be from 3 to {MAX_POINTS}, not {points}.")
    fishery = Fishery(scenario, gear, group)
    groups = fishery.model.groups.w_inf.size
    report = progress or (lambda done, total: None)
    unfished = fishery.at(0.0, others=0.0)
    tried = _trace(fishery, max_effort, points, lambda done: report(done, points + groups))
    curve = {effort: point for effort, point in tried.items() if point}
    if unfished is None or len(curve) < 2:
        raise NumericalError(f"{scenario.name}: too few steady states were found for a curve.")

    found = _along_curve(tried, unfished)
    fmsy, best = _peak(fishery, curve, slice(None))
    peaks = []
    for index in range(groups):
        peaks.append(_peak(fishery, curve, index))
        report(points + index + 1, points + groups)
    own_msy = [point.yields[index] if point else math.nan for index, (_, point) in enumerate(peaks)]
    left = _ssb_share(best, unfished) if best else np.full(groups, math.nan)
    depleted = float(np.sum(left < DEPLETED)) if best else math.nan
    units, collapse = fishery.units, _collapse_efforts(fishery, curve)
    found |= {
        "fmsy": described((), fmsy, "effort of the greatest total yield", units),
        "msy": described((), best.yields.sum() if best else math.nan, "greatest yield", _RATE),
        "depleted_at_fmsy": described((), depleted, "groups under 20% of unfished SSB", "1"),
        "ssb_share_at_fmsy": described("group", left, "SSB at Fmsy, over unfished SSB", "1"),
        "group_fmsy": described("group", [at for at, _ in peaks], "effort of own peak", units),
        "group_msy": described("group", own_msy, "greatest yield of the group", _RATE),
        "collapse_effort": described("group", collapse, "effort that excludes the group", units),
        "unfished_ssb": described("group", unfished.ssb, "SSB without any fishing", "g m-3"),
    }
    label = "fishing effort" if units != "1" else "factor on the effort of all gears"
    return xr.Dataset(
        found,
        {"effort": described("effort", list(tried), label, units)}
        | group_coordinates(fishery.model),
        attributes("msy", scenario) | {"target": fishery.target},
    )


def _trace(
    fishery: Fishery, max_effort: float | None, points: int, report: Callable[[int], None]
) -> dict[float, Point | None]:
    """Each state is found from the start, so it is the one that `steady_state` would give."""
    unit = float(f"{fishery.unit_effort:.1g}")
    efforts = np.linspace(0, max_effort or _FIRST_REACH * unit, points)
    tried: dict[float, Point | None] = {}
    while True:
        for effort in efforts:
            tried[float(f"{effort:.12g}")] = fishery.at(effort)
            report(min(len(tried), points))
        yields = [float(point.yields.sum()) for point in tried.values() if point] or [0.0]
        if max_effort or yields[-1] <= max(yields) / 2 or efforts[-1] >= _LAST_REACH * unit:
            return tried
        efforts = np.linspace(efforts[-1], 2 * efforts[-1], max(points // 4, 1) + 1)[1:]


def _along_curve(tried: dict[float, Point | None], unfished: Point) -> dict[str, xr.Variable]:
    def table(value_of: Callable[[Point], Any], missing: Any = math.nan) -> Any:
        shape = np.shape(value_of(unfished))
        return np.array([value_of(p) if p else np.full(shape, missing) for p in tried.values()])

    both, yields = ("effort", "group"), table(lambda point: point.yields)
    share = table(lambda point: _ssb_share(point, unfished))
    depleted = np.where(np.isnan(yields[:, 0]), math.nan, np.sum(share < DEPLETED, axis=1))
    return {
        "group_yield": described(both, yields, "yield of the fishing that varies", _RATE),
        "total_yield": described("effort", yields.sum(axis=1), "total yield", _RATE),
        "biomass": standard("biomass", both, table(lambda point: point.biomass)),
        "ssb": standard("ssb", both, table(lambda point: point.ssb)),
        "catch_rate": standard("catch_rate", both, table(lambda point: point.catch_rate)),
        "ssb_share": described(both, share, "SSB over unfished SSB", "1"),
        "excluded": standard("excluded", both, table(lambda p: p.equilibrium.excluded, False)),
        "depleted": described("effort", depleted, "groups under 20% of unfished SSB", "1"),
        "eigenvalue_real": described(
            "effort", table(_growth_rate), "growth rate of the leading mode", "year-1"
        ),
    }


def _ssb_share(point: Point, unfished: Point) -> Any:
    return point.ssb / np.where(unfished.ssb > 0, unfished.ssb, math.nan)


def _growth_rate(point: Point) -> float:
    try:
        return float(leading_eigenvalues(point.equilibrium, 1).real.max(initial=-math.inf))
    except StabilityUnknown:
        return math.nan


def _peak(fishery: Fishery, curve: Curve, groups: int | slice) -> tuple[float, Point | None]:
    """The effort of these groups' greatest yield. NaN if there is none within the curve."""

    def yield_of(point: Point) -> float:
        return float(point.yields[groups].sum())

    efforts, yields = list(curve), [yield_of(point) for point in curve.values()]
    best = int(np.argmax(yields))
    if best == len(efforts) - 1:
        return math.nan, None
    tried = {efforts[best]: curve[efforts[best]]}

    def loss(effort: float) -> float:
        if (point := fishery.at(effort, near=curve[efforts[best]])) is None:
            return 0.0
        tried[effort] = point
        return -yield_of(point)

    # With no yield at any effort of the curve, a peak may still hide before the first.
    if yields[best] > 0 or yield_of(fishery.at(_PRECISION * efforts[1]) or tried[efforts[0]]) > 0:
        low, high = efforts[max(best - 1, 0)], efforts[best + 1]
        while yields[best] == 0 and loss(high / 2) == 0 and high > _PRECISION * efforts[1]:
            high /= 2
        options = {"xatol": _PRECISION * high}
        minimize_scalar(loss, bounds=(low, high), method="bounded", options=options)
    effort = max(tried, key=lambda effort: yield_of(tried[effort]))
    return (effort, tried[effort]) if yield_of(tried[effort]) > 0 else (math.nan, None)


def _collapse_efforts(fishery: Fishery, curve: Curve) -> FloatArray:
    """For each group, the least effort at which it goes from present to excluded, or NaN."""
    efforts = list(curve)
    excluded = np.array([point.equilibrium.excluded for point in curve.values()])
    found = np.full(excluded.shape[1], np.nan)
    # Backwards, so that the first collapse of a group is the one that stands.
    for group, step in dict(
        np.argwhere(excluded[1:] & ~excluded[:-1])[::-1, ::-1].tolist()
    ).items():
        low, high, near = efforts[step], efforts[step + 1], curve[efforts[step]]
        # Not SciPy's bisect: each state starts from the last that kept the group, and may fail.
        while high - low > _PRECISION * efforts[step + 1]:
            middle = (low + high) / 2
            if (point := fishery.at(middle, near)) is None:
                break
            if point.equilibrium.excluded[group]:
                high = middle
            else:
                low, near = middle, point
        found[group] = (low + high) / 2
    return found
