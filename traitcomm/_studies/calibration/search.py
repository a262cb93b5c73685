"""Which targets to fit: those out of reach are given up, so that they do not spoil the rest."""

from dataclasses import dataclass

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._solve.stepping import Progress
from traitcomm._studies.calibration.descent import Descent
from traitcomm._studies.calibration.point import Point
from traitcomm._studies.calibration.problem import Problem
from traitcomm._studies.calibration.start import first_point

# Relative gains in the sum of squares at which to see what is out of reach, and to stop.
_ROUGH, _FINE = 1e-2, 1e-7


@dataclass(frozen=True)
class Fit:
    point: Point
    needs: dict[int, float]  # for each target given up for want of eggs, the erepro it would take
    converged: bool


def search(problem: Problem, progress: Progress | None) -> Fit:
    """Fit, give up what is furthest out of reach, and fit again, until nothing is."""
    point, needs, gain = first_point(problem), dict[int, float](), _ROUGH
    weights, catchable = problem.weights.copy(), problem.parts(problem.free).catchability.copy()
    retried = np.zeros(weights.size, dtype=bool)
    while True:
        point, converged = Descent(point, progress).run(gain)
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
            problem.free[owners], x[owners] = True, np.log(point.record.recruits[0, owners])
        elif gain == _FINE:
            return Fit(point, needs, converged)
        else:
            gain = _FINE
            continue
        point, gain = point.moved_to(x) or Point.settled(problem, x), _ROUGH


def _shortest_of_eggs(point: Point) -> int:
    """Among species that lay none at all, the most abundant is the likeliest cause."""
    biomass = point.record.abundance[0] @ point.problem.model.grid.w**2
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
