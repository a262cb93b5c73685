"""Whether a state still moves, and how, found by stepping on from it under constant forcing."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._model.model import Model
from traitcomm._model.schedule import Schedule
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.engine import Engine
from traitcomm._solve.stepping import integrate, operations_per_step

SETTLED = 1e-4  # relative change in biomass, 1/year: a per cent in a century
FOLLOWED_YEARS = 200.0
_AFFORDABLE, _OVERHEAD = 1e9, 3000  # operations: in all, and those that any step costs
_STEP_DIVISIONS = (2, 5, 10, 25, 50, 100)  # which leave a decimal step a short decimal
_NUDGE = 0.01
_GLIMPSE_STEPS = 10
_SAMPLE_YEARS = 0.1
_VALUES_AT_ONCE = 2_000_000
_UNDAMPED = 0.7  # of the range in the half before
_LEAST_SWING = 1e-3  # relative
_RINGING_TURNS, _LEAST_TURN = 20, 1e-7


class Swing(NamedTuple):
    group: int  # that swings most
    period: float
    ratio: float  # of its greatest biomass to its least


def drift(engine: Engine, dt: float) -> FloatArray:
    """Each group's fastest relative change in biomass (1/year) over the next few steps.

    Every step counts, since saved states can miss a cycle whose period divides their spacing.
    """
    biomass = _biomass(engine, Timeline(0.0, _GLIMPSE_STEPS * dt, dt, _GLIMPSE_STEPS, 1))
    rates = np.diff(np.log(np.maximum(biomass, 1e-300)), axis=0) / dt
    return np.take_along_axis(rates, np.abs(rates).argmax(axis=0)[None], axis=0)[0]


def component_drift(engine: Engine, dt: float) -> FloatArray:
    """The relative change (1/year) in each part of the users' components over the next step."""
    amounts = integrate(engine, Timeline(0.0, dt, dt, 1, 1), names=["abundance"])["components"]
    return np.diff(np.log(np.maximum(amounts, 1e-300)), axis=0)[0] / dt


def followed(
    engine: Engine, dt: float, years: float, weights: FloatArray | float = 1.0
) -> tuple[FloatArray, float]:
    """Biomass (time, group) from the engine's state on, and the time between samples.

    `weights` (group, cell) make it another sum over size, such as a catch rate.
    """
    steps_per_save = max(round(_SAMPLE_YEARS / dt), 1)
    interval = steps_per_save * dt
    saves = max(min(_VALUES_AT_ONCE // engine.model.groups.maturity.size, 100), 1)
    piece = Timeline(0.0, saves * interval, dt, saves * steps_per_save, steps_per_save)
    pieces = max(round(years / piece.years), 1)
    return np.concatenate([_biomass(engine, piece, weights)[1:] for _ in range(pieces)]), interval


def lasting_swing(biomass: FloatArray, interval: float, present: BoolArray) -> Swing | None:
    """The greatest swing that goes to and fro in both halves of a series, and does not die down."""
    early, late = np.array_split(np.log(np.maximum(biomass, 1e-300)), 2)
    ranges = np.ptp(late, axis=0)
    lasting = present & (ranges > np.maximum(_UNDAMPED * np.ptp(early, axis=0), _LEAST_SWING))
    for group in sorted(np.flatnonzero(lasting), key=lambda group: -ranges[group]):
        rises = [_rises(half[:, group]) for half in (early, late)]
        if min(map(len, rises)) >= 2:
            period = float(np.diff(rises[1]).mean()) * interval
            return Swing(int(group), period, math.exp(min(ranges[group], 700)))
    return None


def rings(biomass: FloatArray) -> bool:
    """Whether a group in a series (time, group) goes to and fro many times, however faintly."""
    changes = np.diff(np.log(np.maximum(biomass, 1e-300)), axis=0)
    turns = (changes[1:] * changes[:-1] < 0) & (np.abs(np.diff(changes, axis=0)) > _LEAST_TURN)
    return bool((turns.sum(axis=0) >= _RINGING_TURNS).any())


def affordable_years(engine: Engine, dt: float) -> float:
    """How far one may look ahead in about a second."""
    return dt * _AFFORDABLE / (operations_per_step(engine.convolutions, engine.model) + _OVERHEAD)


def settling_step(model: Model, schedule: Schedule, dt: float, present: BoolArray) -> float | None:
    """A shorter step with which a run from the model's start stops swinging, if one is in reach."""
    # A start on the equilibrium could stay there, by rounding, at a step that makes it unstable.
    start = replace(model.start, abundance=model.start.abundance * (1 + _NUDGE))
    for division in _STEP_DIVISIONS:
        engine, step = Engine(model, schedule), dt / division
        engine.state = start
        if affordable_years(engine, step) < FOLLOWED_YEARS:
            break
        biomass, _ = followed(engine, step, FOLLOWED_YEARS)
        late = np.log(np.maximum(biomass[-len(biomass) // 10 :, present], 1e-300))
        # A slow trend is no swing, so count only the ground that is covered twice.
        retraced = np.abs(np.diff(late, axis=0)).sum(axis=0) - np.abs(late[-1] - late[0])
        if retraced.max() < _LEAST_SWING:
            return step
    return None


def _rises(signal: FloatArray) -> FloatArray:
    return np.flatnonzero(np.diff((signal >= signal.mean()) * 1.0) > 0) * 1.0


def _biomass(engine: Engine, timeline: Timeline, weights: FloatArray | float = 1.0) -> FloatArray:
    grid = engine.model.grid
    abundance = integrate(engine, timeline, names=["abundance"])["abundance"]
    return (abundance * weights) @ (grid.w * grid.dw)
