"""Effort, temperature, capacity and recruitment noise, as rows that each hold for some steps."""

from typing import NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._errors import InputError, warn
from traitcomm._model.harvest import Harvest, acting_harvest
from traitcomm._model.model import Model
from traitcomm._model.plankton import plankton_factors
from traitcomm._model.realms import ByRealm
from traitcomm._model.rows import ON_STEP, Rows, check_size, years_of
from traitcomm._model.temperature import temperature_factors, temperatures
from traitcomm._scenario.initial import InitialState
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.sections import Noise
from traitcomm._scenario.timeline import FIRST_CALENDAR_YEAR, Timeline

_LONGEST_SEASON = 0.3  # years


class Schedule(NamedTuple):
    first_step: IntArray  # (row), rising from 0
    effort: FloatArray  # (row, gear)
    temperature: FloatArray  # (row), or (row, realm)
    # By the name of what they multiply (see `chain.FORCED`): (row, guild or 1, cell or 1). Those on
    # recruitment are (row, 1, group).
    factors: dict[str, FloatArray | ByRealm]
    harvest: Harvest | None = None  # a rule, whose efforts replace some of these in a run
    held_time: float | None = None  # for a steady state: the time that extensions are told
    has_seasons: bool = False

    def held(self, row: int) -> "Schedule":
        """One row, for ever, and no rule."""
        return self.of_rows(np.array([row]))

    def of_rows(self, rows: IntArray) -> "Schedule":
        """These rows for one step each, and no rule."""
        factors = {name: factor[rows] for name, factor in self.factors.items()}
        steps = np.arange(rows.size, dtype=np.int64)
        return Schedule(steps, self.effort[rows], self.temperature[rows], dict(factors))

    def rows_at(self, steps: IntArray) -> IntArray:
        return np.searchsorted(self.first_step, steps, side="right") - 1


def run_schedule(scenario: Scenario, model: Model, noise: bool = True) -> Schedule:
    """A value for year y acts from y until the next entry. A step that spans a change averages."""
    timeline, groups = scenario._timeline, model.groups.w_inf.size
    harvest = acting_harvest(scenario, model)
    if not (noise and scenario.noise.sigma > 0):
        return calm_schedule(scenario, model, timeline)._replace(harvest=harvest)
    used = noise_used(scenario)
    check_size(int(used + timeline.years), groups)
    new_years = timeline.start - used % 1 + np.arange(timeline.years + 2)
    schedule = calm_schedule(scenario, model, timeline, new_years)
    year = np.floor(used + (schedule.first_step + ON_STEP) * timeline.dt).astype(np.int64)
    yearly = recruitment_factors(scenario.noise, year[-1] + 1, groups)
    schedule.factors["recruitment_factor"] = yearly[year, None]
    return schedule._replace(harvest=harvest)


def warn_of_tables_outside(scenario: Scenario) -> None:
    """Mostly one table counts calendar years, and the run or another table counts from 0."""
    start, end = (line := scenario._timeline).start, line.start + line.years
    by_calendar = start >= FIRST_CALENDAR_YEAR and not isinstance(
        scenario.run.initial, InitialState
    )
    efforts = [(scenario.effort_key(gear), each) for gear, each in scenario.efforts.items()]
    for key, table in (*scenario.forcing._keyed_series, *efforts):
        if not isinstance(table, dict) or len(table) < 2:
            continue
        first, last, is_effort = min(table), max(table), key.endswith(".effort")
        if not is_effort and _is_seasonal(years_of(table)):
            continue  # The run speaks of these.
        is_over = by_calendar and last < FIRST_CALENDAR_YEAR
        # Effort that starts too late is reported as a key without effect.
        if is_over or (first >= end and not is_effort):
            warn(
                f"{key}: its table covers {first:.6g} to {last:.6g}, but the run goes from "
                f"{start:.6g} to {end:.6g}, so its {'last' if is_over else 'first'} value holds "
                "throughout. Check its years, and run.start."
            )


def calm_schedule(
    scenario: Scenario, model: Model, timeline: Timeline, *breaks: FloatArray
) -> Schedule:
    """Effort and forcing over any stretch of time. Rows also begin at the years in `breaks`."""
    efforts = (years_of(each) for each in scenario.efforts.values() if isinstance(each, dict))
    forced, way = _forced_years(scenario), scenario.forcing.interpolation
    for years in filter(_is_seasonal, forced):
        first, last = years[0] - _LONGEST_SEASON, years[-1] + _LONGEST_SEASON
        if timeline.start < first or timeline.start + timeline.years > last:
            warn(
                f"forcing: its seasons run from {years[0]:.6g} to {years[-1]:.6g}. "
                "Beyond that, the first or last season holds all the year round."
            )
            break
    rows = Rows.over(timeline, (*efforts, *breaks), forced, way)
    return _in_rows(scenario, model, rows)._replace(has_seasons=any(map(_is_seasonal, forced)))


def steady_schedule(scenario: Scenario, model: Model) -> Schedule:
    """One row without noise: what acts at the end of the run, held for ever."""
    if acting_harvest(scenario, model):
        raise InputError(
            f"{scenario.name}: a harvest rule acts from year to year, so this cannot be found from "
            'a steady state. Run it through time, or set management.rule = "none" to use the '
            "gears' own efforts."
        )
    warn_of_seasons(scenario, "a steady state holds their mean over the run's last year")
    line = scenario._timeline
    return held_schedule(scenario, model, line.steps)._replace(held_time=line.start + line.years)


def held_schedule(scenario: Scenario, model: Model, step: int) -> Schedule:
    """One row without noise: what acts over this step of the run.

    Seasons are averaged over the run's nearest year, since an endless winter would lose groups.
    """
    line, way, first = scenario._timeline, scenario.forcing.interpolation, np.zeros(1, np.int64)
    rows = Rows(line, np.array([step]), way)
    if not has_seasons(scenario):
        return _in_rows(scenario, model, rows)._replace(first_step=first)
    start = line.start + min(step * line.dt, max(line.years - 1, 0))
    year = Rows(Timeline(start, 1.0, 1.0, 1, 1), first, "hold" if way == "sample" else way)
    return _in_rows(scenario, model, year)._replace(effort=_efforts(scenario, rows))


def warn_of_seasons(scenario: Scenario, instead: str) -> None:
    if has_seasons(scenario):
        warn(f"forcing: has seasons, but {instead}.")


def has_seasons(scenario: Scenario) -> bool:
    return any(map(_is_seasonal, _forced_years(scenario)))


def _efforts(scenario: Scenario, rows: Rows) -> FloatArray:
    effort = np.empty((rows.size, len(scenario.efforts)))
    for gear, series in enumerate(scenario.efforts.values()):
        effort[:, gear] = rows.effort(series)
    return effort


def _in_rows(scenario: Scenario, model: Model, rows: Rows) -> Schedule:
    temperature = temperatures(scenario, rows)
    factors = temperature_factors(scenario, model, rows, temperature)
    capacity = rows.forcing(scenario.forcing.resource_capacity)[:, None, None]
    if scenario.forcing.plankton:
        factors["capacity"] = plankton_factors(scenario, model, rows, capacity[:, 0])
    elif (capacity != 1).any():
        factors["capacity"] = capacity
    return Schedule(rows.first_step, _efforts(scenario, rows), temperature, factors)


def _forced_years(scenario: Scenario) -> list[FloatArray]:
    return [years_of(each) for each in scenario.forcing.series if isinstance(each, dict)]


def _is_seasonal(years: FloatArray) -> bool:
    return years.size > 3 and years[-1] - years[0] < _LONGEST_SEASON * (years.size - 1)


def noise_used(scenario: Scenario) -> float:
    """The years of its own random series that passed before the run, which goes on from there."""
    initial, noise = scenario.run.initial, scenario.noise
    earlier = initial.noise if isinstance(initial, InitialState) else None
    same = earlier and (earlier.seed, earlier.replicate) == (noise.seed, noise.replicate)
    return earlier.years if earlier and same else 0.0


def recruitment_factors(noise: Noise, years: int, groups: int) -> FloatArray:
    """Log-normal factors (year, group) of mean 1, from a stationary first-order autoregression."""
    random = np.random.default_rng(np.random.SeedSequence(noise.seed, spawn_key=(noise.replicate,)))
    deviation = random.standard_normal((years, groups))
    deviation[1:] *= np.sqrt(1 - noise.autocorrelation**2)
    if noise.autocorrelation:
        for year in range(1, years):
            deviation[year] += noise.autocorrelation * deviation[year - 1]
    return np.exp(noise.sigma * deviation - noise.sigma**2 / 2)
