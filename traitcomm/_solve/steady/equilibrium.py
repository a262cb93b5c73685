"""Steady states: a short run to get near one, Newton's method to reach it, and a check."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._errors import NumericalError
from traitcomm._model.model import Model, State
from traitcomm._model.schedule import Schedule
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.progress import parts
from traitcomm._solve.steady.community import Community
from traitcomm._solve.steady.newton import find_environment
from traitcomm._solve.steady.residual import residual
from traitcomm._solve.stepping import Progress, Record, integrate, snapshot

TOLERANCE = 1e-10  # 1/year
# Runs from the start, a rough one and then a true one, in stretches of (years, time step). Each
# stretch is followed by a try from the mean of its samples.
_APPROACHES = (((40, 0.5),), ((100, 0.1), (100, 0.1), (200, 0.1), (400, 0.1), (1200, 0.1)))
_SAMPLES = 4
_SEED = 1e-3  # of the other groups' density
_FAR = 20.0  # as a factor in a group's recruits


@dataclass(frozen=True)
class Equilibrium:
    community: Community
    environment: FloatArray
    record: Record  # of one save
    replacement: FloatArray  # recruits that a recruit leaves: 1, or less for an excluded group
    residual: float
    far_from_run: bool = False  # so that a run may be heading elsewhere

    @property
    def excluded(self) -> BoolArray:
        return self.environment[self.community.recruits] == 0


def solve_steady(
    model: Model,
    schedule: Schedule,
    near: Equilibrium | None = None,
    progress: Progress | None = None,
) -> Equilibrium:
    """The equilibrium under a one-row schedule. `near` is that of a similar model, tried first.

    Where there are several, it is as a rule the one that a run from the model's start heads for.
    """
    community = Community(model, schedule)
    alike = near is not None and near.community.recruits == community.recruits
    return settle(community, near.environment if near and alike else None, progress)


def settle(
    community: Community, near: FloatArray | None = None, progress: Progress | None = None
) -> Equilibrium:
    """As `solve_steady`, for a community that is there already. `near` is an environment."""
    approaching, solving = parts(progress, 1, 1)
    best, saddle = np.inf, None
    for guess in _guesses(community, near, approaching):
        from_run = guess[community.recruits] * community.model.start.abundance.any(axis=1)
        if (root := find_environment(community, guess, solving)) is None:
            continue
        far = bool((root.environment[community.recruits] > _FAR * from_run).any())
        found = _equilibrium(community, root.environment, far)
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


def _equilibrium(community: Community, environment: FloatArray, far: bool = False) -> Equilibrium:
    replacement = community.respond(environment)[community.recruits]
    record = snapshot(community.engine)
    return Equilibrium(community, environment, record, replacement, residual(community.engine), far)


def _guesses(
    community: Community, near: FloatArray | None, progress: Progress | None
) -> Iterator[FloatArray]:
    if near is not None:
        yield near.copy()
    model, engine = community.model, community.engine
    for stretches, state in zip(_APPROACHES, (model.start, _seeded(model)), strict=True):
        for years, dt in stretches:
            engine.state = state
            steps = round(years / dt / _SAMPLES)
            samples = []
            for sampling in parts(progress, *[1] * _SAMPLES):
                stretch = Timeline(0.0, steps * dt, dt, steps, steps)
                integrate(engine, stretch, sampling, names=())
                samples.append(community.environment())
            state = engine.state
            yield np.mean(samples[1:], axis=0)


def _seeded(model: Model) -> State:
    """The start, with a few of each group that it lacks: one that can invade must be let in."""
    fish = model.start.abundance
    born = np.arange(model.grid.size) >= model.entry_cell[:, None]
    seed = _SEED * fish.sum(axis=0) * born * model.lives
    return replace(model.start, abundance=np.where(fish.any(axis=1, keepdims=True), fish, seed))
