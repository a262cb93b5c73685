"""The yield curve, as a Dataset."""

import contextlib
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, NumericalError
from traitcomm._results.accuracy import within_tolerance
from traitcomm._results.dataset import attributes, group_coordinates
from traitcomm._results.variables import described, standard
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._solve.progress import parts
from traitcomm._solve.stepping import Progress
from traitcomm._studies.bands import draws_for, with_bands
from traitcomm._studies.msy.drawn import drawn_curve
from traitcomm._studies.msy.fishery import Fishery, Point
from traitcomm._studies.msy.search import Search
from traitcomm._studies.msy.stability import growth_rates

DEPLETED = 0.2  # of unfished SSB
MAX_POINTS = 1000
_FIRST_REACH, _LAST_REACH = 2.0, 16.0  # as the greatest fishing mortality, 1/year
_RATE = "g m-3 year-1"


def msy(
    scenario: ScenarioSource,
    *,
    gear: str | None = None,
    group: str | int | None = None,
    max_effort: float | None = None,
    points: int = 41,
    draws: Any = None,
    samples: int | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Steady yield against effort, with Fmsy and the effort at which each group collapses.

    `gear` varies one gear and `group` the fishing on one group; other fishing stays as it is. With
    neither, all gears vary together. Without `max_effort` the range of effort doubles until yield
    is at most half its peak, or fishing mortality is 16 a year. A reference point that does not
    exist within the curve is NaN. A fit, as the scenario or as `draws`, adds bands from `samples`
    of its draws.

    Examples:
        >>> print(f"{tc.msy('fished', points=11).fmsy:.1f} a year")
        2.6 a year
    """
    source, scenario = scenario, load_scenario(scenario)
    drawn = draws_for([scenario], source, draws, samples)
    if max_effort is not None and not 0 < max_effort < 1e100:
        raise InputError(f"max_effort: must be a number above 0, not {max_effort:g}.")
    if not 3 <= points <= MAX_POINTS:
        raise InputError(f"points: must be from 3 to {MAX_POINTS}, not {points}.")
    scenario, accuracy = within_tolerance(scenario, steady=True)
    fishery = Fishery(scenario, gear, group)
    groups = fishery.model.groups.w_inf.size
    tracing, checking, averaging, searching, drawing = parts(
        progress, 3, 3, 1, 1, len(drawn[0]) if drawn else 0
    )
    unfished = fishery.at(0.0, others=0.0)
    tried = _trace(fishery, max_effort, points, tracing)
    curve = {effort: point for effort, point in tried.items() if point}
    if unfished is None or len(curve) < 2:
        raise NumericalError(f"{scenario.name}: too few steady states were found for a curve.")

    rates, worked_out = growth_rates(fishery, np.array(list(tried)), checking)
    found = _along_curve(tried, unfished, _mean_yields(fishery, tried, rates, averaging))
    found["eigenvalue_real"] = described(
        "effort", rates, "growth rate of the leading mode", "year-1"
    )
    found["eigenvalue_interpolated"] = described(
        "effort", ~worked_out, "that rate is interpolated", "1"
    )
    search = Search(fishery, curve)
    fmsy, best = search.peak(slice(None))
    own_fmsy, own_msy, collapse = np.full((3, groups), math.nan)
    for index in range(groups):
        own_fmsy[index], point = search.peak(index)
        own_msy[index] = point.yields[index] if point else math.nan
        collapse[index] = search.collapse(index)
        if searching:
            searching(index + 1, groups)
    at_fmsy = fishery.at(fmsy, best, stability=True) if best else None
    cycles = at_fmsy is not None and at_fmsy.growth_rate > 0
    mean_msy = fishery.mean_yields(fmsy).sum() if cycles else math.nan
    left = _ssb_share(best, unfished) if best else np.full(groups, math.nan)
    depleted = float(np.sum(left < DEPLETED)) if best else math.nan
    units = fishery.units
    found |= {
        "fmsy": described((), fmsy, "effort of the greatest total yield", units),
        "msy": described((), best.yields.sum() if best else math.nan, "greatest yield", _RATE),
        "cycle_msy": described((), mean_msy, "mean yield at Fmsy, if unstable there", _RATE),
        "depleted_at_fmsy": described((), depleted, "groups under 20% of unfished SSB", "1"),
        "ssb_share_at_fmsy": described("group", left, "SSB at Fmsy, over unfished SSB", "1"),
        "group_fmsy": described(
            "group", own_fmsy, "effort at which the group's yield peaks", units
        ),
        "group_msy": described("group", own_msy, "greatest yield of the group", _RATE),
        "collapse_effort": described("group", collapse, "effort that excludes the group", units),
        "unfished_ssb": described("group", unfished.ssb, "SSB without any fishing", "g m-3"),
    }
    label = "fishing effort" if units != "1" else "factor on the effort of all gears"
    result = xr.Dataset(
        found,
        {"effort": described("effort", list(tried), label, units)}
        | group_coordinates(fishery.model),
        attributes("msy", scenario) | {"target": fishery.target} | accuracy,
    )
    study = partial(drawn_curve, gear, group, list(tried))
    return with_bands(result, study, [scenario], drawn, drawing) if drawn else result


def _trace(
    fishery: Fishery, max_effort: float | None, points: int, progress: Progress | None
) -> dict[float, Point | None]:
    """Each state is found from the start, so it is the one that `steady_state` would give."""
    unit = float(f"{fishery.unit_effort:.1g}")
    efforts = np.linspace(0, max_effort or _FIRST_REACH * unit, points)
    tried: dict[float, Point | None] = {}
    more = max(points // 4, 1)
    most = points if max_effort else points + more * math.log2(_LAST_REACH / _FIRST_REACH)
    while True:
        for effort in efforts:
            point = fishery.at(effort)
            tried[float(f"{effort:.12g}")] = point and point._replace(environment=None)
            if progress:
                progress(len(tried), most)
        yields = [float(point.yields.sum()) for point in tried.values() if point] or [0.0]
        if max_effort or yields[-1] <= max(yields) / 2 or efforts[-1] >= _LAST_REACH * unit:
            return tried
        efforts = np.linspace(efforts[-1], 2 * efforts[-1], more + 1)[1:]


def _along_curve(
    tried: dict[float, Point | None], unfished: Point, means: FloatArray
) -> dict[str, xr.Variable]:
    def table(value_of: Callable[[Point], Any], missing: Any = math.nan) -> Any:
        shape = np.shape(value_of(unfished))
        return np.array([value_of(p) if p else np.full(shape, missing) for p in tried.values()])

    both, yields = ("effort", "group"), table(lambda point: point.yields)
    share = table(lambda point: _ssb_share(point, unfished))
    depleted = np.where(np.isnan(yields[:, 0]), math.nan, np.sum(share < DEPLETED, axis=1))
    return {
        "group_yield": described(both, yields, "yield of the fishing that varies", _RATE),
        "total_yield": described("effort", yields.sum(axis=1), "total yield", _RATE),
        "group_mean_yield": described(both, means, "yield in the long run", _RATE),
        "mean_yield": described("effort", means.sum(axis=1), "total yield in the long run", _RATE),
        "biomass": standard("biomass", both, table(lambda point: point.biomass)),
        "ssb": standard("ssb", both, table(lambda point: point.ssb)),
        "catch_rate": standard("catch_rate", both, table(lambda point: point.catch_rate)),
        "ssb_share": described(both, share, "SSB over unfished SSB", "1"),
        "excluded": standard("excluded", both, table(lambda p: p.excluded, False)),
        "depleted": described("effort", depleted, "groups under 20% of unfished SSB", "1"),
    }


def _ssb_share(point: Point, unfished: Point) -> Any:
    return point.ssb / np.where(unfished.ssb > 0, unfished.ssb, math.nan)


def _mean_yields(
    fishery: Fishery, tried: dict[float, Point | None], rates: FloatArray, progress: Progress | None
) -> FloatArray:
    """By effort and group: the steady yield where that is stable, and else a long run's mean."""
    means = np.full((len(tried), fishery.model.groups.w_inf.size), math.nan)
    restless = []
    for row, (effort, point) in enumerate(tried.items()):
        if point and rates[row] < 0:
            means[row] = point.yields
        else:
            restless.append((row, effort))
    count = min(len(restless), fishery.affordable_means)
    for done, place in enumerate(np.linspace(0, len(restless) - 1, count).round().astype(int), 1):
        row, effort = restless[place]
        with contextlib.suppress(NumericalError):
            means[row] = fishery.mean_yields(effort)
        if progress:
            progress(done, count)
    return means
