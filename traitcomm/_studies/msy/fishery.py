"""A community in which one part of the fishing varies, and the rest stays as it is."""

import dataclasses
import math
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
from traitcomm._solve.extensions.reading import extensions_using
from traitcomm._solve.motion import FOLLOWED_YEARS, affordable_years, followed
from traitcomm._solve.steady.community import Community
from traitcomm._solve.steady.equilibrium import settle
from traitcomm._solve.steady.stability import growth_rate

_SECONDS_FOR_MEANS = 5


class Point(NamedTuple):
    """The steady state at one effort. Arrays are by group."""

    biomass: FloatArray
    ssb: FloatArray
    catch_rate: FloatArray  # of all fishing
    yields: FloatArray  # of the fishing that varies
    excluded: BoolArray
    growth_rate: float  # of the leading mode, where it was asked for
    environment: FloatArray | None  # large, so the points of a curve let go of it


class Fishery:
    def __init__(self, scenario: Scenario, gear: str | None, group: str | int | None) -> None:
        model = build_model(scenario)
        schedule = steady_schedule(scenario, model)
        if users := extensions_using(model, schedule, "selectivity", "effort", "gear"):
            raise InputError(
                f"{scenario.name}: msy regroups the gears, on which the extension {users[0]} "
                "depends. Sweep a gear's effort instead."
            )
        effort = schedule.effort[0]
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
        # One engine serves every effort, which enters through its selectivity.
        self._community = Community(self.model, schedule._replace(effort=np.ones((1, 2))))
        self._selectivity = self._community.engine["selectivity"].copy()
        self._dt = scenario.run.dt
        self.steps_in_a_second = affordable_years(self._community.engine, 1.0)

    def at(
        self, effort: float, near: Point | None = None, others: float = 1.0, stability: bool = False
    ) -> Point | None:
        """None where no steady state is found. `others` scales the fishing that does not vary."""
        self._fish(others, effort)
        try:
            found = settle(self._community, near and near.environment)
        except NumericalError:
            return None
        sums = totals(self.model, found.record | {"effort": np.array([[others, effort]])})
        biomass, ssb, catch_rate, by_gear = (
            sums[name][1][0] for name in ("biomass", "ssb", "catch_rate", "gear_catch_rate")
        )
        rate = growth_rate(found) if stability else math.nan
        return Point(biomass, ssb, catch_rate, by_gear[1], found.excluded, rate, found.environment)

    def mean_yields(self, effort: float) -> FloatArray:
        """Each group's yield, averaged over a long run from the start."""
        self._fish(1.0, effort)
        engine, caught = self._community.engine, effort * self.model.selectivity[1]
        followed(engine, self._dt, FOLLOWED_YEARS)
        yields, _ = followed(engine, self._dt, FOLLOWED_YEARS, caught)
        # A taper, so that a part of a cycle at either end does not bias the mean.
        return np.average(yields, axis=0, weights=np.hanning(len(yields)))

    @property
    def affordable_means(self) -> int:
        """How many of those take some seconds."""
        years = _SECONDS_FOR_MEANS * self.steps_in_a_second * self._dt
        return max(int(years / (2 * FOLLOWED_YEARS)), 2)

    def _fish(self, others: float, effort: float) -> None:
        by_row = np.repeat([others, effort], self.model.groups.w_inf.size)[:, None]
        self._community.engine["selectivity"][:] = by_row * self._selectivity
        self._community.reset()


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
