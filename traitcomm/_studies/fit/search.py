"""The best fit: SciPy's bounded least squares from several starts, and then from the best."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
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
_ROUGHLY, _CLOSELY = 0.2, 0.05  # a leg that gains less log posterior ends a search
_ROUND_LEGS, _MOST_LEGS = 4, 60
_LEG_RUNS = 16  # at most, besides those for the slopes
_BEHIND = 25.0  # a start that would be so far behind after one more leg like its last is given up
_LONG_STEP = 0.5  # years; it serves the first searches of a long run, if it changes little
_LONG_RUN = 500  # steps
_LITTLE = 0.2  # root mean square of the change in the logarithms
_TRIES_FOR_A_START = 20


class Optimum(NamedTuple):
    x: FloatArray
    logs: FloatArray
    cost: float  # minus the log posterior
    slopes: FloatArray  # of the whitened misses, by x
    gained: float  # by the last leg

    @property
    def settled(self) -> bool:
        return self.gained < _CLOSELY


def expected_trials(problem: Problem) -> int:
    return (problem.section.starts + 2) * _round_trials(problem)


def _round_trials(problem: Problem) -> int:
    return _ROUND_LEGS * (problem.priors.size + _LEG_RUNS)


def search(problem: Problem, work: Work) -> list[Optimum]:
    """Where each start has led, the best first."""
    rough, section = _rough_problem(problem, work), problem.section
    random = np.random.default_rng([section.seed, 0])
    shares = qmc.LatinHypercube(problem.priors.size, rng=random).random(section.starts - 1)
    starts = [problem.first, *problem.priors.x_of_z(2 * shares - 1)]
    ends = _race(rough, starts, work)
    found = [
        Optimum(end["x"], logs, _cost(problem, end["x"], logs), end["slopes"], np.inf)
        for end, logs in zip(ends, work.logs(problem, [end["x"] for end in ends]), strict=True)
    ]
    found = sorted((one for one in found if one.cost < np.inf), key=lambda one: one.cost)
    if not found:
        raise NumericalError(f"no start of the fit could be run. The first: {work.first_failure}")
    best = _descend(problem, partial(work.logs, problem), found[0].x, _CLOSELY, _MOST_LEGS)
    # Only the best gets the last search, which must not make its equals look worse.
    gained = found[0].cost - best.cost
    return [best, *(one._replace(cost=one.cost - gained) for one in found[1:])]


def _race(problem: Problem, points: list[FloatArray], work: Work) -> list[Arrays]:
    """Rounds of a few legs, for the starts that are near the lead or still closing on it fast."""
    ends: list[Arrays] = []
    going: list[Arrays] = []
    for _ in range(_MOST_LEGS // _ROUND_LEGS):
        tasks = [partial(_from_start, problem, x, number) for number, x in enumerate(points)]
        latest, going = [end for end in work.run(tasks, _round_trials(problem)) if end], []
        lead = min((float(end["cost"]) for end in ends + latest), default=0.0)
        for end in latest:
            is_hopeful = end["cost"] - end["gained"] < lead + _BEHIND
            (going if is_hopeful and end["gained"] >= _ROUGHLY else ends).append(end)
        if not (points := [end["x"] for end in going]):
            break
    return ends + going


def _rough_problem(problem: Problem, work: Work) -> Problem:
    if problem.dt < _LONG_STEP / 2 and problem.steps > _LONG_RUN:
        with suppress(InputError):  # something in the scenario needs the shorter step
            rough = problem.with_step(_LONG_STEP)
            first, second = (work.logs(one, [problem.first])[0] for one in (problem, rough))
            if np.mean((first - second)[problem.history.used] ** 2) < _LITTLE**2:
                return rough
    return problem


def _from_start(problem: Problem, x: FloatArray, number: int, progress: Progress | None) -> Output:
    trials, random = (
        Trials(problem, progress),
        np.random.default_rng([problem.section.seed, 1, number]),
    )
    for _ in range(_TRIES_FOR_A_START):
        if not np.isnan(trials.logs(x)).all():
            end = _descend(
                problem, lambda rows: np.array([*map(trials.logs, rows)]), x, _ROUGHLY, _ROUND_LEGS
            )
            return output(trials, x=end.x, slopes=end.slopes, cost=end.cost, gained=end.gained)
        x = problem.priors.x_of_z(random.standard_normal(x.size))
    return output(trials)


def _cost(problem: Problem, x: FloatArray, logs: FloatArray) -> float:
    if np.isnan(misses := problem.history.misses(logs)).any():
        return np.inf
    return problem.errors.likeliest(misses).cost + float(np.sum(problem.priors.misses(x) ** 2)) / 2


def _descend(problem: Problem, runs: Runs, x: FloatArray, gain: float, most: int) -> Optimum:
    """Up to `most` legs, until one gains too little."""
    tried: dict[bytes, FloatArray] = {}

    def logs_at(x: FloatArray) -> FloatArray:
        if x.tobytes() not in tried:
            tried[x.tobytes()] = runs(x[None])[0]
        return tried[x.tobytes()]

    cost = _cost(problem, x, logs_at(x))
    for _ in range(most):
        x, slopes = _leg(problem, runs, logs_at, x, gain)
        before, cost = cost, _cost(problem, x, logs_at(x))
        if before - cost < gain:
            break
    return Optimum(x, logs_at(x), cost, slopes, before - cost)


def _leg(
    problem: Problem, runs: Runs, logs_at: Runs, start: FloatArray, gain: float
) -> tuple[FloatArray, FloatArray]:
    """Least squares on one set of differences, which cost a run for each key.

    Later steps cost one run, as Broyden's rule mends the slopes from what each step finds. The
    misses are whitened anew at each point by the errors that suit them. One more residual makes up
    the true cost. It needs no slope, since the errors are at their best.
    """
    history, priors = problem.history, problem.priors
    last, measured = start, list[FloatArray]()  # the first of these is from differences
    steps = np.where(start < 0.5, _DIFFERENCE, -_DIFFERENCE)
    changes = history.misses(runs(start + np.diag(steps))) - history.misses(logs_at(start))
    of_misses = np.nan_to_num(changes) / steps[:, None]

    def residuals(x: FloatArray) -> FloatArray:
        misses = history.misses(logs_at(x))
        if np.isnan(misses).any():
            return np.full(misses.size + x.size + 1, np.inf)
        errors = problem.errors.likeliest(misses)
        white = errors.whiten(misses)
        rest = np.sqrt(2 * (_HEADROOM + errors.cost) - white @ white)
        return np.concatenate((white, priors.misses(x), [rest]))

    def slopes(x: FloatArray) -> FloatArray:
        nonlocal last, of_misses
        misses, step = history.misses(logs_at(x)), x - last
        if measured and step.any():
            surprise = misses - history.misses(logs_at(last)) - step @ of_misses
            of_misses = of_misses + np.outer(step, surprise) / (step @ step)
        last, white = x.copy(), problem.errors.likeliest(misses).whiten(of_misses).T
        measured.append(white)
        of_priors = np.diag((priors.misses(x + steps) - priors.misses(x)) / steps)
        return np.vstack((white, of_priors, np.zeros(x.size)))

    with np.errstate(all="ignore"):
        end = least_squares(
            residuals, start, slopes, (0, 1), ftol=gain / _HEADROOM, xtol=1e-9, max_nfev=_LEG_RUNS
        )
    return end.x, measured[0]
