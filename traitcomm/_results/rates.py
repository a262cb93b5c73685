"""The rates in one state of a result."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, naming, silence
from traitcomm._model.build import build_model
from traitcomm._model.model import Model, State
from traitcomm._model.schedule import Schedule, run_schedule, steady_schedule
from traitcomm._results.components import variable
from traitcomm._results.dataset import attributes, coordinates, fields
from traitcomm._results.reopen import by_size, state_at, state_label
from traitcomm._scenario.loading import load_scenario
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.engine import Engine
from traitcomm._solve.stepping import Record, rates_in


class Situation(NamedTuple):
    """One state of a result, in the order of its Model, with every rate."""

    scenario: Scenario
    model: Model
    record: Record  # of one save
    label: str


class Placed(NamedTuple):
    """One state of a result in its Model, under the forcing of that moment."""

    scenario: Scenario
    model: Model
    schedule: Schedule  # of one row
    state: State
    moment: float | None  # None in a steady state
    labelled: xr.Dataset  # the state as the result has it, in the Model's order

    def engine(self) -> Engine:
        engine = Engine(self.model, self.schedule)
        engine.state = self.state
        return engine


def rates_dataset(result: xr.Dataset, time: float | None = None) -> xr.Dataset:
    scenario, model, record, label = situation(result, time)
    found = fields(model, record)
    return xr.Dataset(
        {name: variable(scenario, name, dims, values[0]) for name, (dims, values) in found.items()},
        coordinates(model),
        attributes("rates", scenario) | {"state": label},
    )


def situation(result: xr.Dataset, time: float | None = None) -> Situation:
    at = placed(result, time)
    with naming(result.encoding.get("source", "the result")):
        record = rates_in(at.model, at.schedule, at.state, at.moment or 0.0)
    return Situation(at.scenario, at.model, record, state_label(at.labelled))


def placed(result: xr.Dataset, time: float | None = None) -> Placed:
    """The one way back from a result to its Model. The result may have been reordered."""
    state, scenario = state_at(result, time), load_scenario(result)
    with silence():  # It warned when the result was made.
        model = build_model(scenario)
    name = result.encoding.get("source", "the result")
    state = in_model_order(state, model, name)
    moment = float(state.time) if "time" in state.coords else None
    with silence():
        schedule = _schedule_at(scenario, model, moment)
    if "effort" in state and state.effort.shape == schedule.effort[0].shape:
        schedule = schedule._replace(effort=state.effort.values[None].astype(float))
    if lacking := [one.name for one in model.components if one.name not in state]:
        raise InputError(f"{name}: lacks the component {', '.join(lacking)}.")
    amounts = np.array([x for one in model.components for x in state[one.name].values.flat])
    own = State(state.abundance.values.copy(), _resources(state, model, name), amounts)
    return Placed(scenario, model, schedule, own, moment, state)


def _schedule_at(scenario: Scenario, model: Model, moment: float | None) -> Schedule:
    if moment is None:
        return steady_schedule(scenario, model)
    line, schedule = scenario._timeline, run_schedule(scenario, model)
    return schedule.held(int(schedule.rows_at(np.rint((moment - line.start) / line.dt))))


def rows_in_model(result: xr.Dataset, model: Model) -> list[int]:
    """For each group of a result, which may hold only some, its row in the Model."""
    labels = coordinates(model)["group"].values.tolist()
    own = np.atleast_1d(result.group.values).tolist()
    if unknown := [str(label) for label in own if label not in labels]:
        name = result.encoding.get("source", "the result")
        raise InputError(f"{name}: its scenario has no group {', '.join(unknown)}.")
    return [labels.index(label) for label in own]


def in_model_order(state: xr.Dataset, model: Model, name: str) -> xr.Dataset:
    rows = rows_in_model(state, model)
    if rows != sorted(rows):
        state = state.isel(group=np.argsort(rows))
    state = by_size(state, "w", "w_resource")
    gears = state.gear.values.tolist() if "gear" in state.dims else []
    if gears != list(model.gears) and sorted(gears) == sorted(model.gears):
        state = state.sel(gear=list(model.gears))
    whole = sorted(rows) == list(range(model.groups.w_inf.size))
    for own, grid in ((state.w.values, model.grid), (state.w_resource.values, model.resource.grid)):
        whole &= own.shape == grid.w.shape and np.allclose(own, grid.w, rtol=1e-6, atol=0)
    if not whole:
        raise InputError(
            f"{name}: this needs the whole community: select groups or sizes afterwards."
        )
    return state.transpose("group", "w", ...)


def _resources(state: xr.Dataset, model: Model, name: str) -> FloatArray:
    names = list(model.resource.names)
    if not names:
        return state.resource.values.copy()
    if "each_resource" not in state or not set(names) <= set(np.ravel(state.resource_name)):
        raise InputError(f"{name}: this needs each_resource, with all of {', '.join(names)}.")
    return state.each_resource.sel(resource_name=names).transpose("resource_name", ...).values
