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
        if group is not None and set(model.balance) - {"none"}:
            raise InputError(
                f"{scenario.name}: balanced fishing is shared out among all groups, so that on one "
                "cannot vary alone. Vary a gear."
            )
        varied = np.einsum("k,kij->ij", weights, model.selectivity) * groups[:, None]
        self.units, self.target = "year-1", ", ".join(np.array(model.gears, dtype=str)[gears])
        if not varied.any():
            if gear is not None:
                caught = "anything" if group is None else str(group)
                raise InputError(f"{scenario.name}: the gear {gear} does not catch {caught}.")
            size = Selection().weight(model.groups.w_inf[:, None])
            varied = Selection().selected(model.grid.w / size) * groups[:, None]
            self.target = "the book's trawl"
            model = dataclasses.replace(
                model,
                gears=(*model.gears, self.target),
                selectivity=np.concatenate((model.selectivity, varied[None])),
                landed_share=None,
                balance=model.balance and (*model.balance, "none"),
            )
            effort, gears = np.append(effort, 0.0), np.append(gears, True)
            weights = np.append(0 * weights, 1.0)
        elif gears.sum() > 1:
            self.units, self.target = "1", "all gears"
        lives = model.lives
        if not (varied * lives).any():
            raise InputError(f"{scenario.name}: {self.target} selects only fish larger than any.")
        if group is not None:
            # Effort is then the fishing mortality of the group's most exposed fish.
            greatest, self.units = (varied * lives).max(), "year-1"
            varied, weights = varied / greatest, weights / greatest
            self.target += f" on {_group_names(model)[int(groups.argmax())]}"
        self.unit_effort = float(1 / (varied * lives).max())  # gives a mortality of 1 a year
        kept = effort[:, None] * ~(gears[:, None] & groups)
        self.model = _in_two_parts(model, kept, weights[:, None] * groups)
        self._varied = np.arange(len(self.model.gears)) >= len(self.model.gears) // 2
        # One engine serves every effort.
        ones = np.ones((1, self._varied.size))
        self._community = Community(self.model, schedule._replace(effort=ones))
        self._dt = scenario.run.dt
        self.steps_in_a_second = affordable_years(self._community.engine, 1.0)

    def at(
        self, effort: float, near: Point | None = None, others: float = 1.0, stability: bool = False
    ) -> Point | None:
        """None where no steady state is found. `others` scales the fishing that does not vary."""
        self._community.reset(np.where(self._varied, effort, others))
        try:
            found = settle(self._community, near and near.environment)
        except NumericalError:
            return None
        sums = totals(self.model, found.record)
        biomass, ssb, catch_rate = (sums[name][1][0] for name in ("biomass", "ssb", "catch_rate"))
        yields = sums.get("gear_landings_rate", sums["gear_catch_rate"])[1][0, self._varied].sum(0)
        rate = growth_rate(found) if stability else math.nan
        return Point(biomass, ssb, catch_rate, yields, found.excluded, rate, found.environment)

    def mean_yields(self, effort: float) -> FloatArray:
        """Each group's yield, averaged over a long run from the start. NaN for balanced gears."""
        if self.model.balance:
            return np.full(self.model.groups.w_inf.size, math.nan)
        self._community.reset(np.where(self._varied, effort, 1.0))
        engine, caught = self._community.engine, effort * self.model.landed_selectivity[1]
        followed(engine, self._dt, FOLLOWED_YEARS)
        yields, _ = followed(engine, self._dt, FOLLOWED_YEARS, caught)
        # A taper, so that a part of a cycle at either end does not bias the mean.
        return np.average(yields, axis=0, weights=np.hanning(len(yields)))

    @property
    def affordable_means(self) -> int:
        """How many of those take some seconds."""
        years = _SECONDS_FOR_MEANS * self.steps_in_a_second * self._dt
        return max(int(years / (2 * FOLLOWED_YEARS)), 2)


def _in_two_parts(model: Model, kept: FloatArray, varied: FloatArray) -> Model:
    """Gears for the fishing that is kept, then as many for that which varies.

    The efforts (gear, group) go into the selectivity. Gears merge, but for balanced ones.
    """
    own = [gear for gear, balance in enumerate(model.balance) if balance != "none"]
    merged = [[gear for gear in range(len(model.gears)) if gear not in own], *([x] for x in own)]
    killed, landed = (
        np.array([
            (effort[gears, :, None] * taken[gears]).sum(axis=0)
            for effort in (kept, varied)
            for gears in merged
        ])
        for taken in (model.selectivity, model.landed_selectivity)
    )  # fmt: skip
    share = np.minimum(landed / np.where(killed > 0, killed, 1.0), 1.0)
    return dataclasses.replace(
        model,
        gears=("kept",) * len(merged) + ("varied",) * len(merged),
        selectivity=killed,
        landed_share=None if model.landed_share is None else share,
        balance=model.balance and ("none", *(model.balance[gear] for gear in own)) * 2,
    )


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
