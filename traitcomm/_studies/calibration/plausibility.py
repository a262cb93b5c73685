"""Signs that a web meets its targets for the wrong reasons."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._solve.steady.equilibrium import Equilibrium
from traitcomm._solve.stepping import snapshot

_LEAST_PREDATION, _MOST_PREDATION = 0.01, 25.0  # 1/year
_SATED = 0.95  # a feeding level
_STARVING = 0.1  # the share of assimilated food that metabolism leaves
_MOST_NAMED = 5
_RATES = ("abundance", "predation_mortality", "feeding_level", "consumption", "energy")


class Doubt(NamedTuple):
    what: str
    evidence: str


def doubts(equilibrium: Equilibrium) -> Iterator[Doubt]:
    """Feeding is judged by its mean over a species' biomass."""
    model, present = equilibrium.community.model, ~equilibrium.excluded
    rates = {name: x[0] for name, x in snapshot(equilibrium.community.engine, _RATES).items()}
    biomass = rates["abundance"] * model.grid.w * model.grid.dw

    def mean(values: FloatArray) -> FloatArray:
        return (biomass * values).sum(axis=1) / (biomass.sum(axis=1) + 1e-300)

    def named(chosen: BoolArray) -> str:
        names = [name for name, one in zip(model.groups.names or (), chosen, strict=True) if one]
        more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        return ", ".join(names[:_MOST_NAMED]) + more

    peak = rates["predation_mortality"][biomass > 0].max(initial=0.0)
    if peak < _LEAST_PREDATION and model.guilds.diet[present][:, present].any():
        yield Doubt(
            "next to no predation",
            f"predation peaks at {peak:.2g} a year, so the species do not interact",
        )
    if peak > _MOST_PREDATION:
        yield Doubt("extreme predation", f"predation reaches {peak:.0f} a year")
    if (sated := present & (mean(rates["feeding_level"]) > _SATED)).any():
        yield Doubt("sated fish", f"the feeding level of {named(sated)} is above {_SATED:g}")
    assimilated = rates["consumption"] * model.guilds.assimilation[:, None]
    left = mean(np.maximum(rates["energy"], 0) / (assimilated + 1e-300))
    if (starving := present & (left < _STARVING)).any():
        share = f"{1 - _STARVING:.0%}"
        yield Doubt(
            "starving fish", f"metabolism takes over {share} of the food of {named(starving)}"
        )
