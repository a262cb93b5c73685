"""A scenario's tables, defaults and changes, brought together for each species and gear."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from traitcomm._errors import warn
from traitcomm._scenario.frozen import frozen
from traitcomm._scenario.series import YearlyValue
from traitcomm._scenario.species.columns import BIOLOGY, BLANK, SIZES, STOCK_RECRUITMENT
from traitcomm._scenario.species.defaults import with_defaults
from traitcomm._scenario.species.gears import Fleet, catch_with_defaults, efforts_of, fleet_of
from traitcomm._scenario.species.interaction import Matrix
from traitcomm._scenario.species.rows import Row

Values = Mapping[str, Any]

# A size is given as a weight or as a length; a later layer that takes one way drops the other.
OTHER_WAY = {f"{one}_{size}": f"{other}_{size}" for size in SIZES for one, other in ("wl", "lw")}


@dataclass(frozen=True)
class FoodWeb:
    given: dict[str, Row]
    species: dict[str, dict[str, Any]]  # with defaults and derived values
    interaction: Matrix  # the entries that are given; the others are 1
    given_gears: Fleet
    gears: dict[str, dict[str, dict[str, Any]]]  # by gear, then species; with defaults
    efforts: dict[str, YearlyValue]
    n: float  # sets the resource's regrowth and the default z0, whatever the species' own are


def food_web(
    section: dict[str, Any], physiology: Values, gears: dict[str, Any], resource_exponent: float
) -> FoodWeb:
    n: Any = physiology.get("n", BIOLOGY["n"].default)
    interaction = {entry["predator"]: entry["prey"] for entry in section.get("interaction", ())}
    given, species = {}, {}
    for row in section["table"]:
        name = row["species"]
        changes = dict(section.get(name, {}))
        interaction[name] = interaction.get(name, {}) | changes.pop("interaction", {})
        given[name] = _layered(physiology, row, changes)
        species[name] = with_defaults(name, given[name], n, resource_exponent)
    _check_relations(section["table"], species)
    fleet = fleet_of(section, given, gears)
    catches = {
        gear: {
            name: catch_with_defaults(gear, name, row, species[name]["w_mat"])
            for name, row in caught.items()
        }
        for gear, caught in fleet.items()
    }
    own = {gear: changes["effort"] for gear, changes in gears.items() if "effort" in changes}
    efforts = efforts_of(section.get("effort"), fleet, own)
    return FoodWeb(*map(frozen, (given, species, interaction, fleet, catches, efforts, n)))


def _layered(physiology: Values, table: Row, changes: Values) -> Row:
    replaced = {OTHER_WAY.get(column) for column, value in changes.items() if value != BLANK}
    own = {column: value for column, value in table.items() if column not in replaced}
    own = {column: value for column, value in (own | dict(changes)).items() if value != BLANK}
    places = table.places | dict.fromkeys(changes, "")
    for column, value in physiology.items():
        if column not in own and OTHER_WAY.get(column) not in own:
            own[column], places[column] = value, f"from physiology.{column}"
    return Row(own, table.line, places)


def _check_relations(table: list[Row], species: dict[str, dict[str, Any]]) -> None:
    """Warn of a table's column for a relation that no species uses."""
    used = {values["stock_recruitment"] for values in species.values()}
    for relation in ("ricker", "shepherd", "constant"):
        column = STOCK_RECRUITMENT[relation][0]
        if used == {"beverton_holt"} and any(column in row for row in table):
            warn(
                f'{column} is not used. To use it, set physiology.stock_recruitment = "{relation}".'
            )
