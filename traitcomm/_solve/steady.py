"""Steady states: a short run to get near one, Newton's method to reach it, and a check."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._errors import NumericalError
from traitcomm._model.model import Model
from traitcomm._model.schedule import Schedule
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.compiled.layout import Record
from traitcomm._solve.environment import Community
from traitcomm._solve.newton import find_environment
from traitcomm._solve.residual import residual
from traitcomm._solve.stepping import integrate

TOLERANCE = 1e-10  # 1/year
# Stretches of (years, time step), each followed by a try from the mean of its samples.
_APPROACH = ((40, 0.5), (60, 0.25), (100, 0.1), (200, 0.1), (400, 0.1), (800, 0.1))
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
    """The equilibrium under a one-row schedule. `near` is that of a similar model, tried first."""
    community = Community(model, schedule)
    best = np.inf
    for guess in _guesses(community, near):
        environment = find_environment(community, guess)
        if environment is not None:
            replacement = community.respond(environment)[community.recruits]
            record = community.record()
            found = Equilibrium(community, environment, record, replacement, residual(community))
            if found.residual < TOLERANCE:
                return found
            best = min(best, found.residual)
    reached = f" (the best residual was {best:.1e} a year)" if np.isfinite(best) else ""
    raise NumericalError(
        f"the steady-state solver did not converge{reached}. The community may have no "
        "equilibrium; run it through time to see, or start from a result nearby with run.initial."
    )


def _guesses(community: Community, near: Equilibrium | None) -> Iterator[FloatArray]:
    if near is not None and near.community.recruits == community.recruits:
        yield near.environment.copy()
    work = community.engine.work
    numbers, resource = work.numbers.copy(), work.resource.copy()
    for years, dt in _APPROACH:
        work.numbers[:], work.resource[:] = numbers, resource
        steps = round(years / dt / _SAMPLES)
        samples = []
        for _ in range(_SAMPLES):
            stretch = Timeline(0.0, steps * dt, dt, steps, steps)
            integrate(community.model, community.schedule, stretch, engine=community.engine)
            samples.append(community.environment())
        numbers, resource = work.numbers.copy(), work.resource.copy()
        yield np.mean(samples[1:], axis=0)
