"""A saved mizer model, as the table that a scenario file would give.

A saved model's arrays are the truth. Where one follows from the tables it is left to its formula,
which any key and any grid then meet exactly; the others go into [arrays].
"""

from pathlib import Path
from typing import Any

import numpy as np

from traitcomm._errors import InputError, warn
from traitcomm._scenario.layers import plain
from traitcomm._scenario.mizer.functions import lacking_functions
from traitcomm._scenario.mizer.gears import gear_rows
from traitcomm._scenario.mizer.kernels import kernel_columns
from traitcomm._scenario.mizer.params import Params, find_saved, model_of
from traitcomm._scenario.mizer.resources import resource_sections
from traitcomm._scenario.mizer.simulation import REPLAY, at_its_start, other_efforts, with_its_run
from traitcomm._scenario.mizer.species import species_rows
from traitcomm._scenario.mizer.thermizer import with_thermizer
from traitcomm._scenario.size_tables import packed

_WORTH_A_WORD = 1e-3


def read_model(path: Path, name: str | None = None) -> dict[str, Any]:
    """`name` picks one of several objects in the file. It may end in `@run`, for a simulation's."""
    replays = name is not None and name.casefold().endswith(REPLAY)
    if name and replays:
        name = name[: -len(REPLAY)] or None
    try:
        with np.errstate(all="ignore"):
            name, saved = find_saved(path, name)
            if replays:
                table = scenario_table(Params(at_its_start(saved)), str(path))
                return plain(with_its_run(table, saved))
            table = scenario_table(Params(model_of(saved)), str(path))
            if other_efforts(table, saved):
                warn(
                    f"{path}: its model is taken, but not the efforts of its run. For that run's "
                    f'start, years and efforts, open "{path.name}#{name}{REPLAY}".'
                )
            return plain(table)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: {error}.") from None
    except (TypeError, LookupError, AttributeError, ArithmeticError):
        raise InputError(f"{path}: its slots are not those of a valid MizerParams.") from None


def scenario_table(params: Params, source: str) -> dict[str, Any]:
    names, w = params.names, params.w
    species, by_species = species_rows(params)
    kernels, kernel_tables, sums = kernel_columns(params, source)
    gears, efforts, selectivity = gear_rows(params, species)
    interaction = params.numbers("interaction", len(names), len(names)).tolist()
    table = resource_sections(params)
    table["arrays"] |= {key: packed(w, rows) for key, rows in by_species.items()} | kernel_tables
    table["arrays"] |= {"selectivity": selectivity, "start_abundance": _start(params, source)}
    if params.slot("emigration").array.any():
        warn(f"{source}: its emigration is left out, as it is by every released mizer.")
    title = params.slot("metadata").entry("title").first
    table |= {
        "title": title if isinstance(title, str) else None,
        "mizer": {
            **sums,
            "version": ".".join(map(str, params.version)) or None,
            "needs": lacking_functions(params),
        },
        "grid": {"cells": w.size, "w_min": float(w[0]), "w_max": float(w[-1])},
        "species": {
            "table": [row | kernel for row, kernel in zip(species, kernels, strict=True)],
            "interaction": [
                {"predator": name, "prey": dict(zip(names, row, strict=True))}
                for name, row in zip(names, interaction, strict=True)
            ],
            "gears": gears,
            "effort": efforts or None,
        },
    }
    return with_thermizer(table, params, source)


def _start(params: Params, source: str) -> dict[str, str]:
    density = np.nan_to_num(params.by_species("initial_n"))
    mass, born = density * params.w**2, np.logical_or.accumulate(params.lives, axis=1)
    early = (mass * ~born).sum(axis=1) > _WORTH_A_WORD * mass.sum(axis=1)
    if early.any():
        names = ", ".join(np.array(params.names)[early])
        warn(f"{source}: the saved state has {names} smaller than their eggs. Those are dropped.")
    late = (mass * born * ~params.lives).sum(axis=1) > _WORTH_A_WORD * mass.sum(axis=1)
    if late.any() and params.version < (3,):
        names = ", ".join(np.array(params.names)[late])
        warn(
            f"{source}: the saved state has {names} past w_max. With diffusion they last one step, "
            "as in mizer 3."
        )
    return packed(params.w, dict(zip(params.names, density * born, strict=True)))
