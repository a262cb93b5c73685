"""The [species] section: its tables read and checked, and the changes made to them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from traitcomm._errors import suggest, warn
from traitcomm._files.names import find_name, folded, loose
from traitcomm._limits import MAX_GROUPS
from traitcomm._scenario.species.columns import FISHING, GEAR_TABLE, SPECIES_TABLE
from traitcomm._scenario.species.gears import DEFAULT_GEAR, effort_from
from traitcomm._scenario.species.interaction import interaction_from
from traitcomm._scenario.species.keys import SECTION_KEYS, species_changes
from traitcomm._scenario.species.rows import Row, rows_from
from traitcomm._scenario.species.unlike_mizer import warn_of_gear_columns
from traitcomm._scenario.strict import BadKey, blaming


@dataclass(frozen=True)
class Checked:
    """As the value of `table`: all the tables of a scenario, which its copy takes as they are."""

    tables: dict[str, Any]


def species_section(given: Any) -> dict[str, Any]:
    """The section with every file replaced by its content. Changes stay apart from the tables."""
    if not isinstance(given, dict):
        raise ValueError('must be a section with table = "FILE"')
    keys = {key.casefold(): value for key, value in given.items() if key.casefold() in SECTION_KEYS}
    if "table" not in keys:
        raise BadKey("table", "is required: the file of species and their parameters")
    tables = keys["table"].tables if isinstance(keys["table"], Checked) else _tables(keys)
    others = {key: value for key, value in given.items() if key.casefold() not in SECTION_KEYS}
    section = tables | species_changes(others, species_names(tables))
    if "effort" in tables:
        section["effort"] = section.pop("effort")  # last, as in every stored scenario
    elif "effort" in keys:
        with blaming("effort"):
            section["effort"] = effort_from(keys["effort"], possible_gears(section))
    return section


def _tables(keys: dict[str, Any]) -> dict[str, Any]:
    with blaming("table"):
        table = rows_from(keys["table"], SPECIES_TABLE)
        names = _names(table)
    section: dict[str, Any] = {"table": table}
    if "interaction" in keys:
        with blaming("interaction"):
            section["interaction"] = interaction_from(keys["interaction"], names)
    if "gears" in keys:
        with blaming("gears"):
            section["gears"] = _gear_rows(keys["gears"], names)
        if table[0].line and any(key in row for row in table for key in ("gear", *FISHING)):
            warn(f"{table[0].line.rpartition(':')[0]}: the gear table replaces its gear columns.")
        warn_of_gear_columns(section["gears"], has_gears=True)
    else:
        warn_of_gear_columns(table, any("gear" in row for row in table))
    return section


def species_names(section: dict[str, Any]) -> dict[str, None]:
    return dict.fromkeys(row["species"] for row in section["table"])


def possible_gears(section: dict[str, Any]) -> dict[str, None]:
    """The gears of the gear table, or else every name that the species table could imply."""
    if "gears" in section:
        return dict.fromkeys(row["gear"] for row in section["gears"])
    names = species_names(section)
    rows = (*section["table"], *(section.get(name, {}) for name in names))
    return dict.fromkeys((*(row["gear"] for row in rows if "gear" in row), *names, DEFAULT_GEAR))


def species_rows(rows: list[Row], names: Collection[str]) -> list[Row]:
    """The rows with each species spelt as in the species table."""
    spelt = []
    for index, row in enumerate(rows):
        if (name := find_name(row["species"], names)) is None:
            cause = f"is not in the species table. {suggest(row['species'], names)}"
            raise _row_error(row, index, "species", f'"{row["species"]}" {cause}')
        spelt.append(Row(row | {"species": name}, row.line, row.places))
    return spelt


def require_distinct(rows: list[Row], taken: Collection[str] = ()) -> None:
    seen = set(taken)
    for index, row in enumerate(rows):
        if (name := folded(row["species"])) in seen:
            cause = "is a key of [species]; rename it" if name in taken else "is there twice"
            raise _row_error(row, index, "species", f'"{row["species"]}" {cause}')
        seen.add(name)


def _row_error(row: Row, index: int, name: str, cause: str) -> ValueError:
    """A row from a file is known by its place there, and one written out by its index."""
    error = row.error((str(index),), name, cause)
    return ValueError(str(error)) if row.line else error


def _names(table: list[Row]) -> dict[str, None]:
    if not 0 < len(table) <= MAX_GROUPS:
        raise ValueError(f"has {len(table):,} species; from 1 to {MAX_GROUPS:,} are allowed")
    require_distinct(table, SECTION_KEYS)
    return species_names({"table": table})


def _gear_rows(source: Any, names: dict[str, None]) -> list[Row]:
    rows = species_rows(rows_from(source, GEAR_TABLE), names)
    if rows and not any("gear" in row for row in rows):
        raise _row_error(rows[0], 0, "gear", "the gear needs a name")
    spellings: dict[str, str] = {}
    pairs: dict[tuple[str, str], Row] = {}
    for index, row in enumerate(rows):
        gear = row.get("gear", row["species"])  # as in mizer
        gear = spellings.setdefault(folded(gear), gear)
        if (gear, row["species"]) in pairs:
            raise _row_error(row, index, "gear", f"{gear} has a second row for {row['species']}")
        pairs[gear, row["species"]] = Row(row | {"gear": gear}, row.line, row.places)
    unmarked: dict[str, str] = {}
    for gear in spellings.values():
        if (other := unmarked.setdefault(loose(gear), gear)) != gear:
            warn(f'species.gears: "{other}" and "{gear}" are taken as two gears. Is that meant?')
    return list(pairs.values())
