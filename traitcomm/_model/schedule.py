"""Effort, temperature, capacity and recruitment noise, as rows that each hold for some steps."""

from typing import NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._errors import InputError
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._model.model import Model
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.sections import Noise
from traitcomm._scenario.series import YearlyValue
from traitcomm._scenario.timeline import Timeline

_ON_STEP = 1e-6


class Schedule(NamedTuple):
    first_step: IntArray  # (row), rising from 0
    effort: FloatArray  # (row, gear)
    temperature: FloatArray  # (row)
    # By the name of what they multiply (see `chain.FORCED`): (row, guild or 1, cell or 1). Those on
    # recruitment are (row, 1, group).
    factors: dict[str, FloatArray]

    def held(self, row: int) -> "Schedule":
        """One row, for ever."""
        factors = {name: factor[[row]] for name, factor in self.factors.items()}
        return Schedule(self.first_step[:1], self.effort[[row]], self.temperature[[row]], factors)

    def rows_at(self, steps: IntArray) -> IntArray:
        return np.searchsorted(self.first_step, steps, side="right") - 1


def run_schedule(scenario: Scenario, model: Model, noise: bool = True) -> Schedule:
    """A value for year y acts from y until the next entry. A step that spans a change averages."""
    timeline, forcing = scenario._timeline, scenario.forcing
    groups, noisy = model.groups.w_inf.size, noise and scenario.noise.sigma > 0
    series = (*scenario.efforts.values(), forcing.temperature, forcing.resource_capacity)
    changes = [np.array(list(table)) for table in series if isinstance(table, dict)]
    if noisy:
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
    q10 = {
        "max_intake": forcing.q10_intake,
        "clearance": forcing.q10_clearance,
        "metabolism": forcing.q10_metabolism,
        "background_mortality": forcing.q10_mortality,
    }
    warming = (temperature - forcing.reference_temperature) / 10
    with np.errstate(over="ignore"):
        by_name: dict[str, FloatArray] = {
            name: (own or forcing.q10) ** warming for name, own in q10.items()
        }
    by_name["capacity"] = by_row(forcing.resource_capacity)
    factors = {name: rows[:, None, None] for name, rows in by_name.items() if (rows != 1).any()}
    if noisy:
        year = np.floor((first_step + _ON_STEP) * timeline.dt).astype(np.int64)
        yearly = recruitment_factors(scenario.noise, year[-1] + 1, groups)
        factors["recruitment_factor"] = yearly[year, None]
    return Schedule(first_step, effort, temperature, factors)


def steady_schedule(scenario: Scenario, model: Model) -> Schedule:
    """One row without noise: what acts at the end of the run, held for ever."""
    return run_schedule(scenario, model, noise=False).held(-1)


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
