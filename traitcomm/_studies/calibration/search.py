"""Least squares on the logarithms of the misses. Targets out of reach are given up."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._solve.steady.equilibrium import solve_steady
from traitcomm._solve.stepping import Progress
from traitcomm._studies.calibration.point import HOPELESS, Point
from traitcomm._studies.calibration.problem import KAPPA_RANGE, Problem
from traitcomm._studies.calibration.targets import modelled

# Relative gains in the sum of squares at which to see what is out of reach, and to stop.
_ROUGH_GAIN, _FINE_GAIN = 1e-2, 1e-7
_MAX_TRIALS = 60
_EXACT = 1e-10  # a miss
_EMPTY = 1e-8  # a year's recruits, if all grew to full size, over the observed amount
_ABSENT = -60.0  # a miss below this says nothing of how many recruits would do
_STOCKINGS = 25
_NEAR_ENOUGH = 0.3  # a miss
_FIRST_STEP = 12.0
_LONGEST_STEP = 2.0
_DAMPING = 0.7


@dataclass(frozen=True)
class Fit:
    point: Point
    needs: dict[int, float]  # for each target given up for want of eggs, the erepro it would take
    converged: bool


def search(problem: Problem, progress: Progress | None) -> Fit:
    """Fit, give up what is furthest out of reach, and fit again, until nothing is."""
    point, needs, gain = _first_point(problem), dict[int, float](), _ROUGH_GAIN
    weights, catchable = problem.weights.copy(), problem.parts(problem.free).catchability.copy()
    retried = np.zeros(weights.size, dtype=bool)
    while True:
        point, converged = _descend(point, gain, progress)
        x = point.x.copy()
        if (lost := problem.parts(problem.at_limit(x)).catchability).any():
            _give_up(problem, x, lost)
        elif point.shortage.max() >= 1:
            species = _shortest_of_eggs(point)
            lost = _lost_by(problem, x, species)
            needs |= dict.fromkeys(np.flatnonzero(lost).tolist(), point.erepro_needed[species])
            _give_up(problem, x, lost)
        elif (regained := _exceeded(point, weights) & ~retried).any():
            # What was given up later was the real obstacle, so these get a second try.
            retried |= regained
            needs = {index: needed for index, needed in needs.items() if not regained[index]}
            problem.weights[regained] = weights[regained]
            problem.parts(problem.free).catchability[regained] = catchable[regained]
            owners = problem.owners[regained]
            problem.free[owners], x[owners] = True, np.log(point.record["recruitment"][0, owners])
        elif gain == _FINE_GAIN:
            return Fit(point, needs, converged)
        else:
            gain = _FINE_GAIN
            continue
        point, gain = point.moved_to(x) or Point.settled(problem, x), _ROUGH_GAIN


def _shortest_of_eggs(point: Point) -> int:
    """Among species that lay none at all, the most abundant is the likeliest cause."""
    biomass = point.record["abundance"][0] @ point.problem.model.grid.w**2
    return int(np.lexsort((biomass, point.shortage))[-1])


def _exceeded(point: Point, weights: FloatArray) -> BoolArray:
    """The amounts of each species that was given up, and is now above one of them."""
    problem = point.problem
    given_up = problem.fitted & ~problem.free[: problem.count]
    lost = given_up[problem.owners] & problem.amounts & (weights > 0)
    return lost & np.isin(problem.owners, problem.owners[lost & (point.misses > 0)])


def _lost_by(problem: Problem, x: FloatArray, species: int) -> BoolArray:
    """First the yields for which catchability was raised; else all amounts of the species."""
    own = (problem.owners == species) & problem.amounts & (problem.weights > 0)
    raised = own & (problem.parts(x).catchability > 0)
    return raised if raised.any() else own


def _give_up(problem: Problem, x: FloatArray, lost: BoolArray) -> None:
    free = problem.parts(problem.free)
    problem.weights[lost], free.catchability[lost] = 0.0, False
    problem.parts(x).catchability[lost] = 0.0
    still_wanted = problem.owners[problem.amounts & (problem.weights > 0)]
    free.recruits[:] &= np.isin(np.arange(problem.count), still_wanted)
    if np.count_nonzero(problem.weights) < problem.free.sum():
        free.kappa[:] = False


def _descend(start: Point, gain: float, progress: Progress | None) -> tuple[Point, bool]:
    """The best point of a trust-region search, and whether a step's gain fell below `gain`."""
    problem, best, trials = start.problem, start, itertools.count(1)
    free, roots = problem.free, np.sqrt(problem.weights)

    def residuals(step: FloatArray) -> FloatArray:
        nonlocal best
        if progress:
            progress(next(trials), _MAX_TRIALS)
        x = start.x.copy()
        x[free] += step
        if (point := best.moved_to(x) if step.any() else best) is None:
            return np.full(roots.size, np.inf)  # The method then tries a shorter step.
        best = min(best, point, key=lambda found: found.cost)
        if np.abs(roots * point.misses).max() < _EXACT or best.shortage.max() > HOPELESS:
            raise StopIteration
        return roots * point.misses

    if not free.any():
        return best, True
    try:
        outcome = least_squares(
            residuals,
            np.zeros(free.sum()),
            lambda _: roots[:, None] * best.slopes(),  # asked for only at the best point
            ((problem.lower - start.x)[free], (problem.upper - start.x)[free]),
            ftol=gain,
            xtol=_EXACT,
            gtol=_EXACT,
            max_nfev=_MAX_TRIALS,
            method="dogbox",
        )
    except StopIteration:
        return best, True
    return best, outcome.success


def _first_point(problem: Problem) -> Point:
    """A start that does not depend on R_max: stock an empty sea, step by step."""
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
    for _ in range(_STOCKINGS):
        wanted = -_by_species(problem, np.where(point.misses > _ABSENT, point.misses, 0.0))
        wanted[(wanted > 0) & (point.shortage > HOPELESS)] = 0.0
        if np.abs(wanted).max() < _NEAR_ENOUGH:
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
        total = float(modelled(problem.targets, model, record)[chosen].sum())
    if total == 0:
        # Without R_max there is no model to scale, so let the fish continue the resource's line.
        w, dw = model.grid.w, model.grid.dw
        share = len(set(problem.owners[chosen])) / problem.count
        total = share * resource.kappa * float(w ** (1 - resource.exponent) @ dw)
    return problem.observed[chosen].sum() / total
