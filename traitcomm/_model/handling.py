"""Discards and balanced harvesting, laid over the gears of any Model."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology.harvesting import fates
from traitcomm._errors import InputError, warn
from traitcomm._model.model import Model
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.traits import TraitScenario


def with_handling(model: Model, scenario: Scenario) -> Model:
    """Survivors leave the selectivity, which is from then on that of the fish that die."""
    discarding, balances = _discarding(scenario), [set[str]() for _ in model.gears]
    for gear, _, values in _catches(scenario):
        balances[gear].add(values.get("balance", "none"))
    changes: dict[str, Any] = {}
    for name, own in zip(model.gears, balances, strict=True):
        if len(own) > 1:
            raise InputError(
                f"{scenario.name}: gears.{name}.balance: must be the same for all its species."
            )
    if any(own - {"none"} for own in balances):
        changes["balance"] = tuple(next(iter(own), "none") for own in balances)
    if discarding:
        dying, landed = fates_by_gear(model, scenario)
        changes |= {"selectivity": model.selectivity * dying, "landed_share": landed}
        for gear in sorted({gear for gear, _ in discarding}):
            if not any(any(values[:2]) for (own, _), values in discarding.items() if own == gear):
                warn(
                    f"{scenario.name}: gears.{model.gears[gear]}.discard_survival: has no effect "
                    "without a least landing size or discard_share."
                )
    return dataclasses.replace(model, **changes) if changes else model


def fates_by_gear(model: Model, scenario: Scenario) -> tuple[FloatArray, FloatArray]:
    """As `fates`, along (gear, group, cell)."""
    dying, landed = np.ones(model.selectivity.shape), np.ones(model.selectivity.shape)
    for place, handling in _discarding(scenario).items():
        dying[place], landed[place] = fates(model.grid.w, model.grid.averaging_width, *handling)
    return dying, landed


def _discarding(scenario: Scenario) -> dict[tuple[int, Any], tuple[float, ...]]:
    keys = ("min_landing_weight", "discard_share", "discard_survival")
    return {
        (gear, groups): handling
        for gear, groups, values in _catches(scenario)
        if any(handling := tuple(values.get(key) or 0.0 for key in keys))
    }


def _catches(scenario: Any) -> Iterator[tuple[int, Any, Mapping[str, Any]]]:
    """Each gear's number, the groups that some values hold for, and those values."""
    if isinstance(scenario, TraitScenario):
        yield from ((index, ..., vars(gear)) for index, gear in enumerate(scenario.gears.values()))
        return
    species = scenario.web.species
    position = {name: index for index, name in enumerate(species)}
    for index, caught in enumerate(scenario.web.gears.values()):
        for name, values in caught.items():
            if length := values.get("min_landing_length"):
                weight = species[name]["a"] * length ** species[name]["b"]
                values = {**values, "min_landing_weight": weight}
            yield index, position[name], values
