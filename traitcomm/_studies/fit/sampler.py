"""Posterior draws: a warm-up that teaches the emulator, then chains for which it stays fixed."""

import dataclasses
import math
from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._studies.fit.diagnostics import effective_size, r_hat
from traitcomm._studies.fit.emulator import trained
from traitcomm._studies.fit.problem import Problem
from traitcomm._studies.fit.search import Optimum
from traitcomm._studies.fit.walk import Guide, State, log_posterior, states_of, walk
from traitcomm._studies.fit.work import Work

_WALKERS = 16
_MOST_ROUNDS = 12
_GOOD_ENOUGH = 0.8  # of far steps accepted
_HEAT = 0.7
_COOLING_STEPS = 20
_MOST_LEARNT = 12_000
_LEAPS_TAKEN = 0.7
_RIVAL = 8.0  # an optimum within this log posterior of the best may be a second mode
_ARCHIVED = 1000
_BLOCK = 50  # steps in a task
_AIM_R_HAT, _AIM_SIZE = 1.04, 200


class Chains(NamedTuple):
    z: FloatArray  # (chain, draw, key)
    logs: FloatArray  # (chain, draw, series, year)
    thinning: int
    acceptance: float


def expected_trials(problem: Problem, rounds_done: int = 0) -> int:
    """Those still to come, roughly: more keys take more rounds."""
    section, rounds = problem.section, min(3 + problem.priors.size // 2, _MOST_ROUNDS + 1)
    return (
        max(rounds - rounds_done, 1) * _WALKERS * _round_steps(problem)
        + section.chains * section.draws
    )


def normal_approximation(problem: Problem, optimum: Optimum) -> tuple[FloatArray, FloatArray]:
    """The centre and spread in z. A key at the end of its prior, where z is infinite, moves in."""
    priors = problem.priors
    z = priors.z_of_x(optimum.x)
    z = np.where(
        np.isnan(priors.ends[(z > 0) * 1, np.arange(z.size)]) | (abs(z) < 3.7), z, 2.5 * np.sign(z)
    )
    slopes = optimum.slopes * (priors.x_of_z(z + 0.01) - priors.x_of_z(z - 0.01)) / 0.02
    _, strengths, axes = np.linalg.svd(np.vstack((slopes, np.eye(z.size))), full_matrices=False)
    return z, axes / strengths[:, None]


def sample(problem: Problem, optima: list[Optimum], work: Work) -> Chains:
    """Chains go on, and are thinned, until they agree or reach the limit.

    The first pass only adds to the warm-up if it falls short, or if a chain sticks and the emulator
    must learn that place. It learns between the later passes, but never within one.
    """
    section = problem.section
    work.expected = work.trials + expected_trials(problem)
    school = _School(problem, work)
    walkers = school.warm_up(optima)
    states = [walkers[chain * _WALKERS // section.chains] for chain in range(section.chains)]
    states = [path[-1] for path in school.walk(states, _COOLING_STEPS, 1.0)]
    paths: list[list[State]] = []
    for number in range(section.max_thinning + 1):
        work.expected = work.trials + section.chains * section.draws
        if number:
            school.learn(states)
        taught = False
        if number < 2:
            paths, school.counts = [[] for _ in states], np.zeros(4)
        for done in range(0, section.draws, _BLOCK):
            more = school.walk(states, min(_BLOCK, section.draws - done), 1.0)
            paths = [path + new for path, new in zip(paths, more, strict=True)]
            states = [path[-1] for path in paths]
            if not number and any(map(_is_stuck, more)):
                school.learn(states)
                taught = True
        thinning = max(number, 1)
        z = np.array([[state.z for state in path[::thinning]] for path in paths])
        enough = min(_AIM_SIZE, z[..., 0].size / 4)
        if not taught and r_hat(z).max() < _AIM_R_HAT and effective_size(z).min() > enough:
            break
    logs = np.array([[state.logs for state in path[::thinning]] for path in paths])
    return Chains(z, logs, thinning, school.counts[0] / max(school.counts[1], 1))


def _is_stuck(path: list[State]) -> bool:
    return len(path) == _BLOCK and len({state.z.tobytes() for state in path}) < _BLOCK / 4


def _round_steps(problem: Problem) -> int:
    return max(problem.priors.size, 6)


class _School:
    """It sends walkers out, keeps all that they try, and teaches the emulator from that."""

    def __init__(self, problem: Problem, work: Work) -> None:
        self._problem, self._work, self._stage = problem, work, 0
        self._random = np.random.default_rng([problem.section.seed, 3])
        self._z, self._misses, self._densities = list[FloatArray](), list[Any](), list[float]()
        self._guide = Guide({}, np.zeros(0), step=0.3)
        self._spread: FloatArray = np.eye(problem.priors.size)
        self.counts = np.zeros(4)  # as `walk` gives them

    def warm_up(self, optima: list[Optimum]) -> list[State]:
        """Rounds of learning and walking, until the model accepts most of what is proposed."""
        walkers, steps = self._spread_out(optima), _round_steps(self._problem)
        # Longer chains go further into the tails, which the emulator must then know.
        least = min(self._problem.section.draws / 100, 4)
        for number in range(1, _MOST_ROUNDS + 1):
            self._work.expected = self._work.trials + expected_trials(self._problem, number)
            walkers, self.counts = self._without_strays(walkers), np.zeros(4)
            self.learn(walkers)
            walkers = [path[-1] for path in self.walk(walkers, steps, _HEAT)]
            far, leaps = self.counts[::2] / np.maximum(self.counts[1::2], 1)
            step = min(self._guide.step * math.exp(1.5 * (leaps - _LEAPS_TAKEN)), 1.2)
            self._guide = dataclasses.replace(self._guide, step=step)
            if number >= least and far > _GOOD_ENOUGH:
                break
        self.learn(walkers)
        return self._without_strays(walkers)

    def walk(self, states: list[State], steps: int, heat: float) -> list[list[State]]:
        guide, seed = dataclasses.replace(self._guide, heat=heat), self._seed()
        tasks = [
            partial(walk, self._problem, guide, state, steps, [*seed, number])
            for number, state in enumerate(states)
        ]
        walks = self._work.run(tasks, steps)
        for one in walks:
            self._keep(map(State, one["z"], one["logs"]))
            self.counts += one["counts"]
        return list(map(states_of, states, walks))

    def learn(self, walkers: list[State]) -> None:
        problem, size = self._problem, self._problem.priors.size
        usual = np.median([log_posterior(problem, state, _HEAT) for state in walkers])
        z, shortfall = np.array(self._z), usual - np.array(self._densities)
        near = np.flatnonzero(shortfall < size / 2 + 6)
        archive = z[near[-max(near.size // 2, 10 * size) :]]
        centre, deviations = archive.mean(axis=0), archive - archive.mean(axis=0)
        # The last spread counts as a few points, so that no direction is lost.
        scatter = deviations.T @ deviations + size * self._spread.T @ self._spread
        self._spread = np.linalg.cholesky(scatter / (len(archive) + size) + 1e-14 * np.eye(size)).T
        chosen = self._random.permutation(len(z))[:_MOST_LEARNT]
        runs = {
            "z": z[chosen],
            "misses": np.array([self._misses[at] for at in chosen]),
            "weight": 1 / (1 + np.maximum(shortfall[chosen], 0) / 10),
        }
        frame, earlier = (centre, self._spread), self._guide.emulator
        task = partial(trained, problem.errors, runs, frame, earlier, self._seed())
        archive = self._random.permutation(archive)[:_ARCHIVED]
        self._guide = Guide(self._work.run([task], 0)[0], archive, self._guide.step)

    def _spread_out(self, optima: list[Optimum]) -> list[State]:
        """The first walkers: each the best of a cloud about an optimum that may matter."""
        problem, steps = self._problem, _round_steps(self._problem)
        modes = [one for one in optima if one.cost < optima[0].cost + _RIVAL]
        frames = [normal_approximation(problem, modes[at % len(modes)]) for at in range(_WALKERS)]
        self._spread, reach = frames[0][1], np.linspace(0, 1.2, steps)[:, None]
        z = np.concatenate(
            [c + reach * self._random.normal(size=(steps, c.size)) @ spread for c, spread in frames]
        )
        tried = list(map(State, z, self._work.logs(problem, problem.priors.x_of_z(z))))
        best = State(problem.priors.z_of_x(optima[0].x), optima[0].logs)
        self._keep([*tried, best])
        density = partial(log_posterior, problem)
        return [max([*tried[at : at + steps], best], key=density) for at in range(0, len(z), steps)]

    def _without_strays(self, walkers: list[State]) -> list[State]:
        """Walkers that are stuck far below the rest join another."""
        densities = np.array([log_posterior(self._problem, state, _HEAT) for state in walkers])
        good = densities > densities.max() - 12 - 3 * math.sqrt(self._problem.priors.size)
        others = self._random.choice(np.flatnonzero(good), good.size)
        return [walkers[at] for at in np.where(good, np.arange(good.size), others)]

    def _keep(self, tried: Iterable[State]) -> None:
        for state in tried:
            if (density := log_posterior(self._problem, state, _HEAT)) > -np.inf:
                self._z.append(state.z)
                self._misses.append(self._problem.history.misses(state.logs).astype(np.float32))
                self._densities.append(density)

    def _seed(self) -> list[int]:
        self._stage += 1
        return [self._problem.section.seed, 2, self._stage]
