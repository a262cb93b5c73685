"""All that a trial needs, checked before anything is computed. It can be sent to a worker."""

import copy
import dataclasses
import math
from typing import Any, Self

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, NumericalError, silence, warn
from traitcomm._model.build import build_model
from traitcomm._model.model import Model
from traitcomm._model.schedule import run_schedule
from traitcomm._results.start import started_engine
from traitcomm._scenario.fit import TAKEN
from traitcomm._scenario.keys import split_key
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.stepping import Progress, integrate
from traitcomm._studies.fit.errors import ErrorModel
from traitcomm._studies.fit.priors import priors_of
from traitcomm._studies.fit.series import History, recorded
from traitcomm._studies.tasks.outcome import cause_of

_LEAST = 1e-300  # stands in for a stock that has died out, so that its logarithm is finite


class Problem:
    def __init__(self, scenario: Scenario) -> None:
        where, section = f"{scenario.name}: fit", scenario.fit
        if section is None:
            raise InputError(
                f"{scenario.name}: has no [fit] section, with observations and the keys to fit. "
                'The example "fitted-web" has one.'
            )
        self.section, self.priors = section, priors_of(scenario, section.parameters)
        self.replaced = _replaced_defaults(scenario, self.priors.keys)
        line = scenario._timeline
        if not (float(line.start).is_integer() and math.isclose(round(1 / line.dt) * line.dt, 1)):
            raise InputError(
                f"{where}: observations are yearly, so run.start must be a whole year and run.dt "
                f"must divide one, but they are {line.start:g} and {line.dt:g}."
            )
        self.history = History(where, section, build_model(scenario), line)
        self.errors = ErrorModel(self.history, section.errors)
        if scenario.noise.sigma:
            warn(f"{where}: random recruitment is left out; the errors stand for it.")
        with silence():
            self._base = scenario._changed({"fit": None, "sweep": None, "noise": None})
        self.first = self._own_point(scenario)
        try:
            with silence():
                self._base = self._base._changed(self.replaced | self.settings(self.first))
                model = build_model(self._base)
        except InputError as error:
            raise InputError(f"{where}.parameters: {self.cause(error)}") from None
        _check_fishing(where, self.history, self._base, model)

    def settings(self, x: FloatArray) -> dict[str, Any]:
        values = self.priors.values(x).tolist()
        return dict(zip(self.priors.keys, values, strict=True))

    def cause(self, error: Exception) -> str:
        return cause_of(str(error).replace(" (override): ", ": "), self._base.name)

    def with_step(self, dt: float) -> Self:
        other = copy.copy(self)
        other._base = self._base._changed({"run.dt": dt, "run.save_every": 1})
        return other

    @property
    def steps(self) -> int:
        line = self._base._timeline
        return line.steps + round(self._base.run.spin_up / line.dt)

    @property
    def dt(self) -> float:
        return self._base.run.dt

    def modelled(self, x: FloatArray, progress: Progress | None = None) -> FloatArray:
        """One run, to the last year observed."""
        scenario = self._base._changed(self.settings(x))
        model, line, history = build_model(scenario), scenario._timeline, self.history
        yearly = round(1 / line.dt)
        steps = min(round(history.years[-1] + 1 - line.start) * yearly, line.steps)
        line = dataclasses.replace(line, years=steps * line.dt, steps=steps, steps_per_save=yearly)
        names = {recorded(series, model) for series in history.series}
        record = integrate(started_engine(scenario, model), line, progress, sorted(names))
        return history.modelled(model, record, line.start)

    def _own_point(self, scenario: Scenario) -> FloatArray:
        """The scenario's values; the prior's median for one that is missing or beyond it."""
        priors = self.priors
        own = priors.x_of_values(np.array([scenario.value(key) for key in priors.keys], float))
        within = np.abs(own - 0.5) <= 0.5 + 1e-9
        return np.where(within, np.clip(own, 0.001, 0.999), priors.x_of_z(np.zeros(priors.size)))


class Trials:
    """Runs of the model within one task. One that fails gives NaN, and is counted."""

    def __init__(self, problem: Problem, progress: Progress | None) -> None:
        self.problem, self._progress = problem, progress
        self.count, self.failures = 0, list[str]()

    def logs(self, x: FloatArray) -> FloatArray:
        self.count += 1
        problem = self.problem
        try:
            with np.errstate(all="ignore"):
                logs = np.log(np.maximum(problem.modelled(x, self._progress), _LEAST))
            if np.isfinite(logs[problem.history.used]).all():
                return logs
            self.failures.append("a modelled value is not finite.")
        except (InputError, NumericalError) as error:
            self.failures.append(problem.cause(error))
        return np.full(problem.history.used.shape, np.nan)


def _check_fishing(where: str, history: History, scenario: Scenario, model: Model) -> None:
    """A catch in a year without fishing is one that no values could give."""
    schedule, line = run_schedule(scenario, model), scenario._timeline
    if schedule.harvest:
        return
    fished = schedule.effort @ model.selectivity.sum(axis=2) > 0  # (row, group)
    yearly = round(1 / line.dt)
    for series in (one for one in history.series if one.quantity in TAKEN):
        own = fished.any(axis=1) if series.position is None else fished[:, series.position]
        for year in series.values:
            if not own[
                schedule.rows_at(round(year - line.start) * yearly + np.arange(yearly))
            ].any():
                raise InputError(
                    f"{where}: {series.name}: is observed, but the scenario has no fishing on "
                    f"{series.group} in {year}. Give it an effort then, or delete the value."
                )


def _replaced_defaults(scenario: Scenario, keys: list[str]) -> dict[str, None]:
    """Shared values to drop, since every species is given its own."""
    species = getattr(getattr(scenario, "web", None), "species", None)
    fitted = set(map(split_key, keys))
    return {
        f"physiology.{column}": None
        for column in (getattr(scenario, "physiology", {}) if species else ())
        if column != "n" and all(("species", name, column) in fitted for name in species or ())
    }
