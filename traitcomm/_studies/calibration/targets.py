"""What was observed, and the same figures from a steady state."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology.selectivity import knife_edge
from traitcomm._errors import InputError
from traitcomm._model.model import Model
from traitcomm._model.schedule import Schedule
from traitcomm._scenario.species import SpeciesScenario
from traitcomm._scenario.species.calibration import Calibration
from traitcomm._solve.stepping import Record

# Growth (1/year) that stands in for none, so that a starving fish has a great age, not an infinite.
_SLOWEST_GROWTH = 1e-4


@dataclass(frozen=True)
class Target:
    quantity: str  # biomass, yield or age_mat
    species: int
    observed: float
    weight: float
    # By cell: what one fish adds to a biomass or yield, or the share of the cell before maturity.
    measure: FloatArray
    gear: int | None = None  # of a yield that one gear takes
    left_out: str = ""  # why its weight is 0

    @property
    def is_amount(self) -> bool:
        return self.quantity != "age_mat"


def targets_of(
    scenario: SpeciesScenario, settings: Calibration, model: Model, schedule: Schedule
) -> list[Target]:
    """Biomasses, then yields, then ages. As in mizer, an observation of 0 counts as none."""
    rows = {row["species"]: row for row in settings.observations or ()}
    targets = [
        target
        for index, name in enumerate(scenario.web.species)
        for target in _of_species(scenario, settings, model, schedule, index, rows.get(name, {}))
    ]
    if not targets:
        raise InputError(
            f"{scenario.name}: there is nothing to calibrate to. Give the species table a column "
            "biomass_observed or yield_observed, or name a table in calibration.observations."
        )
    if not any(target.weight for target in targets):
        raise InputError(f"{scenario.name}: no observation can be fitted: {targets[0].left_out}.")
    return sorted(
        targets, key=lambda target: ("biomass", "yield", "age_mat").index(target.quantity)
    )


def modelled(targets: Sequence[Target], model: Model, record: Record) -> FloatArray:
    grid, effort = model.grid, record["effort"][0]
    numbers = record["abundance"][0] * grid.dw
    values = []
    for target in targets:
        if target.is_amount:
            counted = numbers[target.species] * target.measure
            if target.quantity == "yield":
                counted *= fishing_on(target, model, effort)
            values.append(counted.sum())
        else:
            rate = record["growth"][0, target.species] / grid.w
            values.append(target.measure @ (grid.dw / grid.w / np.maximum(rate, _SLOWEST_GROWTH)))
    return np.array(values)


def fishing_on(target: Target, model: Model, effort: FloatArray) -> FloatArray:
    """By cell, the fishing mortality that takes a target's yield."""
    gears = slice(None) if target.gear is None else [target.gear]
    return effort[gears] @ model.selectivity[gears, target.species]


def _of_species(
    scenario: SpeciesScenario,
    settings: Calibration,
    model: Model,
    schedule: Schedule,
    index: int,
    row: dict[str, float],
) -> Iterator[Target]:
    grid, name = model.grid, list(scenario.web.species)[index]
    own = scenario.web.species[name] | row

    def target(quantity: str, value: float, measure: FloatArray, gear: int | None = None) -> Target:
        weight = getattr(settings, f"{quantity}_weight")
        found = Target(quantity, index, value, weight, measure, gear)
        if not weight:
            reason = f"calibration.{quantity}_weight is 0"
        elif quantity == "yield" and not fishing_on(found, model, schedule.effort[0]).any():
            reason = "no effort takes this yield"
        elif quantity == "age_mat" and not fits_growth:
            reason = "growth is not fitted; add h to the fit"
        else:
            return found
        return Target(quantity, index, value, 0.0, measure, gear, reason)

    fits_growth = "h" in settings.fit or "kappa" in settings.fit
    if own.get("biomass_observed"):
        cutoff = own.get("biomass_cutoff") or grid.edges[0] / 2
        if cutoff >= min(own["w_max"], own["w_repro_max"]):
            raise InputError(
                f"{scenario.name}: the biomass_cutoff of {name}, {cutoff:g} g, is a weight that "
                "it never passes."
            )
        counted = knife_edge(grid.w / cutoff, grid.averaging_width)
        yield target("biomass", own["biomass_observed"], counted * grid.w)
    if own.get("yield_observed"):
        yield target("yield", own["yield_observed"], grid.w)
    if "gears" in scenario.species:
        for gear, caught in enumerate(scenario.web.given_gears.values()):
            if name in caught and (value := caught[name].get("yield_observed")):
                yield target("yield", value, grid.w, gear)
    # An age from k_vb is too rough to set κ by.
    stated = "age_mat" in scenario.web.given[name] and fits_growth
    if "age_mat" in row or stated or ("age_mat" in own and "h" in settings.fit):
        young = grid.share_below(own["w_mat"]) - grid.share_below(model.groups.egg_weight[index])
        yield target("age_mat", own["age_mat"], young)
