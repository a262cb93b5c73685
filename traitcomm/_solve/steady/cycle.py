"""What a community does in the long run, where it does not rest at its equilibrium."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._model.model import Model
from traitcomm._model.schedule import Schedule
from traitcomm._solve.engine import Engine
from traitcomm._solve.motion import followed
from traitcomm._solve.stepping import Progress

_STRETCH_YEARS = 200.0
_MAX_STRETCHES = 30
_AT_REST = 1e-6  # relative range
_REPEATS = 0.01  # of the range
_STEADY_RANGE = 1e-3


@dataclass(frozen=True)
class LongRun:
    """Biomass (time, group) over one period, or over the last stretch where there is none."""

    behaviour: Literal["periodic", "irregular", "settles"]
    period: float
    times: FloatArray
    biomass: FloatArray


def follow_long_run(
    model: Model, schedule: Schedule, dt: float, progress: Progress | None = None
) -> LongRun:
    """Run from the model's start until the motion repeats itself, or dies out."""
    engine, earlier_span = Engine(model, schedule), np.inf
    for stretch in range(_MAX_STRETCHES):
        biomass, interval = followed(engine, dt, _STRETCH_YEARS)
        times = interval * np.arange(len(biomass))
        present = biomass[:, biomass.max(axis=0) > 1e-9 * biomass.max()]
        span = np.ptp(present, axis=0).max(initial=0.0)
        if span <= _AT_REST * biomass.max():
            return LongRun("settles", np.nan, times, biomass)
        if abs(span - earlier_span) < _STEADY_RANGE * span and (turn := _one_turn(present)):
            first, last = turn
            within = np.arange(int(first), round(last - first) + int(first))
            return LongRun(
                "periodic", (last - first) * interval, times[: within.size], biomass[within]
            )
        earlier_span = span
        if progress:
            progress(stretch + 1, _MAX_STRETCHES)
    return LongRun("irregular", np.nan, times, biomass)


def _one_turn(biomass: FloatArray) -> tuple[float, float] | None:
    """Sample positions one period apart: the most variable group rises through its mean at both,
    and all groups are as they were."""
    spans = np.ptp(biomass, axis=0)
    signal = biomass[:, spans.argmax()] - biomass[:, spans.argmax()].mean()
    before = np.flatnonzero((signal[:-1] < 0) & (signal[1:] >= 0))
    share = signal[before] / (signal[before] - signal[before + 1])
    states = biomass[before] + share[:, None] * (biomass[before + 1] - biomass[before])
    crossings = before + share
    for lag in range(1, (len(states) + 1) // 2):
        if np.abs(states[lag:] - states[:-lag]).max() < _REPEATS * spans.max():
            period = np.mean(crossings[lag:] - crossings[:-lag])
            return float(crossings[0]), float(crossings[0] + period)
    return None
