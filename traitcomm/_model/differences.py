"""What sets trait groups apart besides W∞: pace of life, a food web, and prey switching."""

from dataclasses import replace

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._model.guilds import with_own_guilds
from traitcomm._model.model import Model
from traitcomm._scenario.interaction import RandomInteraction, Rows
from traitcomm._scenario.traits import Community


def with_differences(model: Model, community: Community) -> Model:
    if not (community.pace or community.interaction or community.switching):
        return model
    model, count = with_own_guilds(model), model.groups.w_inf.size
    guilds, pace = model.guilds, np.array(community.pace or [1.0])[:, None]
    return replace(
        model,
        guilds=replace(
            guilds,
            clearance=pace * guilds.clearance,
            max_intake=pace * guilds.max_intake,
            metabolism=pace * guilds.metabolism,
            diet=_matrix(community.interaction, count) if community.interaction else guilds.diet,
        ),
        switching=community.switching,
    )


def _matrix(given: Rows | RandomInteraction, count: int) -> FloatArray:
    if not isinstance(given, RandomInteraction):
        return np.array(given, dtype=float)
    # Both are always drawn, so that a sweep over the other keys varies one web.
    strength, chance = np.random.default_rng(given.seed).random((2, count, count))
    return (given.low + (given.high - given.low) * strength) * (chance < given.connectance)
