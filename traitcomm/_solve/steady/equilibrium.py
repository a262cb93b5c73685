"""Steady states: a short run to get near one, Newton's method to reach it, and a check."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._errors import NumericalError
from traitcomm._model.model import Model
from traitcomm._model.schedule import Schedule
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.steady.community import Community
from traitcomm._solve.steady.newton import find_environment
from traitcomm._solve.steady.residual import residual
from traitcomm._solve.stepping import Record, integrate, snapshot

TOLERANCE = 1e-10  # 1/year
# Runs from the start, a rough one and then a true one, in stretches of (years, time step). Each
# stretch is followed by a try from the mean of its samples.
_APPROACHES = (((40, 0.5),), ((100, 0.1), (100, 0.1), (200, 0.1), (400, 0.1), (1200, 0.1)))
_SAMPLES = 4


@dataclass(frozen=True)
class Equilibrium:
    community: Community
    environment: FloatArray
    record: Record  # of one save
    replacement: FloatArray  # recruits that a recruit leaves: 1, or less for an excluded group
    residual: float

    @property
    def excluded(self) -> BoolArray:
        return self.environment[self.community.recruits] == 0


def solve_steady(model: Model, schedule: Schedule, near: Equilibrium | None = None) -> Equilibrium:
    """The equilibrium under a one-row schedule. `near` is that of a similar model, tried first.

    Where there are several, it is the one that a run from the model's start heads for.
    """
    community = Community(model, schedule)
    best, saddle = np.inf, None
    for guess in _guesses(community, near):
        if (root := find_environment(community, guess)) is None:
            continue
        found = _equilibrium(community, root.environment)
        best = min(best, found.residual)
        if found.residual < TOLERANCE:
            if not root.is_saddle:
                return found
            saddle = root.environment
    if saddle is not None:
        return _equilibrium(community, saddle)
    reached = f" (the best residual was {best:.1e} a year)" if np.isfinite(best) else ""
    raise NumericalError(
        f"the steady-state solver did not converge{reached}. The community may have no "
        "equilibrium; run it through time to see, or start from a result nearby with run.initial."
    )


def _equilibrium(community: Community, environment: FloatArray) -> Equilibrium:
    replacement = community.respond(environment)[community.recruits]
    record = snapshot(community.engine)
    return Equilibrium(community, environment, record, replacement, residual(community.engine))


def _guesses(community: Community, near: Equilibrium | None) -> Iterator[FloatArray]:
    if near is not None and near.community.recruits == community.recruits:
        yield near.environment.copy()
    model, engine = community.model, community.engine
    for stretches in _APPROACHES:
        state = model.start
        for years, dt in stretches:
            engine.state = state
            steps = round(years / dt / _SAMPLES)
            samples = []
            for _ in range(_SAMPLES):
                stretch = Timeline(0.0, steps * dt, dt, steps, steps)
                integrate(engine, stretch, names=())
                samples.append(community.environment())
            state = engine.state
            yield np.mean(samples[1:], axis=0)
