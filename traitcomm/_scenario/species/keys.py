"""Keys that name a species or gear, as in `species.N.pout.R_max` or `gears.Otter.Cod.l50`."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from traitcomm._errors import suggest
from traitcomm._files.names import find_name, tidy
from traitcomm._scenario.species.columns import BLANK, FISHING, INTERACTION, SPECIES_VALUES
from traitcomm._scenario.species.gears import stored_effort
from traitcomm._scenario.species.rows import checked_values, known_column
from traitcomm._scenario.strict import BadKey, KeyPath

SECTION_KEYS = ("table", "interaction", "gears", "effort")


def species_key(path: KeyPath, names: Collection[str]) -> KeyPath:
    """The exact form of a key under `species`: (name, column) or (name, "interaction", prey)."""
    name, rest = _leading_name(path, names)
    if name is None:
        known = (*names, *SECTION_KEYS)
        raise BadKey(path, f"unknown species or key. {suggest(path[0], known)}")
    if len(rest) > 1 and rest[0].casefold() == "interaction":
        given = ".".join(rest[1:])
        prey = find_name(given, names)
        if prey is None:
            raise BadKey(path, f"unknown prey. {suggest(given, names)}")
        return name, "interaction", prey
    if not rest:
        raise BadKey(path, "name one of its values, as in species.Cod.R_max")
    return name, known_column(".".join(rest), SPECIES_VALUES, (name,))


def gear_key(path: KeyPath, gears: Collection[str], names: Collection[str]) -> KeyPath:
    """The exact form of a key under `gears`: (gear, column) or (gear, species, column)."""
    gear, rest = _leading_name(path, gears)
    if gear is None:
        gear, rest = tidy(path[0]), path[1:]
    if not rest:
        raise BadKey(path, "name one of its values, as in gears.Trawl.effort")
    if len(rest) == 1:
        if rest[0].casefold() == "effort":
            return gear, "effort"
        return gear, known_column(rest[0], {**FISHING, "effort": INTERACTION}, (gear,))
    given = ".".join(rest[:-1])
    name = find_name(given, names)
    if name is None:
        raise BadKey(path, f"unknown species. {suggest(given, names)}")
    return gear, name, known_column(rest[-1], FISHING, (gear, name))


def species_changes(given: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for path, value in _leaves(given):
        *owner, column = species_key(path, names)
        columns = {column: INTERACTION} if len(owner) == 2 else SPECIES_VALUES
        if value != BLANK or len(owner) == 2:
            value = checked_values({column: value}, columns, tuple(owner))[column]
        _put(changes, (*owner, column), value)
    return changes


def gear_changes(
    given: Mapping[str, Any], gears: Collection[str], names: Collection[str]
) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for path, value in _leaves(given):
        *owner, column = gear_key(path, gears, names)
        if column == "effort":
            value = stored_effort(value, owner[0], *owner, column)
        else:
            value = checked_values({column: value}, FISHING, tuple(owner))[column]
        _put(changes, (*owner, column), value)
    return changes


def _leading_name(path: KeyPath, names: Collection[str]) -> tuple[str | None, KeyPath]:
    """A name may have been split at its dots, so the longest that fits is taken."""
    if path[0] in names and len(path) == 2:
        return path[0], path[1:]
    for length in range(max(len(path) - 1, 1), 0, -1):
        if name := find_name(".".join(path[:length]), names):
            return name, path[length:]
    return None, path


def _leaves(table: Mapping[str, Any], above: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    for key, value in table.items():
        if isinstance(value, dict) and not (above and key.casefold() == "effort"):
            yield from _leaves(value, (*above, key))
        elif value is not None:
            yield (*above, key), value


def _put(table: dict[str, Any], path: KeyPath, value: Any) -> None:
    for part in path[:-1]:
        table = table.setdefault(part, {})
    table[path[-1]] = value
