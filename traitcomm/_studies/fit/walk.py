"""Some steps of one chain, by delayed acceptance.

Each step wanders far over the emulator's posterior by reversible moves. One run of the model then
accepts the end or rejects it, by how much the emulator was wrong there and at the start. The chain
therefore has the model's own posterior, whatever its shape and however poor the emulator.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray, IntArray
from traitcomm._solve.stepping import Progress
from traitcomm._studies.fit import kernels
from traitcomm._studies.fit.emulator import network
from traitcomm._studies.fit.problem import Problem, Trials
from traitcomm._studies.fit.work import Arrays, output
from traitcomm._studies.tasks.outcome import Output

# Short steps and those without the emulator free a chain from where the emulator is wrong.
_MOVES, _MOVE_SHARES = (60, 4, 0), (0.75, 0.22, 0.03)
_HAMILTONIAN_SHARE = 1 / 3
_MOST_LEAPS = 24
_FAR, _NEAR = 3.0, 0.5  # the longest Hamiltonian move, in standard deviations


class State(NamedTuple):
    z: FloatArray
    logs: FloatArray


@dataclass(frozen=True)
class Guide:
    """What the warm-up has learnt."""

    emulator: Arrays
    archive: FloatArray  # points from all over the posterior, whose differences are good jumps
    step: float  # of the leapfrog
    heat: float = 1.0  # the likelihood's power; below 1, chains also see the posterior's fringe


def log_posterior(problem: Problem, state: State, heat: float = 1.0) -> float:
    fit = problem.errors.log_likelihood(problem.history.misses(state.logs))
    return heat * fit - float(state.z @ state.z) / 2


def walk(
    problem: Problem,
    guide: Guide,
    state: State,
    steps: int,
    seed: list[int],
    progress: Progress | None,
) -> Output:
    """It gives every point tried, and `at`: where the chain is after each step, or -1 at first."""
    random, trials = np.random.default_rng(seed), Trials(problem, progress)
    net, errors, size = network(guide.emulator), problem.errors, state.z.size
    room = np.zeros((6, max(net.last.shape)), np.float32)
    fixed = (guide.heat, net, errors.tables, errors.room(), room, np.zeros((3, size)))
    to_y = np.linalg.inv(net.spread)
    density, tried, at = log_posterior(problem, state, guide.heat), list[State](), [-1]
    counts = np.zeros(4)  # far steps and Hamiltonian moves: taken, and tried
    for moves in random.choice(_MOVES, steps, p=_MOVE_SHARES).tolist():
        if moves:
            is_jump: BoolArray = random.random(moves) > _HAMILTONIAN_SHARE
            lengths = guide.step * np.exp(random.uniform(-1.2, 0.4, moves)) * ~is_jump
            reach = _FAR if moves == _MOVES[0] else _NEAR
            longest = min(int(reach / guide.step) + 1, _MOST_LEAPS)
            leaps: IntArray = random.integers(1, longest + 1, moves) * ~is_jump
            jumps, momenta = _jumps(guide, moves, random) @ to_y, random.normal(size=(moves, size))
            pushes, bars = np.where(is_jump[:, None], jumps, momenta), np.log(random.random(moves))
            y = (state.z - net.centre) @ to_y
            rise, taken = kernels.wander(y, pushes, leaps, lengths, bars, *fixed)
            z = net.centre + y @ net.spread
            counts[2:] += taken, int(np.count_nonzero(leaps))
        else:
            z, rise = state.z + _jumps(guide, 1, random)[0], 0.0
        tried.append(State(z, trials.logs(problem.priors.x_of_z(z))))
        found = log_posterior(problem, tried[-1], guide.heat)
        if accepted := np.log(random.random()) < found - density - rise:
            state, density = tried[-1], found
        at.append(len(tried) - 1 if accepted else at[-1])
        counts[:2] += np.array([accepted, 1]) * (moves == _MOVES[0])
    points, logs = zip(*tried, strict=True)
    return output(trials, z=points, logs=logs, at=at[1:], counts=counts)


def states_of(start: State, walked: Arrays) -> list[State]:
    return [
        start if at < 0 else State(walked["z"][at], walked["logs"][at])
        for at in walked["at"].astype(int)
    ]


def _jumps(guide: Guide, count: int, random: np.random.Generator) -> FloatArray:
    """Differential evolution, in some keys or all. A whole difference leads between two modes."""
    size = guide.archive.shape[1]
    first, second = guide.archive[random.integers(len(guide.archive), size=(2, count))]
    moved = random.choice([1, min(2, size), size], (count, 1))
    chosen = random.random((count, size)).argsort(axis=1) < moved
    share = np.where(random.random((count, 1)) < 0.5, 1.0, random.random((count, 1)) / moved**0.5)
    return (first - second) * chosen * share
