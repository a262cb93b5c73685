"""The best fit: SciPy's bounded least squares from several starts, and then from the best."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import qmc

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, NumericalError
from traitcomm._solve.stepping import Progress
from traitcomm._studies.fit.problem import Problem, Trials
from traitcomm._studies.fit.work import Arrays, Work, output
from traitcomm._studies.tasks.outcome import Output

Runs = Callable[[FloatArray], FloatArray]  # from rows of x to their modelled logarithms

_DIFFERENCE = 2e-5  # of a prior's range
_HEADROOM = 1e7  # above any cost, so that it can be written as a square
_ROUGHLY, _CLOSELY = 0.2, 0.05  # the gain in log posterior that ends a search
_FIRST_STEPS, _MOST_STEPS = 10, 100
_BEHIND = 25.0  # a start that is so far behind after its first steps is given up
_LONG_STEP = 0.5  # years; it serves the first searches of a long run, if it changes little
_LONG_RUN = 500  # steps
_LITTLE = 0.2  # root mean square of the change in the logarithms
_TRIES_FOR_A_START = 20


class Optimum(NamedTuple):
    x: FloatArray
    logs: FloatArray
    cost: float  # minus the log posterior
    slopes: FloatArray  # of the whitened misses, by x
    settled: bool


def expected_trials(problem: Problem) -> int:
    return (problem.section.starts + 2) * _FIRST_STEPS * (problem.priors.size + 1)


def search(problem: Problem, work: Work) -> list[Optimum]:
    """Where each start has led, the best first."""
    rough, section = _rough_problem(problem, work), problem.section
    random = np.random.default_rng([section.seed, 0])
    shares = qmc.LatinHypercube(problem.priors.size, rng=random).random(section.starts - 1)
    starts = [problem.first, *problem.priors.x_of_z(2 * shares - 1)]
    ends = _descended(rough, starts, _FIRST_STEPS, work)
    lead = min((float(end["cost"]) for end in ends), default=0.0)
    going = [bool(end["cost"] < lead + _BEHIND and not end["settled"]) for end in ends]
    ends = [end for end, goes in zip(ends, going, strict=True) if not goes] + _descended(
        rough, [end["x"] for end in compress(ends, going)], _MOST_STEPS, work
    )
    found = [
        Optimum(end["x"], logs, _cost(problem, end["x"], logs), end["slopes"], False)
        for end, logs in zip(ends, work.logs(problem, [end["x"] for end in ends]), strict=True)
    ]
    found = sorted((one for one in found if one.cost < np.inf), key=lambda one: one.cost)
    if not found:
        raise NumericalError(f"no start of the fit could be run. The first: {work.first_failure}")
    return [
        _descend(problem, partial(work.logs, problem), found[0].x, _CLOSELY, _MOST_STEPS),
        *found[1:],
    ]


def _descended(problem: Problem, starts: list[FloatArray], most: int, work: Work) -> list[Arrays]:
    tasks = [partial(_from_start, problem, x, most, number) for number, x in enumerate(starts)]
    return [end for end in work.run(tasks, _FIRST_STEPS * (problem.priors.size + 1)) if end]


def _rough_problem(problem: Problem, work: Work) -> Problem:
    if problem.dt < _LONG_STEP / 2 and problem.steps > _LONG_RUN:
        with suppress(InputError):  # something in the scenario needs the shorter step
            rough = problem.with_step(_LONG_STEP)
            first, second = (work.logs(one, [problem.first])[0] for one in (problem, rough))
            if np.mean((first - second)[problem.history.used] ** 2) < _LITTLE**2:
                return rough
    return problem


def _from_start(
    problem: Problem, x: FloatArray, most: int, number: int, progress: Progress | None
) -> Output:
    trials, random = (
        Trials(problem, progress),
        np.random.default_rng([problem.section.seed, 1, number]),
    )
    for _ in range(_TRIES_FOR_A_START):
        if not np.isnan(trials.logs(x)).all():
            end = _descend(
                problem, lambda rows: np.array([*map(trials.logs, rows)]), x, _ROUGHLY, most
            )
            return output(trials, x=end.x, slopes=end.slopes, cost=end.cost, settled=end.settled)
        x = problem.priors.x_of_z(random.standard_normal(x.size))
    return output(trials)


def _cost(problem: Problem, x: FloatArray, logs: FloatArray) -> float:
    if np.isnan(misses := problem.history.misses(logs)).any():
        return np.inf
    return problem.errors.likeliest(misses).cost + float(np.sum(problem.priors.misses(x) ** 2)) / 2


def _descend(problem: Problem, runs: Runs, x: FloatArray, gain: float, most: int) -> Optimum:
    """Least squares, with the misses whitened anew at each point by the errors that suit them.

    One more residual makes up the true cost. It needs no slope, since the errors are at their best.
    """
    history, priors = problem.history, problem.priors
    tried: dict[bytes, FloatArray] = {}

    def logs_at(x: FloatArray) -> FloatArray:
        if x.tobytes() not in tried:
            tried[x.tobytes()] = runs(x[None])[0]
        return tried[x.tobytes()]

    def residuals(x: FloatArray) -> FloatArray:
        misses = history.misses(logs_at(x))
        if np.isnan(misses).any():
            return np.full(misses.size + x.size + 1, np.inf)
        errors = problem.errors.likeliest(misses)
        white = errors.whiten(misses)
        rest = np.sqrt(2 * (_HEADROOM + errors.cost) - white @ white)
        return np.concatenate((white, priors.misses(x), [rest]))

    def slopes(x: FloatArray) -> FloatArray:
        misses, steps = history.misses(logs_at(x)), np.where(x < 0.5, _DIFFERENCE, -_DIFFERENCE)
        changes = np.nan_to_num(history.misses(runs(x + np.diag(steps))) - misses)
        of_priors = np.diag(priors.misses(x + steps) - priors.misses(x))
        white = problem.errors.likeliest(misses).whiten(changes)
        return np.vstack((white.T, of_priors, np.zeros(x.size))) / steps

    with np.errstate(all="ignore"):
        end = least_squares(
            residuals, x, slopes, (0, 1), ftol=gain / _HEADROOM, xtol=1e-9, max_nfev=most
        )
    logs = logs_at(end.x)
    of_misses = end.jac[: -x.size - 1]
    return Optimum(end.x, logs, _cost(problem, end.x, logs), of_misses, end.status > 0)
