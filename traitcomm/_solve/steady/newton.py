"""Newton's method for an environment that reproduces itself.

Each group must either replace itself or be absent and unable to invade: with y its scaled recruits
and φ its shortfall in replacement, y ≥ 0, φ ≥ 0 and y φ = 0. The Fischer–Burmeister function
y + φ - √(y² + φ²) is zero in just that case, so exclusion needs no guessing. SciPy's
`newton_krylov` takes no such conditions, and cannot keep rates positive.
"""

import math
from typing import NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._solve.steady.community import Community
from traitcomm._solve.steady.derivative import LinearSystem
from traitcomm._solve.stepping import Progress

_MAX_ITERATIONS = 60
_KRYLOV_SIZE = 150
_SOLVED = 2e-14
_AT_ROUNDING = 1e-11  # below this, a step that gains nothing has met rounding error
_LONGEST_STEP = 1.5  # in the logarithm of any field
_SHORTEST_STEP = 1e-3
# Misfits at which a step is near the root, yet is solved for closely enough to show the slopes.
_SLOPES_SEEN = (1e-10, 1e-3)


class _Point(NamedTuple):
    environment: FloatArray
    response: FloatArray
    shortfall: FloatArray
    misfit: FloatArray
    size: float


class Root(NamedTuple):
    environment: FloatArray  # absent groups have exactly no recruits
    is_saddle: bool  # it lies between two outcomes, and no run ends there


def find_environment(
    community: Community, guess: FloatArray, progress: Progress | None = None
) -> Root | None:
    """An equilibrium environment near `guess`, or None."""
    with np.errstate(all="ignore"):
        scale = _recruit_scale(community, guess)
        system = LinearSystem(community, _KRYLOV_SIZE)
        point = _evaluate(community, guess, scale)
        sizes = [point.size]
        slopes: FloatArray = np.ones((1, 1))
        for _ in range(_MAX_ITERATIONS):
            if not point.size > _SOLVED:
                break
            step = _newton_step(system, point, scale)
            if _SLOPES_SEEN[0] < point.size < _SLOPES_SEEN[1]:
                slopes = system.projection()
            # An uphill step is allowed within the recent past, which gets over kinks.
            bar = max(sizes[-4:]) if point.size > _AT_ROUNDING else point.size / 2
            better = _search_along(community, point, step, scale, bar)
            if better is None:
                break
            point = better
            sizes.append(point.size)
            if progress:
                progress(max(-math.log(point.size + _SOLVED), 0), -math.log(_SOLVED))
    if not point.size < _AT_ROUNDING:
        return None
    recruits = point.environment[community.recruits]
    recruits[recruits / scale < point.shortfall] = 0.0
    # A negative real eigenvalue means that some change in recruits feeds on itself.
    eigenvalues = np.linalg.eigvals(np.nan_to_num(slopes))
    return Root(point.environment, bool(np.any((eigenvalues.real < 0) & (eigenvalues.imag == 0))))


def _recruit_scale(community: Community, guess: FloatArray) -> FloatArray:
    """Recruits that would give a group the mean biomass, if it can have so many."""
    one_each = guess.copy()
    one_each[community.recruits] = 1.0
    community.respond(one_each)
    per_recruit = community.engine["numbers"] @ community.engine["w"]
    mean = np.mean(per_recruit * guess[community.recruits])
    scale = np.minimum(mean / per_recruit, community.model.groups.recruitment_scale)
    return np.where(scale > 1e-90, scale, np.minimum(community.model.groups.recruitment_scale, 1))


def _evaluate(community: Community, environment: FloatArray, scale: FloatArray) -> _Point:
    fields, recruits = community.fields, community.recruits
    response = community.respond(environment)
    misfit = np.zeros(community.size)
    misfit[fields] = np.log(
        (environment[fields] + community.slight) / (response[fields] + community.slight)
    )
    share, shortfall = environment[recruits] / scale, -np.log(response[recruits] + 1e-30)
    misfit[recruits] = share + shortfall - np.hypot(share, shortfall)
    size = float(np.sqrt(misfit @ misfit / misfit.size))
    return _Point(environment, response, shortfall, misfit, size)


def _newton_step(system: LinearSystem, point: _Point, scale: FloatArray) -> FloatArray:
    recruits = system.community.recruits
    share = point.environment[recruits] / scale
    radius = np.hypot(share, point.shortfall) + 1e-300
    weight = (1 - point.shortfall / radius) / (point.response[recruits] + 1e-30)
    system.linearise(point.environment, point.response, scale, 1 - share / radius, weight)
    tolerance = min(max(point.size, _SOLVED / 10 / point.size, 1e-6), 0.01)
    return system.solve(-point.misfit, tolerance)[0]


def _search_along(
    community: Community, point: _Point, step: FloatArray, scale: FloatArray, bar: float
) -> _Point | None:
    fields, recruits, start = community.fields, community.recruits, point.environment
    length = min(1.0, _LONGEST_STEP / np.abs(step[fields]).max())
    while length > (_SHORTEST_STEP if point.size > _AT_ROUNDING else 0.9):
        environment = start.copy()
        environment[fields] += (start[fields] + community.slight) * np.expm1(length * step[fields])
        environment[recruits] = np.maximum(start[recruits] + length * scale * step[recruits], 0)
        trial = _evaluate(community, environment, scale)
        if trial.size < (1 - 1e-3 * length) * bar:
            return trial
        length /= 2
    return None
