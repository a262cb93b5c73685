"""One member of a sweep: what is kept of it, worked out without building a Dataset."""

import threading
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray, IntArray
from traitcomm._model.build import build_model
from traitcomm._model.model import Model
from traitcomm._results.accuracy import within_tolerance
from traitcomm._results.dataset import TALLIES, Fields, fields
from traitcomm._results.dynamics import stability_variables
from traitcomm._results.run import check_output_size, run_dataset
from traitcomm._results.saves import saved_steps_and_times
from traitcomm._results.start import started_engine
from traitcomm._results.steady import equilibrium_of, steady_dataset, steady_fields
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.sweep import SweepSection, Times
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.engine import Engine
from traitcomm._solve.extensions.reading import extensions_using
from traitcomm._solve.motion import drift
from traitcomm._solve.steady.stability import growth_rate, leading_eigenvalues
from traitcomm._solve.stepping import IN_A_RESULT, Progress, Record, integrate
from traitcomm._studies.sweep.fate import NEEDED, bound_to_be_lost
from traitcomm._studies.sweep.figures import DESCRIPTIONS as FIGURES
from traitcomm._studies.sweep.figures import community_figures
from traitcomm._studies.tasks.outcome import Output

# Of a steady state, and worked out only if they are kept. The first is kept by default.
STABILITY = ("stable", "return_time", "period")
_DEFAULT = ("biomass", "ssb", "catch_rate", "catch", "recruitment")
_ALWAYS_RECORDED = (*NEEDED, "catch", "effort")
_SAME_TIME = 1e-6  # of a step
_EIGENVALUES_SOUGHT = 4
# Setting up is Python. Threads that did it together would pass the interpreter's lock to and fro
# and all start late; one after another, each steps while the next sets up.
_SETTING_UP = threading.Lock()


@dataclass(frozen=True)
class Kept:
    """The options of a sweep that a worker needs."""

    steady: bool
    names: tuple[str, ...]
    times: Times

    @classmethod
    def of(cls, section: SweepSection) -> Self:
        steady = section.mode == "steady"
        default = ["stable" if steady and name == "catch" else name for name in _DEFAULT]
        given = map(str.casefold, section.keep or default)
        names = (name for word in given for name in (default if word == "default" else [word]))
        return cls(steady, tuple(dict.fromkeys(names)), section.times)

    def names_in(self, model: Model) -> tuple[str, ...]:
        """Components are small, and are always kept."""
        own = [component.name for component in model.components]
        return (*(name for name in self.names if name not in map(str.casefold, own)), *own)

    def saves(self, timeline: Timeline) -> tuple[IntArray, FloatArray]:
        """The saved states to keep: their numbers and times."""
        times = saved_steps_and_times(timeline)[1]
        if isinstance(self.times, tuple):
            wanted, slack = np.array(self.times), _SAME_TIME * timeline.dt
            below, above = (np.searchsorted(wanted, times + shift) for shift in (-slack, slack))
            saves = np.flatnonzero(above > below)
        else:
            saves = np.arange(0 if self.times == "all" else times.size - 1, times.size)
        return saves, times[saves]


def compute(scenario: Scenario, kept: Kept, progress: Progress | None = None) -> Output:
    scenario, accuracy = within_tolerance(scenario, steady=kept.steady, progress=progress)
    output = _steady(scenario, kept) if kept.steady else _run(scenario, kept, progress)
    if accuracy:
        output.arrays["grid_error"] = ((), np.array(accuracy["grid_error"]))
    return output


def _steady(scenario: Scenario, kept: Kept) -> Output:
    equilibrium = equilibrium_of(scenario)
    found = _with_landings(steady_fields(equilibrium))
    if not set(STABILITY[1:]).isdisjoint(kept.names):
        variables = stability_variables(leading_eigenvalues(equilibrium, _EIGENVALUES_SOUGHT))
        found |= {name: ((), variables[name].values) for name in STABILITY}
    elif "stable" in kept.names:
        found["stable"] = ((), np.heaviside(-growth_rate(equilibrium), 0))
    if figures := FIGURES.keys() & kept.names:
        found |= community_figures(steady_dataset(scenario, equilibrium), figures)
    arrays = {
        name: found[name] for name in (*kept.names_in(equilibrium.community.model), "excluded")
    }
    return _described(equilibrium.community.model, arrays, {})


def _run(scenario: Scenario, kept: Kept, progress: Progress | None) -> Output:
    long_start = scenario.run.spin_up or scenario.run.initial == "steady"
    with nullcontext() if long_start else _SETTING_UP:
        model = build_model(scenario)
        check_output_size(scenario, model)
        saves, times = kept.saves(scenario._timeline)
        engine = started_engine(scenario, model)
    names = [
        name
        for name in IN_A_RESULT
        if name in (*_ALWAYS_RECORDED, *(x.removeprefix("each_") for x in kept.names))
    ]
    record = integrate(engine, scenario._timeline, progress, names)
    lost, rates = _fates(scenario, engine, record)
    excluded: dict[str, Any] = {"excluded": (("group",), lost), "drift": ((), rates)}
    if saves.size == 0:
        return _described(model, excluded, {"time": []})
    chosen = slice(None) if kept.times == "all" else saves
    # What was caught at times that are not kept goes to the next that is.
    firsts = np.concatenate(([0], saves[:-1] + 1))
    summed = {
        name: np.add.reduceat(values[: saves[-1] + 1], firsts)
        if name in TALLIES
        else values[chosen]
        for name, values in record.items()
    }
    found = _with_landings(fields(model, summed))
    if figures := FIGURES.keys() & kept.names:
        found |= community_figures(run_dataset(scenario, model, record), figures, saves)
    wanted = {name: found[name] for name in kept.names_in(model) if name != "excluded"}
    if kept.times == "last":
        arrays: Fields = {name: (dims, values[0]) for name, (dims, values) in wanted.items()}
        arrays["time"], labels = ((), times[0]), {}
    else:
        arrays = {name: (("time", *dims), values) for name, (dims, values) in wanted.items()}
        labels = {"time": times.tolist()}
    if engine.schedule.harvest and engine.schedule.harvest.is_quota.any():
        arrays["years_missed"] = ((), engine["controller"].missed.any(axis=1).sum())
    return _described(model, arrays | excluded, labels)


def _fates(scenario: Scenario, engine: Engine, record: Record) -> tuple[BoolArray, FloatArray]:
    """The groups that do not last, and how fast the others still change at the end."""
    lost = bound_to_be_lost(scenario, engine, record)
    schedule = engine.schedule
    timed = extensions_using(engine.model, schedule, "time")
    if len(schedule.first_step) > 1 or schedule.harvest or timed:
        return lost, np.array(
            np.nan
        )  # A run that is forced, ruled or random is not meant to settle.
    return lost, np.abs(drift(engine, scenario.run.dt))[~lost].max(initial=0.0)


def _with_landings(found: Fields) -> Fields:
    """Where a member discards nothing, it lands all that it catches."""
    landed = {name.replace("catch", "landings"): found[name] for name in found if "catch" in name}
    return landed | {"discards": (("group",), 0 * found["biomass"][1])} | found


def _described(model: Model, arrays: Fields, labels: dict[str, list[Any]]) -> Output:
    """The arrays with the coordinates of the dimensions that they use."""
    used = {dim for dims, _ in arrays.values() for dim in dims}
    arrays["w_inf"] = (("group",), model.groups.w_inf)
    for dim, grid in (("w", model.grid), ("w_resource", model.resource.grid)):
        if dim in used:
            arrays |= {dim: ((dim,), grid.w), f"d{dim}": ((dim,), grid.dw)}
    labels["group"] = list(model.groups.names or range(model.groups.w_inf.size))
    if "resource_name" in used:
        labels["resource_name"] = list(model.resource.names)
    if "gear" in used:
        labels["gear"] = list(model.gears)
    if "realm" in used:
        labels["realm"] = list(model.realms)
    return Output(arrays, labels)
