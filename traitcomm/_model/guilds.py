"""Groups that share a guild share their rates. Whatever sets them apart needs a guild for each."""

from dataclasses import replace

import numpy as np

from traitcomm._model.model import Guilds, Model


def with_own_guilds(model: Model) -> Model:
    """The same model, with group i alone in guild i. Its convolutions cost that much more."""
    guild, shared = model.groups.guild, model.guilds
    own = np.arange(guild.size)
    if np.array_equal(guild, own):
        return model
    arrays = {name: rows[guild] for name, rows in vars(shared).items() if name != "kernels"}
    arrays["diet"] = arrays["diet"][:, guild]
    return replace(
        model,
        guilds=Guilds(kernels=tuple(shared.kernels[index] for index in guild), **arrays),
        groups=replace(model.groups, guild=own),
        terms={name: rows[guild] for name, rows in model.terms.items()},
    )
