"""The [species] section: its tables read and checked, and the changes made to them."""

from typing import Any

from traitcomm._errors import suggest
from traitcomm._files.names import find_name
from traitcomm._limits import MAX_GROUPS
from traitcomm._scenario.species.columns import FISHING, GEAR_TABLE, SPECIES_TABLE
from traitcomm._scenario.species.efforts import effort_from
from traitcomm._scenario.species.interaction import interaction_from
from traitcomm._scenario.species.keys import SECTION_KEYS, species_changes
from traitcomm._scenario.species.rows import Row, rows_from, warn
from traitcomm._scenario.strict import BadKey, KeyPath

DEFAULT_GEAR = "knife_edge_gear"


def species_section(given: Any) -> dict[str, Any]:
    """The section with every file replaced by its content. Changes stay apart from the tables."""
    if not isinstance(given, dict):
        raise ValueError('must be a section with table = "FILE"')
    keys = {key.casefold(): value for key, value in given.items() if key.casefold() in SECTION_KEYS}
    if "table" not in keys:
        raise BadKey("table", "is required: the file of species and their parameters")
    table = rows_from(keys["table"], SPECIES_TABLE, ("table",))
    names = _names(table)
    section: dict[str, Any] = {"table": table}
    if "interaction" in keys:
        section["interaction"] = interaction_from(keys["interaction"], names, ("interaction",))
    if "gears" in keys:
        section["gears"] = _gear_rows(keys["gears"], names)
        if table[0].line and any(key in row for row in table for key in ("gear", *FISHING)):
            warn(f"{table[0].line.rpartition(':')[0]}: the gear table replaces its gear columns.")
    others = {key: value for key, value in given.items() if key.casefold() not in SECTION_KEYS}
    try:
        section |= species_changes(others, names)
    except BadKey as error:
        raise BadKey(error.path[1:], str(error)) from None
    if "effort" in keys:
        section["effort"] = effort_from(keys["effort"], possible_gears(section), ("effort",))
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


def match_species(rows: list[Row], names: dict[str, None], path: KeyPath) -> None:
    """Spell each row's species as the species table does."""
    for index, row in enumerate(rows):
        name = find_name(row["species"], names)
        if name is None:
            cause = (
                f'"{row["species"]}" is not in the species table. {suggest(row["species"], names)}'
            )
            raise row_error(row, (*path, str(index)), "species", cause)
        row["species"] = name


def row_error(row: Row, path: KeyPath, name: str, cause: str) -> BadKey:
    """A row from a file is known by its place there, and one written out by its index."""
    error = row.error(path, name, cause)
    return BadKey(path[:-1], str(error)) if row.line else error


def _names(table: list[Row]) -> dict[str, None]:
    if not 0 < len(table) <= MAX_GROUPS:
        raise BadKey("table", f"has {len(table):,} species; from 1 to {MAX_GROUPS:,} are allowed")
    seen: set[str] = set()
    for index, row in enumerate(table):
        name = row["species"].casefold()
        if name in seen or name in SECTION_KEYS:
            cause = "is there twice" if name in seen else "is a key of [species]; rename it"
            raise row_error(row, ("table", str(index)), "species", f'"{row["species"]}" {cause}')
        seen.add(name)
    return species_names({"table": table})


def _gear_rows(source: Any, names: dict[str, None]) -> list[Row]:
    rows = rows_from(source, GEAR_TABLE, ("gears",))
    match_species(rows, names, ("gears",))
    spellings: dict[str, str] = {}
    pairs, named = set(), any("gear" in row for row in rows)
    for index, row in enumerate(rows):
        path = ("gears", str(index))
        if not named:
            raise row_error(row, path, "gear", "the gear needs a name")
        gear = row.get("gear", row["species"])  # as in mizer
        row["gear"] = spellings.setdefault(gear.casefold(), gear)
        if (row["gear"], row["species"]) in pairs:
            raise row_error(
                row, path, "gear", f"{row['gear']} has a second row for {row['species']}"
            )
        pairs.add((row["gear"], row["species"]))
    return rows
