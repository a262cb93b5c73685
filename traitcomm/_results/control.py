"""Harvest rules as users meet them: one written in Python, and what any rule leaves in a result."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._files.names import known_name
from traitcomm._model.harvest import Harvest, plan_harvest
from traitcomm._model.model import Model, State
from traitcomm._results.dataset import coordinates
from traitcomm._results.variables import standard
from traitcomm._scenario.management import Management
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.control import Controller

# `rule(year, state)` returns efforts by gear name.
Rule = Callable[[Any, xr.Dataset], Mapping[str, float]]

_RECORDED_AS = "control"


def python_harvest(scenario: Scenario, model: Model, rule: Rule) -> Harvest:
    """The scenario's start, lag and errors, with this rule in the place of its own."""
    if not callable(rule):
        raise InputError(
            f"control: must be a function rule(year, state), not {rule!r:.60}. A rule of the "
            "scenario is chosen with the key management.rule."
        )
    if not model.gears:
        raise InputError(f"{scenario.name}: has no gear for a rule to control.")
    harvest = plan_harvest(scenario, model, None)
    return harvest._replace(adviser=_Adviser(rule, model, harvest))


class _Adviser:
    def __init__(self, rule: Rule, model: Model, harvest: Harvest) -> None:
        self._rule, self._model, self._harvest = rule, model, harvest
        self._years = harvest.years
        self._labels = xr.Dataset(coords=coordinates(model)).coords
        self._states: deque[State] = deque(maxlen=harvest.lag + 1)
        self._advice = np.full(len(model.gears), np.nan)

    def __call__(
        self, number: int, state: State, effort: FloatArray, landings: FloatArray
    ) -> FloatArray:
        self._states.append(state)
        if number >= self._harvest.first_year:
            year = float(self._years[number])
            seen = self._seen(number, effort, landings if number else landings * np.nan)
            answer = self._rule(int(year) if year.is_integer() else year, seen)
            try:
                self._take(answer)
            except InputError as error:
                raise InputError(f"control: in year {year:g}, {error}") from None
        return self._advice

    def _seen(self, number: int, effort: FloatArray, landings: FloatArray) -> xr.Dataset:
        model, state = self._model, self._states[0]
        abundance = state.abundance * self._harvest.observation_error[number, :, None]
        mass = model.grid.w * model.grid.dw
        values: dict[str, tuple[str | tuple[str, ...], Any]] = {
            "biomass": ("group", abundance @ mass),
            "ssb": ("group", (abundance * model.groups.maturity) @ mass),
            "abundance": (("group", "w"), abundance),
            "effort": ("gear", effort),
            "landings": ("group", landings),
            "time": ((), self._years[number + 1 - len(self._states)]),
        }
        return xr.Dataset(
            {name: standard(name, *own) for name, own in values.items()}, self._labels
        )

    def _take(self, answer: Any) -> None:
        gears = self._model.gears
        if isinstance(answer, xr.DataArray) and answer.dims == ("gear",):
            answer = answer.to_series()
        if not hasattr(answer, "items"):
            example = {gears[0]: 0.3}
            raise InputError(f"the rule must return efforts as in {example}, not {answer!r:.60}.")
        for given, value in answer.items():
            gear = known_name(str(given), gears, "gear")
            effort = value.item() if getattr(value, "size", None) == 1 else value
            if not (isinstance(effort, Real) and 0 <= float(effort) < math.inf):
                raise InputError(
                    f"the effort of {gear} must be a finite number from 0 up, not {effort!r:.60}."
                )
            self._advice[gears.index(gear)] = effort


def with_advice_recorded(scenario: Scenario, controller: Controller) -> Scenario:
    """A scenario that repeats a run under a Python rule, without that rule."""
    years, gears = controller.harvest.years, controller.engine.model.gears
    rule = {
        gear: {"effort": dict(zip(years[given].tolist(), advice[given].tolist(), strict=True))}
        for gear, advice in zip(gears, controller.advice.T, strict=True)
        if (given := np.isfinite(advice)).any()
    }
    section = (scenario.management or Management()).model_dump(mode="json", exclude_none=True)
    section |= {"rule": _RECORDED_AS, "rules": section["rules"] | {_RECORDED_AS: rule}}
    return scenario.model_copy(update={"management": section})


def yearly_variables(controller: Controller) -> dict[str, xr.Variable]:
    """What the rule saw, advised and did in each year, whichever times are saved."""
    is_quota = controller.harvest.is_quota
    by_gear = {
        "yearly_effort": controller.effort,
        "advised_effort": np.where(is_quota, np.nan, controller.advice),
    }
    if is_quota.any():
        by_gear |= {
            "advised_quota": np.where(is_quota, controller.advice, np.nan),
            "quota": np.where(is_quota, controller.aim, np.nan),
            "quota_landings": controller.landed,
            "quota_missed": controller.missed,
        }
    return {
        "year": standard("year", "year", controller.harvest.years),
        "observed_ssb": standard("observed_ssb", ("year", "group"), controller.observed_ssb),
        **{name: standard(name, ("year", "gear"), values) for name, values in by_gear.items()},
    }
