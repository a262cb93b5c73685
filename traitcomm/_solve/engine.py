"""A Model laid out for the compiled stages: named arrays, and programs bound to them."""

import ctypes
import functools
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._model.model import Model, State
from traitcomm._model.schedule import Schedule
from traitcomm._solve.compiled.jit import Call, Matrix
from traitcomm._solve.compiled.lanes import address_of, aligned_zeros, padded
from traitcomm._solve.compiled.programs import ARGUMENTS, Callback, run_from_python
from traitcomm._solve.convolutions import plan_convolutions

if TYPE_CHECKING:
    from traitcomm._solve.extensions.extender import Extender

# What a program is made of: compiled stages, and Python functions of no arguments.
Calls = list[Call | Callable[[], None]]

# Stands in for an infinite maximum intake, so that no stage needs a special case.
UNLIMITED = 1e100


class Program(NamedTuple):
    words: IntArray
    pointed_to: list[Any]  # kept alive


class Engine:
    """It starts at the model's starting state, and belongs to one thread.

    Rows of cells are padded. A stage's argument is a name, an array, a number or a Program. For a
    Matrix, an array of whole numbers is taken as a ready `row_table`.
    """

    def __init__(self, model: Model, schedule: Schedule) -> None:
        self.model, self.schedule = model, schedule
        self.convolutions = plan_convolutions(model)
        self.values = _constants(model, self.convolutions.fish_offset)
        for name in ("buffer", "prey", "food", "pressure", "risk"):
            self.values[name] = getattr(self.convolutions, name)
        self.add("numbers", self["groups"], self["cells"])
        self.add("resource", _end_to_end(model.resource.capacity).size)
        self.values["parts"] = model.start.components.size
        for name in ("components", "component_gain", "component_loss"):
            self.add(name, self["parts"])
        # The time, the present row of the schedule, the save, and whether Python has failed.
        self.values["clock"] = np.zeros(1)
        for name in ("row", "save", "halted"):
            self.values[name] = np.zeros(1, dtype=np.int64)
        self._programs: dict[str, Program] = {}
        self._words: dict[tuple[str, bool], tuple[int, Any]] = {}
        self._failures: list[BaseException] = []
        self.state = model.start

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def add(self, name: str, *shape: int) -> FloatArray:
        """The array of this name, made of padded zeros if it is new."""
        if name not in self.values:
            self.values[name] = aligned_zeros(*shape[:-1], padded(shape[-1]))
        return self.values[name]

    @property
    def state(self) -> State:
        grid, components = self.model.grid, self["components"][: self["parts"]].copy()
        return State(
            self["numbers"][:, : grid.size] / grid.dw, self._resources().copy(), components
        )

    @state.setter
    def state(self, state: State) -> None:
        # A failed try of the steady-state solver may have left anything in the padding.
        self["numbers"][:] = 0.0
        self["numbers"][:, : self["cells"]] = state.abundance * self.model.grid.dw
        self._resources()[:] = state.resource
        self["components"][: self["parts"]] = state.components

    @functools.cached_property
    def extender(self) -> "Extender":
        """What calls the user's functions. It knows the chain, which is made of Engines' arrays."""
        from traitcomm._solve.extensions.extender import Extender

        return Extender(self)

    def _resources(self) -> FloatArray:
        resource = self.model.resource
        rows = self.by_resource("resource")[:, : resource.grid.size]
        return rows if resource.names else rows[0]

    def by_resource(self, name: str) -> FloatArray:
        """A row for each resource, out of the one in which they lie end to end."""
        count, cells = len(self.model.resource.kinds), padded(self.model.resource.grid.size)
        return self[name][: count * cells].reshape(count, cells)

    def by_group(self, name: str) -> IntArray:
        """A Matrix that gives each group its guild's row."""
        return row_table(self[name])[self["guild"]]

    def program(self, calls: Iterable[Call | Callable[[], None]]) -> Program:
        rows, kept = [], []
        for call in calls:
            bound = self._bound(call) if isinstance(call, Call) else [self._callback(call)]
            rows.append([word for word, _ in bound] + [0] * (ARGUMENTS + 1 - len(bound)))
            kept.append(bound)
        return Program(np.array([*rows, [0] * (ARGUMENTS + 1)], dtype=np.int64), kept)

    def program_once(self, calls_of: Callable[["Engine"], Calls]) -> Program:
        if calls_of.__name__ not in self._programs:
            self._programs[calls_of.__name__] = self.program(calls_of(self))
        return self._programs[calls_of.__name__]

    def run(self, program: Program) -> None:
        run_from_python(address_of(program.words))
        if self._failures:
            self["halted"][0] = 0
            raise self._failures.pop()

    def _bound(self, call: Call) -> list[tuple[int, Any]]:
        words: list[tuple[int, Any]] = [(call.stage.address, None)]
        for parameter, kind in call.stage.parameters.items():
            given, as_rows = call.arguments.get(parameter, parameter), kind is Matrix
            if not isinstance(given, str):
                words.append(_word(given, as_rows))
                continue
            if (given, as_rows) not in self._words:
                self._words[given, as_rows] = _word(self.values[given], as_rows)
            words.append(self._words[given, as_rows])
        return words

    def _callback(self, function: Callable[[], None]) -> tuple[int, Any]:
        halted, failures = self["halted"], self._failures

        def guarded() -> None:
            try:
                if not failures:
                    function()
            except BaseException as failure:  # it cannot pass through compiled code
                halted[0] = 1
                failures.append(failure)

        callback = Callback(guarded)
        return ctypes.cast(callback, ctypes.c_void_p).value or 0, callback


def row_table(values: FloatArray) -> IntArray:
    """The address of each row. The caller keeps `values` alive."""
    if values.ndim == 1:
        return np.array([address_of(values)])
    start, step = address_of(values), values.strides[0]
    return (
        np.arange(start, start + step * len(values), step) if step else np.full(len(values), start)
    )


def padded_rows(values: FloatArray) -> FloatArray:
    """A padded, aligned copy."""
    rows = aligned_zeros(*values.shape[:-1], padded(values.shape[-1]))
    rows[..., : values.shape[-1]] = values
    return rows


def _word(value: Any, as_rows: bool) -> tuple[int, Any]:
    """What is passed for a value, and what must live meanwhile."""
    if isinstance(value, int):
        return value, None
    if isinstance(value, Program):
        return address_of(value.words), value
    if isinstance(value, float):
        value = np.array([value])
    assert isinstance(value, np.ndarray)
    pointed_to = row_table(value) if as_rows and value.dtype.kind == "f" else value
    return address_of(pointed_to), (pointed_to, value)


def _constants(model: Model, fish_offset: int) -> dict[str, Any]:
    grid, groups, guilds, resource = model.grid, model.groups, model.guilds, model.resource
    stocked = np.flatnonzero(_end_to_end(resource.capacity + model.start.resource))
    pace, pace_above = _pace(model)
    rows = {
        "w": grid.w,
        "per_dw": 1 / grid.dw,
        "pace": pace,
        "pace_above": pace_above,
        "allocation": groups.allocation,
        "fecundity": groups.eggs_per_gram[:, None] * groups.allocation,
        "background_mortality": groups.background_mortality,
        "selectivity": model.selectivity.reshape(-1, grid.size),
        "recruitment_scale": groups.recruitment_scale,
        "recruitment_exponent": groups.recruitment_exponent,
        "recruitment_factor": np.ones(groups.w_inf.size),
        "effort": np.ones(len(model.gears)),
        "clearance": guilds.clearance,
        "max_intake": np.minimum(guilds.max_intake, UNLIMITED),
        "metabolism": guilds.metabolism,
        "assimilation": guilds.assimilation,
        "starvation_per_gram": guilds.starvation[:, None] / grid.w,
        "diet": guilds.diet,
        "exposure": guilds.diet.T,
        "resource_diet": guilds.resource_diet,
        "resource_mass": _end_to_end(resource.grid.w * resource.grid.dw + 0 * resource.capacity),
        "capacity": _end_to_end(resource.capacity),
        "regrowth": _end_to_end(resource.rate),
        **model.terms,
    }
    return {name: padded_rows(values) for name, values in rows.items()} | {
        "second_order": int(model.second_order),
        "groups": groups.w_inf.size,
        "guilds": len(guilds.kernels),
        "cells": grid.size,
        "resource_cells": int(stocked[-1]) + 1 if stocked.size else 0,  # that can hold anything
        "fish_offset": fish_offset,  # where fish start among the prey
        "guild": groups.guild.astype(np.int64),
        "entry": model.entry_cell,
        "reach": groups.last_cell.astype(np.int64) + 1,
        "relation": groups.recruitment.astype(np.int64),
    }


def _end_to_end(resources: FloatArray) -> FloatArray:
    return padded_rows(resources).ravel() if resources.ndim > 1 else resources


def _pace(model: Model) -> tuple[FloatArray, FloatArray]:
    """The rate of leaving a cell, for a unit of energy in it and in the cell above."""
    grid, last = model.grid, model.groups.last_cell[:, None]
    cells = np.arange(grid.size)
    pace = (1 - model.groups.exit_allocation) / grid.dw * (cells <= last)
    if not model.second_order:
        return pace, np.zeros(1)
    # Energy per gram is summed over both sides of the edge; the flux law halves it again.
    place = cells - model.entry_cell[:, None]
    own = np.where(place > 1, 1.0 + (cells == last), 1.0)
    own = own / np.where(place == 0, model.entry_share[:, None], 1.0)
    return pace * own, pace * ((place > 1) & (cells < last)) * np.exp(-grid.log_step)
