"""One scenario at finer settings: their limit, and a setting that comes near enough to it."""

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
from traitcomm._solve.convolutions import plan_convolutions
from traitcomm._solve.stepping import Progress, operations_per_step
from traitcomm._studies.presence import excluded_groups

ORDER = {"upwind": 1, "second_order": 2}
_AFFORDABLE = 1e10  # operations: some seconds
_STEPS_IN_A_STEADY_STATE = 1000
_USUAL_TRIALS = 14
_COARSEST_REFERENCE = 0.05, 0.1  # cell width in ln w, and time step
_MARGIN = 0.85  # of the tolerance, since errors follow their order only roughly
_MAX_TRIES = 4
# Divisions of a decimal time step that leave it a short decimal.
ROUND_DIVISIONS = sorted(unit * 10**power for power in range(6) for unit in (1, 2, 4, 5))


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

    def extrapolated(self, coarse: "Outcome", order: float) -> "Outcome":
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
        return self.cost(setting) < _AFFORDABLE

    def cost(self, setting: Setting) -> float:
        """In operations; infinite past the limits on size."""
        try:
            scenario = self._scenario(setting)
            model = build_model(scenario)
        except InputError:
            return math.inf
        steps = _STEPS_IN_A_STEADY_STATE if self.steady else scenario._timeline.steps
        return steps * operations_per_step(plan_convolutions(model), model)

    def _scenario(self, setting: Setting) -> Scenario:
        last_only = {"run.save_every": self.scenario._timeline.years, "sweep": None}
        return self.scenario.with_values(self.keys(setting) | last_only)


def largest(errors: FloatArray) -> FloatArray:
    """The largest size along the last axis, of those that are known."""
    return np.fmax.reduce(np.abs(errors), axis=-1)


def worst(errors: FloatArray) -> float:
    return float(np.nan_to_num(largest(errors.ravel())))


def extrapolated_limit(trials: Trials, tolerance: float) -> tuple[Outcome, float]:
    """The limit of fine cells and steps, and a bound on its own relative error.

    It is extrapolated from two second-order results. What the extrapolation changed is the error
    of the finer one, and so more than remains.
    """
    width, step = _COARSEST_REFERENCE
    coarse = Setting(
        "second_order",
        2.0 ** max(math.ceil(math.log2(trials.model.grid.log_step / width)), 0),
        2 ** max(math.ceil(math.log2(trials.scenario.run.dt / step)), 0),
    )
    while coarse.cells > 1 and not trials.affordable(_doubled(coarse)):
        coarse = coarse._replace(cells=coarse.cells / 2)
    earlier = math.inf
    while True:
        fine = _doubled(coarse)
        limit = trials[fine].extrapolated(trials[coarse], order=2)
        doubt = worst(trials[fine].error_against(limit))
        enough = doubt < min(tolerance, worst(trials[trials.own].error_against(limit))) / 3
        if enough or doubt > earlier / 1.5 or not trials.affordable(_doubled(fine)):
            return limit, doubt
        coarse, earlier = fine, doubt


def without_step_error(trials: Trials, setting: Setting) -> Outcome:
    """The limit of short time steps, on the same cells."""
    if trials.steady:
        return trials[setting]
    halved = trials[setting._replace(steps=2 * setting.steps)]
    return halved.extrapolated(trials[setting], ORDER[setting.scheme])


def sufficient_setting(
    trials: Trials, truth: Outcome, scheme: str, tolerance: float
) -> tuple[Setting, float] | None:
    """A setting that was run and found within the tolerance, with its error; None if too costly."""
    setting, order = Setting(scheme), ORDER[scheme]
    for _ in range(_MAX_TRIES):
        if (error := worst(trials[setting].error_against(truth))) <= tolerance:
            return setting, error
        in_time = without_step_error(trials, setting)
        from_steps = worst(trials[setting].error_against(in_time))
        allowed = _MARGIN * tolerance
        # Halving the cells costs about as much as halving the step, so neither takes it all.
        step_budget = min(from_steps, allowed / 2)
        steps = setting.steps * (from_steps / step_budget if from_steps else 1) ** (1 / order)
        excess = worst(in_time.error_against(truth)) / (allowed - step_budget)
        setting = Setting(
            scheme,
            rounded_cells(trials, setting.cells * max(excess, 1) ** (1 / order)),
            next((count for count in ROUND_DIVISIONS if count >= steps), ROUND_DIVISIONS[-1]),
        )
        if not trials.affordable(setting):
            break
    return None


def _doubled(setting: Setting) -> Setting:
    return setting._replace(cells=2 * setting.cells, steps=2 * setting.steps)


def rounded_cells(trials: Trials, cells: float) -> float:
    """At least so many, such that grid.expansion has two digits."""
    if cells == 1:
        return cells
    log_step = trials.model.grid.log_step
    expansion = math.expm1(log_step / cells)
    unit = 10.0 ** (math.floor(math.log10(expansion)) - 1)
    return log_step / math.log1p(math.floor(expansion / unit + 1e-9) * unit)
