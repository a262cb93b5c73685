"""The life cycle of one group of a community, with its food and predators held as they are."""

import os
from typing import Any

import numpy as np
import xarray as xr
from pydantic import Field, field_validator

from traitcomm._errors import InputError, suggest
from traitcomm._files.names import find_name
from traitcomm._results.rates import rows_in_model, situation
from traitcomm._results.reopen import group_labels, has_species, result_of
from traitcomm._scenario.examples import locate
from traitcomm._scenario.layers import resolve_path
from traitcomm.population._stock.arguments import checked
from traitcomm.population._viability.from_stock import Classes, Schedule
from traitcomm.population._viability.life_cycle import LifeCycle

# Fish that have stopped growing are followed until exp(-this) of them are left.
_LAST_HAZARD = 50.0


class GroupCycle(Classes):
    group: Any = Field(description="a species' name, or a group's number, counted from 0")
    time: float | None = Field(None, description="the saved time to use; default: the last")
    crowded: bool = Field(False, description="keep the community's loss of eggs to crowding")

    def derive_from(self, result: xr.Dataset) -> LifeCycle:
        _, model, record, _ = situation(result, self.time)
        row, groups = rows_in_model(result, model)[_row_of(self.group, result)], model.groups
        cells = slice(model.entry_cell[row], groups.last_cell[row] + 1)
        growth, mortality, spawning = (
            record[name][0, row, cells] for name in ("growth", "mortality", "reproduction")
        )
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            crossing = model.grid.dw[cells] / growth
            crossing[0] *= model.entry_share[row]
            # An upwind cell passes on g / (g + μ dw). Following it keeps the community's own R0.
            hazard = mortality * crossing if model.second_order else np.log1p(mortality * crossing)
            hazard = np.minimum(hazard, _LAST_HAZARD)
            years = np.where(mortality > 0, hazard / mortality, crossing)
        reached = np.cumsum(hazard) - hazard < 10 * _LAST_HAZARD
        reached &= np.cumsum(np.append(0, growth[:-1] == 0)) == 0
        if not np.isfinite(years[reached]).all() or (growth + mortality == 0)[0]:
            raise InputError("group: its largest fish neither grow nor die, so life has no end.")
        eggs = groups.eggs_per_gram[row] * spawning * np.where(reached, years, 0)
        age, hazard, eggs = (np.append(0, np.cumsum(v[reached])) for v in (years, hazard, eggs))
        maturity = np.append(0, groups.maturity[row, cells][reached])
        with np.errstate(divide="ignore", invalid="ignore"):
            surviving = record["recruitment"][0, row] / record["egg_production"][0, row]
        kept = float(surviving) if self.crowded else 1.0
        if not 0 <= kept <= 1:
            raise InputError("crowded: the group has no eggs, or more recruits than eggs.")
        return Schedule(age, hazard, eggs, maturity, kept).in_classes(self)


class CommunityCycle(GroupCycle):
    """A life cycle from a group in a community."""

    result: str = Field(description="a result file, or a scenario to run")

    @field_validator("result", mode="before")
    @classmethod
    def _locate(cls, given: Any) -> Any:
        if not isinstance(given, str | os.PathLike):
            return given
        path = resolve_path(given)
        return str((path if path.suffix else locate(path.name, path.parent)).resolve())

    def derive(self) -> LifeCycle:
        return self.derive_from(result_of(self.result))


def life_cycle_of_group(result: xr.Dataset, group: str | int, **keys: Any) -> LifeCycle:
    """The life cycle of one group of a run or steady state, under its growth and mortality there.

    `keys` are `time`, `crowded`, `class_years`, `classes` and `female_share`.

    Examples:
        >>> cycle = tc.population.life_cycle_of_group(tc.steady_state("food-web"), "Dogfish")
        >>> print(f"{tc.viability({'life_cycle': cycle}).generation_time:.0f} years")
        15 years
    """
    return checked(GroupCycle, {"group": group, **keys}, "life cycle").derive_from(result)


def _row_of(group: Any, state: xr.Dataset) -> int:
    labels = group_labels(state)
    if type(group) is int and 0 <= group < len(labels):
        return group if has_species(state) else state.group.values.tolist().index(group)
    if isinstance(group, str) and (name := find_name(group, labels)):
        return labels.index(name)
    raise InputError(
        f"group: {group!r:.60} is neither a name nor a number from 0 to {len(labels) - 1}. "
        + suggest(str(group), labels)
    )
