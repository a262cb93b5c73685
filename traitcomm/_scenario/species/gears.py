"""The fleet: which gear catches which species, and with what effort."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from traitcomm._errors import suggest, warn
from traitcomm._files.names import find_name, folded
from traitcomm._scenario.layers import located
from traitcomm._scenario.quantities import EFFORT
from traitcomm._scenario.series import YearlyValue, as_stored, is_table, not_negative, parse_series
from traitcomm._scenario.species.columns import BLANK, FISHING, HANDLING, SELECTIVITIES
from traitcomm._scenario.species.defaults import require_rising
from traitcomm._scenario.species.rows import Row
from traitcomm._scenario.strict import BadKey, blaming
from traitcomm._scenario.year_table import series_in

# By gear, then by species.
Fleet = dict[str, dict[str, Row]]

DEFAULT_GEAR = "knife_edge_gear"
_ALWAYS = ("sel_func", "catchability")
_RISING = (("l25", "l50"), ("l50_right", "l25_right"))
StoredEffort = float | dict[str, Any]

_NO_GEAR = re.compile(r"efforts?|f|fishing.*|values?|column \d+|0", re.IGNORECASE)


def fleet_of(section: dict[str, Any], species: Mapping[str, Row], changes: dict[str, Any]) -> Fleet:
    """Given values only. A change to one species beats one to a whole gear."""
    fleet: Fleet = {}
    if "gears" in section:
        for row in section["gears"]:
            fleet.setdefault(row["gear"], {})[row["species"]] = row
        for name in species:
            _change_species(fleet, name, section.get(name, {}))
    else:
        for name, gear in _implied_gears(section, species).items():
            fleet.setdefault(gear, {})[name] = species[name]
    for gear, own in changes.items():
        _change_gear(fleet, gear, own, species)
    return fleet


def catch_with_defaults(gear: str, name: str, given: Row, w_mat: float) -> dict[str, Any]:
    """What one gear needs in order to catch one species."""
    path = ("gears", gear, name)
    values: dict[str, Any] = {column: FISHING[column].default for column in _ALWAYS}
    values |= {"knife_edge_size": w_mat, **given}
    needed = SELECTIVITIES[values["sel_func"]]
    for column in needed:
        if column not in values:
            raise given.error(path, column, f'is required where sel_func is "{values["sel_func"]}"')
    for low, high in _RISING:
        if low in needed:
            require_rising(given, path, values, low, high)
    if values.get("min_landing_weight") and values.get("min_landing_length"):
        cause = "is given beside min_landing_weight. Set one of them to 0"
        raise given.error(path, "min_landing_length", cause)
    handling = (column for column in HANDLING if column in values)
    return {column: values[column] for column in (*_ALWAYS, *needed, *handling)}


def _implied_gears(section: dict[str, Any], species: Mapping[str, Row]) -> dict[str, str]:
    """As in mizer, a gear that has no name takes that of its species."""
    effort = section.get("effort")
    by_species = isinstance(effort, Row) and any(find_name(name, species) for name in effort)
    if by_species or any("gear" in row or "sel_func" in row for row in species.values()):
        spellings: dict[str, str] = {}
        gears = {name: row.get("gear", name) for name, row in species.items()}
        return {name: spellings.setdefault(folded(gear), gear) for name, gear in gears.items()}
    return dict.fromkeys(species, DEFAULT_GEAR)


def _change_species(fleet: Fleet, name: str, changes: dict[str, Any]) -> None:
    """A species' own change to its fishing holds for every gear that catches it."""
    for column, value in changes.items():
        if column not in ("gear", *FISHING):
            continue
        catching = [caught for caught in fleet.values() if name in caught]
        if column == "gear" or value == BLANK or not catching:
            cause = f"with a gear table, set gears.GEAR.{name}.{column.replace('gear', 'sel_func')}"
            raise BadKey(("species", name, column), cause)
        for caught in catching:
            caught[name] = caught[name].changed({column: value})


def _change_gear(
    fleet: Fleet, gear: str, changes: dict[str, Any], species: Mapping[str, Row]
) -> None:
    shared = {key: value for key, value in changes.items() if not isinstance(value, dict)}
    shared.pop("effort", None)
    single = {name: own for name, own in changes.items() if name not in (*shared, "effort")}
    if gear not in fleet:
        if not any("sel_func" in values for values in (shared, *single.values())):
            hint = f"{suggest(gear, fleet)} A new gear needs a sel_func."
            raise BadKey(("gears", gear), f"unknown gear. {hint}")
        fleet[gear] = {name: Row() for name in single or species}
    caught = fleet[gear]
    for name, own in single.items():
        if name not in caught and "sel_func" not in shared | own:
            cause = f"{gear} does not catch {name}. To make it, give a sel_func"
            raise BadKey(("gears", gear, name), cause)
        caught.setdefault(name, Row())
    for name, row in caught.items():
        caught[name] = row.changed(shared | single.get(name, {}))
    _check_used(("gears", gear), shared, list(caught.values()))
    for name, own in single.items():
        _check_used(("gears", gear, name), own, [caught[name]])


def _check_used(path: tuple[str, ...], changes: Mapping[str, Any], rows: list[Row]) -> None:
    shapes = dict.fromkeys(row.get("sel_func", "knife_edge") for row in rows)
    used = {*_ALWAYS, *HANDLING, *(name for shape in shapes for name in SELECTIVITIES[shape])}
    for column in changes:
        if column not in used:
            raise BadKey((*path, column), f"has no effect where sel_func is {' or '.join(shapes)}")


def effort_from(given: Any, gears: Collection[str]) -> StoredEffort:
    """The effort with its files read. `gears` are the names that it may use."""
    if is_table(given):
        return _history(located(given), gears)
    if isinstance(given, dict) and not all(
        re.fullmatch(r"-?[\d.]+", key) and key not in gears for key in given
    ):
        return Row({gear: stored_effort(value, gear, gear) for gear, value in given.items()})
    return stored_effort(given, None)


def stored_effort(given: Any, gear: str | None, *path: str) -> StoredEffort:
    """One gear's effort, in the form that JSON holds. `path` is its key."""
    with blaming(*path):
        return as_stored(not_negative(parse_series(given, gear)))


def efforts_of(
    effort: StoredEffort | None, gears: Collection[str], own: dict[str, StoredEffort]
) -> dict[str, YearlyValue]:
    """Each gear's effort: its `own`, else its part of `effort`, else 0."""
    if not isinstance(effort, Row):
        return {gear: parse_series(own.get(gear, effort or 0.0)) for gear in gears}
    named: dict[str, StoredEffort] = {}
    for given, value in effort.items():
        gear = find_name(given, gears)
        if gear is None or gear in named:
            cause = f"is no gear. {suggest(given, gears)}" if gear is None else "is there twice"
            raise effort.error(("species", "effort"), given, f'"{given}" {cause}')
        named[gear] = value
    named |= own
    if idle := [gear for gear in gears if gear not in named]:
        warn(f"species.effort: has none for {', '.join(idle)}, so that is taken as 0.")
    return {gear: parse_series(named.get(gear, 0.0)) for gear in gears}


def _history(source: Any, gears: Collection[str]) -> StoredEffort:
    found = series_in(source, gears)
    name, first = next(iter(found.items()))
    if len(found) == 1 and _NO_GEAR.fullmatch(name) and not find_name(name, gears):
        return as_stored(first.values(EFFORT))
    return Row(
        {name: as_stored(series.values(EFFORT)) for name, series in found.items()},
        places={name: series.table.where(*series.named_at) for name, series in found.items()},
    )
