"""A harvest rule as arrays by year and gear, with the errors that it will meet."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray, IntArray
from traitcomm._errors import InputError, warn
from traitcomm._files.names import known_name
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._model.model import Model, State
from traitcomm._scenario.keys import join_key
from traitcomm._scenario.management import GearRule, Management
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.series import YearlyValue
from traitcomm._scenario.timeline import FIRST_CALENDAR_YEAR, Timeline

EVERY_GROUP = -1
_GREATEST_MORTALITY = 5.0  # 1/year, in pursuit of a quota
_SAME_TIME = 1e-9
# Recruitment has the stream that is named by the replicate alone.
_OBSERVATION_STREAM, _IMPLEMENTATION_STREAM = 1, 2

# Of the year's number, its first state, and the effort (gear) and landings (group) of the year
# before. It gives the effort to advise for each gear, or NaN.
Adviser = Callable[[int, State, FloatArray, FloatArray], FloatArray]


class Harvest(NamedTuple):
    """Years are counted from the start of the run. Arrays are (gear) where nothing is said."""

    timeline: Timeline
    steps_per_year: int
    first_year: int
    lag: int
    level: FloatArray  # (year, gear): effort or quota; NaN leaves the schedule's effort
    is_quota: BoolArray
    group: IntArray
    trigger: FloatArray  # 0 for none
    limit: FloatArray
    relative: BoolArray
    max_change: FloatArray
    max_effort: FloatArray
    observation_error: FloatArray  # (year, group): factors of mean 1
    implementation_error: FloatArray  # (year, gear)
    unfished_ssb: FloatArray | None = None  # (group), where it is known already
    adviser: Adviser | None = None  # takes the place of `level`

    @property
    def years(self) -> FloatArray:
        """The time at which each year starts."""
        return self.timeline.start + np.arange(len(self.level), dtype=float)

    @property
    def spans(self) -> FloatArray:
        """The last year may be cut short."""
        return np.minimum(1.0, self.timeline.years - np.arange(len(self.level)))


def acting_harvest(scenario: Scenario, model: Model) -> Harvest | None:
    """The rule that a run of this scenario follows, if it rules any gear."""
    section = scenario.management
    if section is None or section.acting is None or not section.rules[section.acting]:
        return None
    return plan_harvest(scenario, model, section.acting)


def plan_harvest(scenario: Scenario, model: Model, name: str | None) -> Harvest:
    """Without a `name`, no gear is ruled."""
    section, timeline = scenario.management or Management(), scenario._timeline
    groups, gears = model.groups.w_inf.size, len(model.gears)
    steps_per_year = round(1 / timeline.dt)
    if not math.isclose(steps_per_year * timeline.dt, 1, rel_tol=_SAME_TIME):
        raise InputError(
            f"{scenario.name}: run.dt: a rule decides yearly, so a year must be a whole number of "
            f"steps. Use run.dt = {1 / math.ceil(1 / timeline.dt):.10g}."
        )
    count = -(-timeline.steps // steps_per_year)
    if 8 * (groups + gears) * count > MAX_OUTPUT_BYTES / 50:
        raise InputError(f"{scenario.name}: run.years: too many years of a rule to hold.")
    years = timeline.start + np.arange(count) + _SAME_TIME
    first_year = 0 if section.start is None else int(np.searchsorted(years, section.start))
    if first_year == count:
        raise InputError(
            f"{scenario.name}: management.start: the last year of the run starts in "
            f"{timeline.start + count - 1:g}, before {section.start:g}. Raise run.years."
        )
    if section.start is not None and section.start < FIRST_CALENDAR_YEAR <= timeline.start:
        warn(
            f"management.start: {section.start:g} is long before the run starts, in "
            f"{timeline.start:g}, so the rules act from then. Give a calendar year."
        )
    harvest = Harvest(
        timeline, steps_per_year, first_year, section.lag,
        level=np.full((count, gears), np.nan),
        is_quota=np.zeros(gears, dtype=bool),
        group=np.full(gears, EVERY_GROUP),
        trigger=np.zeros(gears),
        limit=np.zeros(gears),
        relative=np.zeros(gears, dtype=bool),
        max_change=np.full(gears, np.inf),
        max_effort=np.full(gears, np.inf),
        observation_error=_errors(
            scenario, _OBSERVATION_STREAM, section.observation_error, count, groups
        ),
        implementation_error=_errors(
            scenario, _IMPLEMENTATION_STREAM, section.implementation_error, count, gears
        ),
    )  # fmt: skip
    for given, rule in section.rules[name].items() if name is not None else ():
        try:
            _enter(harvest, model, model.gears.index(known_name(given, model.gears, "gear")), rule)
        except InputError as error:
            key = join_key(("management", "rules", str(name), given))
            raise InputError(f"{scenario.name}: {key}: {error}") from None
    return harvest


def group_position(model: Model, group: str | int) -> int:
    """Of a species by its name, or of a group by its number."""
    names, w_inf = model.groups.names, model.groups.w_inf
    if names is not None:
        return names.index(known_name(str(group), names, "group"))
    if not str(group).strip().isdecimal() or int(group) >= w_inf.size:
        raise InputError(
            f"there is no group {group}. They are numbered from 0 ({w_inf[0]:.3g} g) to "
            f"{w_inf.size - 1} ({w_inf[-1]:g} g)."
        )
    return int(group)


def _enter(harvest: Harvest, model: Model, gear: int, rule: GearRule) -> None:
    given = rule.quota if rule.effort is None else rule.effort
    assert given is not None
    ruled = slice(harvest.first_year, None)
    harvest.level[ruled, gear] = _in_force(given, harvest.years[ruled])
    if np.isnan(harvest.level[-1, gear]):
        raise InputError(f"its table starts after the last year of the run, {harvest.years[-1]:g}.")
    since = np.array([*given] if isinstance(given, dict) else []) - harvest.years[ruled][0]
    within = (since > 0) & (since < len(harvest.years[ruled]))
    for year in since[within & (np.abs(since - np.rint(since)) > _SAME_TIME)][:1]:
        warn(
            f"management.rules: a rule decides once a year, so the entry of {model.gears[gear]} "
            f"for {harvest.years[ruled][0] + year:.7g} waits for the next, as do any like it."
        )
    counted: int | slice = slice(None)
    if rule.group is not None:
        counted = harvest.group[gear] = group_position(model, rule.group)
    if rule.trigger is not None:
        harvest.trigger[gear], harvest.limit[gear] = rule.trigger, rule.limit
        harvest.relative[gear] = rule.relative
    harvest.max_change[gear] = rule.max_change or np.inf
    if rule.quota is not None:
        if not (model.landed_selectivity[gear] * model.lives)[counted].any():
            caught = "anything" if rule.group is None else rule.group
            raise InputError(f"has a quota, but this gear does not land {caught}.")
        greatest = _GREATEST_MORTALITY / (model.selectivity[gear] * model.lives)[counted].max()
        harvest.is_quota[gear], harvest.max_effort[gear] = True, rule.max_effort or greatest


def _in_force(value: YearlyValue, years: FloatArray) -> FloatArray:
    if not isinstance(value, dict):
        return np.full(years.size, value)
    entries = np.searchsorted(list(value), years + _SAME_TIME)
    return np.array([np.nan, *value.values()])[entries]


def _errors(scenario: Scenario, stream: int, sigma: float, *shape: int) -> FloatArray:
    if not sigma:
        return np.ones(shape)
    seed = np.random.SeedSequence(scenario.noise.seed, spawn_key=(scenario.noise.replicate, stream))
    return np.exp(sigma * np.random.default_rng(seed).standard_normal(shape) - sigma**2 / 2)
