"""The [arrays] section: rates given as tables by size, in place of their formulas.

A table holds at the parameter values in its *basis*. Where a key has since changed, the table is
multiplied by what that change does to the formula (see `_model/from_arrays.py`).
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import Field

from traitcomm._biology.species import COLUMNS_OF, SHARES
from traitcomm._errors import suggest
from traitcomm._files.names import find_name
from traitcomm._scenario.size_tables import Packed, SignedTableBySize, TableBySize, unpacked
from traitcomm._scenario.species.columns import BIOLOGY, FISHING, KERNELS, UNLIMITED
from traitcomm._scenario.species.food_web import FoodWeb
from traitcomm._scenario.species.rows import checked_values
from traitcomm._scenario.strict import BadKey, KeyPath, Strict, blaming

Values = Mapping[str, Any]
OF_RESOURCES = ("resource_capacity", "resource_rate", "start_resource")
_RESOURCE_BASIS = ("kappa", "lambda", "rate", "n", "w_min", "w_max")


def _table(description: str) -> Any:
    return Field(None, description=description)


class Basis(Strict):
    species: dict[str, dict[str, Any]] = Field(default_factory=dict)
    gears: dict[str, dict[str, dict[str, Any]]] = Field(default_factory=dict)
    resources: dict[str, dict[str, float]] = Field(default_factory=dict)


class Arrays(Strict):
    clearance: TableBySize = _table("Search volume (m³/year)")
    max_intake: TableBySize = _table("Maximum intake (g/year); `Inf` is no satiation")
    metabolism: TableBySize = _table("Metabolism (g/year)")
    background_mortality: SignedTableBySize = _table("External mortality (1/year)")
    external_food: TableBySize = _table("Food encountered outside the model (g/year)")
    diffusion: TableBySize = _table("Diffusion in size (g²/year)")
    maturity: TableBySize = _table("Share that is mature")
    allocation: TableBySize = _table("Share of net energy spent on reproduction, ψ")
    kernel: TableBySize = _table("Prey preference, by the predator:prey weight ratio `ppmr`")
    full_kernel: dict[str, TableBySize] = Field(
        default_factory=dict,
        description="For each species, preference by weight, with a column for each prey weight",
    )
    selectivity: dict[str, TableBySize] = Field(
        default_factory=dict, description="For each gear, selectivity before catchability"
    )
    resource_capacity: SignedTableBySize = _table("Capacity of each resource (1/m³/g)")
    resource_rate: TableBySize = _table("Regrowth rate of each resource (1/year)")
    start_abundance: TableBySize = _table("Starting density of each species (1/m³/g)")
    start_resource: SignedTableBySize = _table("Starting density of each resource (1/m³/g)")
    basis: Basis | None = Field(
        None, description="The values at which the tables hold. Default: those in the same file"
    )

    def tables(self) -> Iterator[tuple[KeyPath, Packed]]:
        for key, given in self:
            if key in ("full_kernel", "selectivity"):
                yield from (((key, name), table) for name, table in given.items())
            elif key != "basis" and given is not None:
                yield (key,), given


def basis_needed(arrays: Arrays, web: FoodWeb, resources: Mapping[str, Values]) -> dict[str, Any]:
    """The present values of whatever the tables stand in for. The tables are checked on the way."""
    basis: dict[str, Any] = {"species": {}, "gears": {}, "resources": {}}

    def keep(name: str, columns: Any) -> None:
        values = {column: web.species[name].get(column) for column in columns}
        if None in values.values():
            raise ValueError(f"needs a gamma for {name}, so that keys can scale the table")
        values = {key: UNLIMITED if x == np.inf else x for key, x in values.items()}
        basis["species"].setdefault(name, {}).update(values)

    def keep_kernel(name: str) -> None:
        keep(name, ("pred_kernel_type", *KERNELS[web.species[name]["pred_kernel_type"]]))

    for path, stored in arrays.tables():
        key, table = path[0], unpacked(stored)
        with blaming("arrays", *path):
            _check_range(key, table.columns)
            if key in OF_RESOURCES:
                for name in table.matched(resources):
                    basis["resources"][name] = {x: resources[name][x] for x in _RESOURCE_BASIS}
            elif key == "full_kernel":
                prey_weights(table.columns)
                keep_kernel(_known(path[1], web.species))
            elif key == "selectivity":
                gear = _known(path[1], web.gears)
                basis["gears"][gear] = {
                    name: _shape(web.gears[gear][name]) for name in table.matched(web.gears[gear])
                }
            else:
                for name in table.matched(web.species):
                    if key == "kernel":
                        keep_kernel(name)
                    elif key in COLUMNS_OF:
                        keep(name, COLUMNS_OF[key])
    return basis


def check_basis(basis: Basis) -> None:
    """Its values are held to their columns' rules."""
    for gear, caught in basis.gears.items():
        for name, values in caught.items():
            checked_values(values, FISHING, ("arrays", "basis", "gears", gear, name))
    for name, values in basis.species.items():
        checked_values(values, BIOLOGY, ("arrays", "basis", "species", name))


def filled(basis: Mapping[str, Any], needed: Mapping[str, Any]) -> dict[str, Any]:
    """What is `needed`, from the basis where it has it."""
    return {
        key: filled(basis.get(key, {}), value) if isinstance(value, dict) else value
        for key, value in needed.items()
    } | {key: value for key, value in basis.items() if key not in needed or _is_leaf(value)}


def prey_weights(columns: Mapping[str, Any]) -> Any:
    try:
        # R puts an X before a heading that starts with a digit.
        w = np.array([float(name.removeprefix("X").replace(",", ".")) for name in columns])
    except ValueError:
        w = np.zeros(1)
    if not (w[0] > 0 and (np.diff(w) > 0).all()):
        raise ValueError("the headings after w must be prey weights in g, rising")
    return w


def _is_leaf(value: Any) -> bool:
    return not isinstance(value, dict)


def _shape(catch: Values) -> dict[str, Any]:
    return {column: value for column, value in catch.items() if column != "catchability"}


def _known(given: str, names: Values) -> str:
    if (name := find_name(given, names)) is None:
        raise BadKey((), f"is unknown. {suggest(given, names)}")
    return name


def _check_range(key: str, columns: Mapping[str, Any]) -> None:
    most = 1 if key in SHARES else np.inf if key == "max_intake" else UNLIMITED
    for name, values in columns.items():
        if (values > most).any():
            rule = "at most 1" if most == 1 else "finite"
            raise ValueError(f'the column "{name}" must be {rule}, not {np.nanmax(values):g}')
