"""What is kept of one member, worked out without building a Dataset."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._model.build import build_model
from traitcomm._model.model import Model
from traitcomm._model.schedule import run_schedule
from traitcomm._results.dataset import Fields, fields, totals
from traitcomm._results.run import check_output_size
from traitcomm._results.steady import equilibrium_of, steady_fields
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.sweep import SweepSection, Times
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.compiled.layout import Record
from traitcomm._solve.stepping import Progress, integrate
from traitcomm._studies.presence import dying_out

_DEFAULT_KEEP = ("biomass", "ssb", "catch_rate", "catch", "recruitment")
_ALWAYS_NAMED = (
    "time", "group", "gear", "w", "dw", "w_resource", "dw_resource", "w_inf", "cell",
    "resource_cell", "case", "sample", "parameter", "status", "reason", "excluded", "coexisting",
)  # fmt: skip


@dataclass(frozen=True)
class Kept:
    """The options of a sweep that a worker needs."""

    steady: bool
    names: tuple[str, ...]
    times: Times

    @classmethod
    def of(cls, section: SweepSection) -> "Kept":
        steady = section.mode == "steady"
        default = (name for name in _DEFAULT_KEEP if not (steady and name == "catch"))
        names = (name.casefold() for name in section.keep or default)
        return cls(steady, tuple(dict.fromkeys(names)), section.times)


@dataclass(frozen=True)
class Output:
    arrays: Fields  # with all their dimensions
    labels: dict[str, list[Any]]  # of the dimensions along which members are matched by label


def reserved_names(section: SweepSection) -> set[str]:
    """Names in the result that a swept key cannot have."""
    return {*_ALWAYS_NAMED, *Kept.of(section).names, *(["replicate"] if section.replicates else [])}


def compute(scenario: Scenario, kept: Kept, progress: Progress | None = None) -> Output:
    if not kept.steady:
        return _run(scenario, kept, progress)
    equilibrium = equilibrium_of(scenario)
    found = steady_fields(equilibrium)
    arrays = {name: found[name] for name in (*kept.names, "excluded")}
    return _described(equilibrium.community.model, arrays, {})


def kept_saves(timeline: Timeline, times: Times) -> tuple[IntArray, IntArray, FloatArray]:
    """The saved states to keep: their numbers, steps and times."""
    steps = np.minimum(np.arange(timeline.saves) * timeline.steps_per_save, timeline.steps)
    digits = 7 - math.floor(math.log10(timeline.dt))
    labels = np.round(timeline.start + steps * timeline.dt, digits)
    saves = np.arange(timeline.saves)
    if times == "last":
        saves = saves[-1:]
    elif times != "all":
        saves = saves[np.isin(labels, np.round(times, digits))]
    return saves, steps[saves], labels[saves]


def _run(scenario: Scenario, kept: Kept, progress: Progress | None) -> Output:
    model = build_model(scenario)
    check_output_size(scenario, model)
    timeline, schedule = scenario._timeline, run_schedule(scenario, model.groups.w_inf.size)
    record = integrate(model, schedule, timeline, progress)
    saves, steps, times = kept_saves(timeline, kept.times)
    rows, chosen = schedule.rows_at(steps), slice(None) if kept.times == "all" else saves
    if saves.size == 0:
        return _described(model, _excluded(model, record), {"time": []})
    found = totals(model, record.abundance[chosen], schedule.effort[rows])
    found["catch"] = (("group",), record.catch[chosen])
    found["recruitment"] = (("group",), record.recruits[chosen])
    if not found.keys() >= set(kept.names):
        found = fields(model, schedule, rows, Record(*(part[chosen] for part in record)))
    wanted = {name: found[name] for name in kept.names if name != "excluded"}
    if kept.times == "last":
        arrays: Fields = {name: (dims, values[0]) for name, (dims, values) in wanted.items()}
        arrays["time"], labels = ((), times[0]), {}
    else:
        arrays = {name: (("time", *dims), values) for name, (dims, values) in wanted.items()}
        labels = {"time": times.tolist()}
    return _described(model, arrays | _excluded(model, record), labels)


def _excluded(model: Model, record: Record) -> dict[str, tuple[Any, Any]]:
    """Judged at the end of the run, whichever times are kept."""
    biomass = record.abundance[-1] @ (model.grid.w * model.grid.dw)
    with np.errstate(invalid="ignore", divide="ignore"):
        r0 = record.eggs[-1] / record.recruits[-1]
    resource = record.resource[-1] @ (model.resource.grid.w * model.resource.grid.dw)
    return {"excluded": (("group",), dying_out(biomass, r0, resource))}


def _described(model: Model, arrays: Fields, labels: dict[str, list[Any]]) -> Output:
    """The arrays with the coordinates of the dimensions that they use."""
    used = {dim for dims, _ in arrays.values() for dim in dims}
    arrays["w_inf"] = (("group",), model.groups.w_inf)
    for dim, grid in (("w", model.grid), ("w_resource", model.resource.grid)):
        if dim in used:
            arrays |= {dim: ((dim,), grid.w), f"d{dim}": ((dim,), grid.dw)}
    labels["group"] = list(model.groups.names or range(model.groups.w_inf.size))
    if "gear" in used:
        labels["gear"] = list(model.gears)
    return Output(arrays, labels)
