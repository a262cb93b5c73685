"""One scenario at other numerical settings, and how far its outputs lie from a reference."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._errors import InputError
from traitcomm._model.build import build_model
from traitcomm._results.reopen import state_at
from traitcomm._results.run import simulate
from traitcomm._results.sensitivity import OUTPUTS
from traitcomm._results.steady import steady_state
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.engine import build_engine
from traitcomm._solve.stepping import Progress, operations_per_step
from traitcomm._studies.presence import excluded_groups

ORDER = {"upwind": 1, "second_order": 2}
_AFFORDABLE = 1e10  # operations: some seconds
_STEPS_IN_A_STEADY_STATE = 1000
_USUAL_TRIALS = 14


class Setting(NamedTuple):
    scheme: str
    cells: float = 1.0  # for each cell of the scenario
    steps: int = 1  # for each of its time steps
    groups: int | None = None


@dataclass(frozen=True)
class Outcome:
    values: FloatArray  # (output, group)
    excluded: BoolArray

    def error_against(self, truth: "Outcome") -> FloatArray:
        """Relative error; 1 for a group that should be absent, and NaN for one that both lack."""
        with np.errstate(invalid="ignore", divide="ignore"):
            error = np.where(truth.values > 0, self.values / truth.values - 1, np.sign(self.values))
        error = np.where(truth.excluded, 1.0, error)
        nothing = (truth.excluded & self.excluded) | ((truth.values == 0) & (self.values == 0))
        return np.where(nothing, math.nan, error)

    def beyond(self, coarse: "Outcome", order: float) -> "Outcome":
        """Richardson's extrapolation from a setting twice as coarse, in logarithms."""
        both = (self.values > 0) & (coarse.values > 0) & ~self.excluded & ~coarse.excluded
        ratio = np.divide(self.values, coarse.values, out=np.ones_like(self.values), where=both)
        return Outcome(self.values * ratio ** (1 / (2**order - 1)), self.excluded)


class Trials:
    """Outcomes by setting, each computed once."""

    def __init__(self, scenario: Scenario, steady: bool, progress: Progress | None) -> None:
        self.scenario, self.steady, self._progress = scenario, steady, progress
        self.model = build_model(scenario)
        self.own = Setting(scenario.grid.scheme)
        self._done: dict[Setting, Outcome] = {}

    def __getitem__(self, setting: Setting) -> Outcome:
        setting = setting._replace(steps=1) if self.steady else setting
        if setting not in self._done:
            scenario = self._scenario(setting)
            state = steady_state(scenario) if self.steady else state_at(simulate(scenario))
            values = np.array([state[name].values for name in OUTPUTS])
            self._done[setting] = Outcome(values, excluded_groups(state))
            if self._progress:
                self._progress(len(self._done), max(_USUAL_TRIALS, len(self._done) + 1))
        return self._done[setting]

    def keys(self, setting: Setting) -> dict[str, Any]:
        """The scenario keys that give a setting."""
        keys: dict[str, Any] = {"grid.scheme": setting.scheme}
        if cells := getattr(self.scenario.grid, "cells", None):
            keys["grid.cells"] = round((cells - 1) * setting.cells) + 1
        elif setting.cells != 1:
            expansion = math.expm1(self.model.grid.log_step / setting.cells)
            keys["grid.expansion"] = float(f"{expansion:.12g}")
        if setting.steps > 1 and not self.steady:
            keys["run.dt"] = self.scenario.run.dt / setting.steps
        return keys | ({"community.groups": setting.groups} if setting.groups else {})

    def affordable(self, setting: Setting) -> bool:
        """Whether it is within the limits on size, and takes no more than seconds."""
        try:
            scenario = self._scenario(setting)
            model = build_model(scenario)
        except InputError:
            return False
        steps = _STEPS_IN_A_STEADY_STATE if self.steady else scenario._timeline.steps
        return steps * operations_per_step(build_engine(model)) < _AFFORDABLE

    def _scenario(self, setting: Setting) -> Scenario:
        last_only = {"run.save_every": self.scenario._timeline.years, "sweep": None}
        return self.scenario.with_values(self.keys(setting) | last_only)


def largest(errors: FloatArray) -> FloatArray:
    """The largest size along the last axis, of those that are known."""
    return np.fmax.reduce(np.abs(errors), axis=-1)


def worst(errors: FloatArray) -> float:
    return float(np.nan_to_num(largest(errors.ravel())))
