"""`species.effort`: one effort for all gears, one for each by name, or a history in a table."""

import re
from collections.abc import Collection
from typing import Any

from traitcomm._errors import suggest, warn
from traitcomm._files.names import find_name
from traitcomm._scenario.layers import located
from traitcomm._scenario.series import YearlyValue, as_stored, is_table, not_negative, parse_series
from traitcomm._scenario.species.rows import Row
from traitcomm._scenario.strict import blaming
from traitcomm._scenario.year_table import series_in

StoredEffort = float | dict[str, Any]

_NO_GEAR = re.compile(r"efforts?|f|fishing.*|values?|column \d+|0", re.IGNORECASE)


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
        return as_stored(first.values(lowest=0))
    return Row(
        {name: as_stored(series.values(lowest=0)) for name, series in found.items()},
        places={name: series.table.where(*series.named_at) for name, series in found.items()},
    )
