"""The best fit to all targets together, where some cannot be met.

Giving a target up leaves its miss to chance, and its species may then eat the others. So that
result is only a start for a search in R_max itself, with every target at its weight.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._errors import NumericalError
from traitcomm._model.model import Recruitment
from traitcomm._studies.calibration.point import Point
from traitcomm._studies.calibration.problem import NO_CEILING, Problem
from traitcomm._studies.calibration.scale import first_scale
from traitcomm._studies.calibration.search import (
    FINE_GAIN,
    ROUGH_GAIN,
    Fit,
    descend,
    first_point,
    search,
)

_HIGHEST_CEILING = 1e4  # R_max over the recruitment at the start of a search
_THINNING, _THINNINGS = 30.0, 6  # of every R_max, until the sea has room for all species
_SAME_COST = 1e-9
_ENOUGH_GAIN = 1e-4  # where each trial is costly


def fits(problem: Problem, given: Point | None) -> Iterator[Fit]:
    """Each costs more work, and is for when a web does not settle where the last one has it.

    `given` is the scenario as it stands, if it has a steady state. No fit is worse than that.
    """
    scale = first_scale(problem, given)
    first = first_point(problem.copy(), scale)
    fit = search(first)
    is_whole = (fit.point.problem.weights == problem.weights).all()
    if is_whole and not (given and fit.point.cost > given.cost + _SAME_COST):
        yield fit
    starts = list(_starts(problem, first, fit.point, given))
    for afresh in (False, True) if starts else ():
        found = (descend(start, ROUGH_GAIN, afresh)[0] for start in starts)
        point, absent = min(found, key=lambda one: one.cost), problem.count + 1
        while point.absent.sum() < absent:  # A search ends early when a species comes back.
            absent = point.absent.sum()
            point, converged = descend(point, _ENOUGH_GAIN if afresh else FINE_GAIN, afresh)
        yield Fit(point, fit.needs, converged)


def as_given(problem: Problem) -> Point | None:
    unfitted = problem.copy()
    unfitted.free[:], unfitted.fitted = False, np.zeros_like(problem.fitted)
    with suppress(NumericalError):
        return Point.settled(unfitted, np.zeros(problem.size))
    return None


def ceilings(point: Point, erepro: FloatArray) -> FloatArray:
    """The R_max, or its like in another relation, that gives the point's recruits at `erepro`."""
    groups, recruits = point.problem.model.groups, point.record["recruitment"][0]
    with np.errstate(all="ignore"):
        surplus = erepro / point.erepro_needed  # eggs for each recruit
        shepherd = (surplus - 1) ** (1 / groups.recruitment_exponent)
        damping = np.where(groups.recruitment == Recruitment.RICKER, np.log(surplus), shepherd)
        factor = np.where(damping > 0, surplus / damping, np.inf)
        return recruits * np.where(groups.recruitment == Recruitment.CONSTANT, 1.0, factor)


def _starts(problem: Problem, first: Point, last: Point, given: Point | None) -> Iterator[Point]:
    count, wanted = problem.count, first.x[: problem.count]

    def released(x: FloatArray) -> Point | None:
        own = problem.copy()
        own.is_released, own.free[-1] = True, problem.scales
        own.upper[:count] = np.maximum(x[:count], wanted + math.log(_HIGHEST_CEILING))
        with suppress(NumericalError):
            return Point.settled(own, np.clip(x, own.lower, own.upper))
        return None

    sparse, thinned = first.x.copy(), []
    for _ in range(_THINNINGS):
        sparse[:count] -= math.log(_THINNING)
        if start := released(sparse):
            thinned.append(start)
            if not (start.absent & problem.fitted).any():
                break
    yield from sorted(thinned, key=lambda one: one.cost)[:1]
    for point in filter(None, (last, given)):
        x, own = point.x.copy(), problem.erepro
        found = ceilings(point, np.ones(count) if "erepro" in problem.settings.fit else own)
        highest = point.record["recruitment"][0] * _HIGHEST_CEILING
        with np.errstate(all="ignore"):
            logs = np.log(np.where(np.isfinite(found), found, highest))
        x[:count] = np.where(point.absent, wanted + math.log(NO_CEILING), logs)
        if start := released(x):
            yield start
