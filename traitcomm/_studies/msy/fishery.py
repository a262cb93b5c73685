"""A community in which one part of the fishing varies, and the rest stays as it is."""

import dataclasses
from typing import NamedTuple

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._errors import InputError, NumericalError, suggest
from traitcomm._files.names import find_name
from traitcomm._model.build import build_model
from traitcomm._model.model import Model
from traitcomm._model.schedule import steady_schedule
from traitcomm._results.dataset import totals
from traitcomm._results.reopen import weight_label
from traitcomm._scenario.gears import Selection
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.steady.equilibrium import Equilibrium, solve_steady


class Point(NamedTuple):
    """The steady state at one effort. Arrays are by group."""

    equilibrium: Equilibrium
    biomass: FloatArray
    ssb: FloatArray
    catch_rate: FloatArray  # of all fishing
    yields: FloatArray  # of the fishing that varies


class Fishery:
    def __init__(self, scenario: Scenario, gear: str | None, group: str | int | None) -> None:
        model = build_model(scenario)
        self._schedule = steady_schedule(scenario, model)
        effort = self._schedule.effort[0]
        present = effort[:, None, None] * model.selectivity
        gears = np.ones(effort.size, dtype=bool)
        if gear is not None:
            gears = np.arange(effort.size) == _position(gear, model.gears, "gear", scenario)
        groups = _chosen_groups(group, model, scenario)

        # Several gears keep their proportions. Those that are idle on these groups count alike.
        weights = gears * (effort if gears.sum() > 1 and present[:, groups].any() else 1.0)
        varied = np.einsum("k,kij->ij", weights, model.selectivity) * groups[:, None]
        self.units, self.target = "year-1", ", ".join(np.array(model.gears, dtype=str)[gears])
        if not varied.any():
            if gear is not None:
                caught = "anything" if group is None else str(group)
                raise InputError(f"{scenario.name}: the gear {gear} does not catch {caught}.")
            size = Selection().weight(model.groups.w_inf[:, None])
            varied = Selection().selected(model.grid.w / size) * groups[:, None]
            self.target = "the book's trawl"
        elif gears.sum() > 1:
            self.units, self.target = "1", "all gears"
        lives = np.arange(model.grid.size) <= model.groups.last_cell[:, None]
        if not (varied * lives).any():
            raise InputError(f"{scenario.name}: {self.target} selects only fish larger than any.")
        if group is not None:
            # Effort is then the fishing mortality of the group's most exposed fish.
            varied, self.units = varied / (varied * lives).max(), "year-1"
            self.target += f" on {_group_names(model)[int(groups.argmax())]}"
        self.unit_effort = float(1 / (varied * lives).max())  # gives a mortality of 1 a year
        kept = (present * ~(gears[:, None] & groups)[..., None]).sum(axis=0)
        self.model = dataclasses.replace(
            model, gears=("kept", "varied"), selectivity=np.array([kept, varied])
        )

    def at(self, effort: float, near: Point | None = None, others: float = 1.0) -> Point | None:
        """None where no steady state is found. `others` scales the fishing that does not vary."""
        efforts = np.array([[others, effort]])
        try:
            found = solve_steady(
                self.model, self._schedule._replace(effort=efforts), near and near.equilibrium
            )
        except NumericalError:
            return None
        sums = totals(self.model, found.record)
        biomass, ssb, catch_rate, by_gear = (
            sums[name][1][0] for name in ("biomass", "ssb", "catch_rate", "gear_catch_rate")
        )
        return Point(found, biomass, ssb, catch_rate, by_gear[1])


def _chosen_groups(group: str | int | None, model: Model, scenario: Scenario) -> BoolArray:
    numbers, names = np.arange(model.groups.w_inf.size), _group_names(model)
    if group is None:
        return numbers >= 0
    if model.groups.names is None and str(group).strip().isdecimal():
        if int(group) not in numbers:
            raise InputError(
                f"{scenario.name}: there is no group {group}. They are numbered from 0 "
                f"({names[0]}) to {numbers[-1]} ({names[-1]})."
            )
        return numbers == int(group)
    return numbers == _position(str(group), names, "group", scenario)


def _group_names(model: Model) -> tuple[str, ...]:
    return model.groups.names or tuple(map(weight_label, model.groups.w_inf))


def _position(name: str, names: tuple[str, ...], what: str, scenario: Scenario) -> int:
    if (found := find_name(name, names)) is None:
        raise InputError(f'{scenario.name}: there is no {what} "{name}". {suggest(name, names)}')
    return names.index(found)
