"""Effort, temperature, capacity and recruitment noise, as rows that each hold for some steps."""

from typing import NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._errors import InputError
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.sections import Noise
from traitcomm._scenario.series import YearlyValue
from traitcomm._scenario.timeline import Timeline

# The columns of Schedule.factors.
INTAKE, CLEARANCE, METABOLISM, MORTALITY, CAPACITY = range(5)
_ON_STEP = 1e-6


class Schedule(NamedTuple):
    first_step: IntArray  # (row), rising from 0
    effort: FloatArray  # (row, gear)
    factors: FloatArray  # (row, column)
    recruitment: FloatArray  # (row, group): a factor on recruits
    temperature: FloatArray  # (row)

    def rows_at(self, steps: IntArray) -> IntArray:
        return np.searchsorted(self.first_step, steps, side="right") - 1


def run_schedule(scenario: Scenario, groups: int) -> Schedule:
    """A value for year y acts from y until the next entry. A step that spans a change averages."""
    timeline, forcing = scenario._timeline, scenario.forcing
    series = (*scenario.efforts.values(), forcing.temperature, forcing.resource_capacity)
    changes = [np.array(list(table)) for table in series if isinstance(table, dict)]
    if scenario.noise.sigma > 0:
        if 8 * groups * timeline.years > MAX_OUTPUT_BYTES / 10:
            raise InputError(f"{scenario.name}: run.years: too many years of noise to hold.")
        changes.append(timeline.start + np.arange(timeline.years + 1))
    first_step = np.zeros(1, dtype=np.int64)
    if changes:
        at = _in_steps(np.concatenate(changes), timeline)
        at = at[(at > 0) & (at <= timeline.steps)]
        first_step = np.unique(np.concatenate(([0], np.floor(at), np.ceil(at)))).astype(np.int64)

    def by_row(value: YearlyValue, before: float | None = None) -> FloatArray:
        if not isinstance(value, dict):
            return np.full(first_step.size, value)
        years, values = np.array(list(value.items())).T
        return _step_means(_in_steps(years, timeline), values, first_step, before)

    effort = np.empty((first_step.size, len(scenario.efforts)))
    for gear, value in enumerate(scenario.efforts.values()):
        effort[:, gear] = by_row(value, before=0.0)
    given = forcing.temperature
    temperature = by_row(forcing.reference_temperature if given is None else given)
    q10 = (forcing.q10_intake, forcing.q10_clearance, forcing.q10_metabolism, forcing.q10_mortality)
    warming = (temperature - forcing.reference_temperature) / 10
    factors = np.empty((first_step.size, 5))
    with np.errstate(over="ignore"):
        factors[:, :CAPACITY] = np.array([own or forcing.q10 for own in q10]) ** warming[:, None]
    factors[:, CAPACITY] = by_row(forcing.resource_capacity)
    recruitment: FloatArray = np.ones((first_step.size, groups))
    if scenario.noise.sigma > 0:
        year = np.floor((first_step + _ON_STEP) * timeline.dt).astype(np.int64)
        recruitment = recruitment_factors(scenario.noise, year[-1] + 1, groups)[year]
    return Schedule(first_step, effort, factors, recruitment, temperature)


def steady_schedule(scenario: Scenario, groups: int) -> Schedule:
    """One row without noise: what acts at the end of the run, held for ever."""
    calm = scenario.model_copy(update={"noise": Noise()}) if scenario.noise.sigma else scenario
    _, *columns = run_schedule(calm, groups)
    return Schedule(np.zeros(1, dtype=np.int64), *(column[-1:].copy() for column in columns))


def recruitment_factors(noise: Noise, years: int, groups: int) -> FloatArray:
    """Log-normal factors (year, group) of mean 1, from a stationary first-order autoregression."""
    random = np.random.default_rng(np.random.SeedSequence(noise.seed, spawn_key=(noise.replicate,)))
    deviation = random.standard_normal((years, groups))
    deviation[1:] *= np.sqrt(1 - noise.autocorrelation**2)
    if noise.autocorrelation:
        for year in range(1, years):
            deviation[year] += noise.autocorrelation * deviation[year - 1]
    return np.exp(noise.sigma * deviation - noise.sigma**2 / 2)


def _in_steps(years: FloatArray, timeline: Timeline) -> FloatArray:
    steps = (years - timeline.start) / timeline.dt
    return np.where(np.abs(steps - np.rint(steps)) < _ON_STEP, np.rint(steps), steps)


def _step_means(
    starts: FloatArray, values: FloatArray, steps: IntArray, before: float | None
) -> FloatArray:
    """The mean of a staircase over each of `steps`. Until it starts it is `before`, or level."""
    levels = np.concatenate(([values[0] if before is None else before], values))
    means = levels[np.searchsorted(starts, steps, side="right")]
    for start, rise in zip(starts, np.diff(levels), strict=True):
        if start % 1:
            means[steps == np.floor(start)] += rise * (1 - start % 1)
    return means
