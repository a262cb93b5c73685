"""A start for the search that does not depend on R_max: stock an empty sea, step by step."""

import math

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._solve.steady import solve_steady
from traitcomm._studies.calibration.point import HOPELESS, Point
from traitcomm._studies.calibration.problem import KAPPA_RANGE, Problem
from traitcomm._studies.calibration.targets import modelled

_EMPTY = 1e-8  # a year's recruits, if all grew to full size, over the observed amount
_ABSENT = -60.0  # a miss below this says nothing of how many recruits would do
_STEPS = 25
_NEAR = 0.3  # a miss
_FIRST_STEP = 12.0
_LONGEST_STEP = 2.0
_DAMPING = 0.7


def first_point(problem: Problem) -> Point:
    x: FloatArray = np.zeros(problem.size)
    logs = problem.parts(x)
    if "kappa" in problem.settings.fit and problem.amounts.any():
        logs.kappa[:] = math.log(_scale_of_observations(problem))
        problem.lower[-1], problem.upper[-1] = x[-1] + np.log([1 / KAPPA_RANGE, KAPPA_RANGE])
    wanted = _by_species(problem, np.log(problem.observed)) - logs.kappa
    logs.recruits[:] = wanted + np.log(_EMPTY / problem.model.groups.w_inf)
    point = Point.settled(problem, x)
    # A step that starves several species at once is shortened, to see which fails first.
    longest = _FIRST_STEP
    for _ in range(_STEPS):
        wanted = -_by_species(problem, np.where(point.misses > _ABSENT, point.misses, 0.0))
        wanted[(wanted > 0) & (point.shortage > HOPELESS)] = 0.0
        if np.abs(wanted).max() < _NEAR:
            break
        x = point.x.copy()
        problem.parts(x).recruits[:] += np.clip(_DAMPING * wanted, -_LONGEST_STEP, longest)
        moved = point.moved_to(x)
        if (
            moved is None
            or (moved.shortage > HOPELESS).sum() > (point.shortage > HOPELESS).sum() + 1
        ):
            longest /= 2
        else:
            point, longest = moved, min(longest, _LONGEST_STEP)
    return point


def _by_species(problem: Problem, values: FloatArray) -> FloatArray:
    """The value at each fitted species' first amount, which is its biomass if it has one."""
    found = np.zeros(problem.count)
    for index in np.flatnonzero(problem.amounts & (problem.weights > 0))[::-1]:
        found[problem.owners[index]] = values[index]
    return found * problem.fitted


def _scale_of_observations(problem: Problem) -> float:
    """The factor on every amount that makes the modelled total the observed one."""
    model, resource = problem.model, problem.scenario.resource
    chosen = np.array([target.quantity == "biomass" for target in problem.targets])
    chosen = chosen if chosen.any() else problem.amounts
    total = 0.0
    if np.isfinite(model.groups.recruitment_scale).all():
        record = solve_steady(model, problem.schedule).record
        total = float(modelled(problem.targets, model, problem.schedule, record)[chosen].sum())
    if total == 0:
        # Without R_max there is no model to scale, so let the fish continue the resource's line.
        w, dw = model.grid.w, model.grid.dw
        share = len(set(problem.owners[chosen])) / problem.count
        total = share * resource.kappa * float(w ** (1 - resource.exponent) @ dw)
    return problem.observed[chosen].sum() / total
