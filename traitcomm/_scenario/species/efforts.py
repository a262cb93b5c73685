"""`species.effort`: one effort for all gears, one for each by name, or a history in a table."""

import re
from collections.abc import Collection
from typing import Any

from traitcomm._errors import suggest
from traitcomm._files.cells import as_text
from traitcomm._files.names import find_name
from traitcomm._files.tables import is_table
from traitcomm._scenario.layers import resolve_path
from traitcomm._scenario.series import YearlyValue, parse_series
from traitcomm._scenario.species.rows import Row, warn
from traitcomm._scenario.strict import BadKey, KeyPath
from traitcomm._scenario.year_table import read_series, series_in

Stored = float | dict[str, Any]

_NO_GEAR = re.compile(r"efforts?|f|fishing.*|values?|column \d+|0", re.IGNORECASE)


def effort_from(given: Any, gears: Collection[str], path: KeyPath) -> Stored:
    """The effort with its files read. `gears` are the names that it may use."""
    if is_table(given):
        try:
            return _history(resolve_path(given) if isinstance(given, str) else given, gears)
        except ValueError as error:
            raise BadKey(path, str(error)) from None
    if not is_by_gear(given, gears):
        return stored_series(given, None, path)
    return Row({gear: stored_series(value, gear, (*path, gear)) for gear, value in given.items()})


def is_by_gear(effort: Any, gears: Collection[str]) -> bool:
    """Whether a table's keys are gears rather than years."""
    return isinstance(effort, dict) and not all(
        re.fullmatch(r"-?[\d.]+", key) and key not in gears for key in effort
    )


def stored_series(given: Any, gear: str | None, path: KeyPath) -> Stored:
    """One gear's effort, in the form that JSON holds."""
    try:
        series = parse_series(read_series(given, gear) if hasattr(given, "iloc") else given, gear)
    except BadKey as error:
        raise BadKey((*path, *error.path), str(error)) from None
    except ValueError as error:
        raise BadKey(path, str(error)) from None
    lowest = min(series.values()) if isinstance(series, dict) else series
    if lowest < 0:
        raise BadKey(path, f"an effort must be 0 or more, not {lowest:g}")
    return _by_year(series) if isinstance(series, dict) else series


def efforts_of(
    effort: Stored | None, gears: Collection[str], own: dict[str, Stored]
) -> dict[str, YearlyValue]:
    """Each gear's effort: its `own`, else its part of `effort`, else 0."""
    if not isinstance(effort, Row):
        return {gear: parse_series(own.get(gear, effort or 0.0)) for gear in gears}
    named: dict[str, Stored] = {}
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


def _history(source: Any, gears: Collection[str]) -> Stored:
    found = series_in(source, gears)
    name, first = next(iter(found.items()))
    if len(found) == 1 and _NO_GEAR.fullmatch(name) and not find_name(name, gears):
        return _by_year(first.values(lowest=0))
    history = Row({name: _by_year(series.values(lowest=0)) for name, series in found.items()})
    history.places = {name: series.table.where(*series.named_at) for name, series in found.items()}
    return history


def _by_year(series: dict[float, float]) -> dict[str, float]:
    return {as_text(year): value for year, value in series.items()}
