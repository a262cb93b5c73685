"""Least squares on the logarithms of the misses, with recruitment held: exact where it can be."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import NoConvergence, broyden1, least_squares

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._studies.calibration.point import HOPELESS, Point
from traitcomm._studies.calibration.problem import Problem

# Relative gains in the sum of squares at which to see what is out of reach, and to stop.
ROUGH_GAIN, FINE_GAIN = 1e-2, 1e-7
_MAX_TRIALS = 60
_EXACT = 1e-10  # a miss
_EMPTY = 1e-8  # a year's recruits, if all grew to full size, over the observed amount
_ABSENT = -60.0  # a miss below this says nothing of how many recruits would do
_STOCKINGS = 25
_NEAR_ENOUGH = 0.3  # a miss
_FIRST_STEP = 12.0
_LONGEST_STEP = 2.0
_DAMPING = 0.7
_MANY_SPECIES = 50


@dataclass(frozen=True)
class Fit:
    point: Point
    needs: dict[int, float]  # for each target given up for want of eggs, the erepro it would take
    converged: bool


def search(first: Point) -> Fit:
    """Fit, give up what is furthest out of reach, and fit again, until nothing is."""
    problem, point, needs, gain = first.problem, first, dict[int, float](), ROUGH_GAIN
    weights, catchable = problem.weights.copy(), problem.parts(problem.free).catchability.copy()
    retried = np.zeros(weights.size, dtype=bool)
    while True:
        point, converged = descend(point, gain)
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
        elif gain == FINE_GAIN:
            return Fit(point, needs, converged)
        else:
            gain = FINE_GAIN
            continue
        point, gain = point.moved_to(x) or Point.settled(problem, x), ROUGH_GAIN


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


def descend(start: Point, gain: float, afresh: bool = False) -> tuple[Point, bool]:
    """The best point of a trust-region search, and whether a step's gain fell below `gain`.

    With `afresh`, each trial is solved from the model's own start, and not from the last.
    """
    problem, best = start.problem, start
    # The miss of a lost species has no slope, and would dwarf every gain.
    counted = ~(start.absent[problem.owners] & problem.amounts)
    free, roots = problem.free, np.sqrt(problem.weights) * counted

    def residuals(step: FloatArray) -> FloatArray:
        nonlocal best
        x = start.x.copy()
        x[free] += step
        if (point := best.moved_to(x, afresh) if step.any() else best) is None:
            return np.full(roots.size, np.inf)  # The method then tries a shorter step.
        best = min(best, point, key=lambda found: found.cost)
        is_exact = np.abs(roots * point.misses).max() < _EXACT
        if is_exact or best.shortage.max() > HOPELESS or (start.absent & ~best.absent).any():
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


def first_point(problem: Problem, scale: float) -> Point:
    """A start that does not depend on R_max: stock an empty sea, step by step."""
    x: FloatArray = np.zeros(problem.size)
    logs = problem.parts(x)
    logs.kappa[:] = math.log(scale)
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
    is_square = problem.fitted.sum() == problem.free.sum() == np.count_nonzero(problem.weights)
    return _without_slopes(point) if is_square and problem.count > _MANY_SPECIES else point


def _without_slopes(start: Point) -> Point:
    """Broyden's method, for one target a species. Slopes would cost a linear solve for each."""
    problem, best = start.problem, start

    def misses(recruits: FloatArray) -> FloatArray:
        nonlocal best
        x = start.x.copy()
        x[: problem.count][problem.fitted] = recruits
        point = best.moved_to(x) if np.abs(x - best.x).max() < _LONGEST_STEP else None
        if point is None:
            raise NoConvergence
        best = min(best, point, key=lambda found: found.cost)
        return _by_species(problem, point.misses)[problem.fitted]

    with suppress(NoConvergence):
        recruits = start.x[: problem.count][problem.fitted]
        broyden1(
            misses, recruits, alpha=-1.0, maxiter=_MAX_TRIALS, f_tol=_EXACT / 2, line_search=None
        )
    return best


def _by_species(problem: Problem, values: FloatArray) -> FloatArray:
    """The value at the target that settles each species' recruitment."""
    found = np.zeros(problem.count)
    found[list(problem.anchors)] = values[list(problem.anchors.values())]
    return found
