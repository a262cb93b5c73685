"""Rows of named values, from a table or written out in the scenario, each value checked."""

import difflib
import re
import warnings
from collections.abc import Mapping
from typing import Any

from traitcomm._errors import InputWarning, suggest
from traitcomm._files.names import loose
from traitcomm._files.tables import Table, is_table, read_table
from traitcomm._scenario.layers import resolve_path
from traitcomm._scenario.species.columns import (
    OTHER_NAMES,
    UNSUPPORTED,
    WITHOUT_EFFECT,
    Column,
    Value,
)
from traitcomm._scenario.strict import BadKey, KeyPath

Columns = Mapping[str, Column]

_WITH_UNITS = re.compile(r"(.+?)\s*[(\[](.*)[)\]]")
_UNIT_WORDS = {"grams": "g", "gram": "g", "years": "year", "yr": "year", "y": "year"}


class Row(dict[str, Any]):
    """Values that remember where in a file they stood, for messages."""

    def __init__(self, values: Mapping[str, Any] | None = None, line: str = "") -> None:
        super().__init__(values or {})
        self.line = line
        self.places: dict[str, str] = {}

    def changed(self, changes: Mapping[str, Any]) -> "Row":
        row = Row({**self, **changes}, self.line)
        row.places = self.places | dict.fromkeys(changes, "")
        return row

    def error(self, path: KeyPath, name: str, cause: str) -> BadKey:
        """Blame the value `name`, whose key is `path` followed by that name."""
        place = self.places.get(name, self.line and f'{self.line}, column "{name}"')
        return BadKey((*path, name), f"{place}: {cause}" if place else cause)


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def open_table(source: Any, headings: list[str]) -> Table:
    return read_table(resolve_path(source) if isinstance(source, str) else source, headings)


def rows_from(source: Any, columns: Columns, path: KeyPath) -> list[Row]:
    """The rows of a file, a DataFrame or a list of tables; each has a `species`."""
    if is_table(source):
        try:
            return _rows_of_table(open_table(source, list(columns)), columns)
        except ValueError as error:
            raise BadKey(path, str(error)) from None
    if not isinstance(source, list | tuple) or not all(isinstance(row, dict) for row in source):
        raise BadKey(
            path,
            "must be a file name, a DataFrame or a list of rows. To change one value, use a key "
            "such as species.Cod.R_max or gears.Trawl.Cod.l50",
        )
    rows = [checked_values(row, columns, (*path, str(i))) for i, row in enumerate(source)]
    for index, row in enumerate(rows):
        if "species" not in row:
            raise BadKey((*path, str(index), "species"), "is required")
    return rows


def checked_values(values: Mapping[str, Any], columns: Columns, path: KeyPath) -> Row:
    row = Row()
    for given, value in values.items():
        if value is not None:
            name, row[name] = checked_value(given, value, columns, path)
    return row


def checked_value(given: str, value: Any, columns: Columns, path: KeyPath) -> tuple[str, Value]:
    """A column's own name, and the value if it is allowed there."""
    name = known_column(given, columns, path)
    try:
        return name, columns[name].checked(value)
    except ValueError as error:
        raise BadKey((*path, given), str(error)) from None


def known_column(given: str, columns: Columns, path: KeyPath) -> str:
    name = _column_named(given, columns)
    if name is None:
        feature = UNSUPPORTED.get(loose(given))
        cause = (
            f"{feature} is not supported" if feature else f"unknown key. {suggest(given, columns)}"
        )
        raise BadKey((*path, given), cause)
    return name


def _column_named(given: str, columns: Columns) -> str | None:
    if given in columns:
        return given
    wanted = loose(given)
    # Observations may go without their suffix, where nothing else could be meant.
    short = wanted + "observed" if "w_inf" not in columns else None
    other = OTHER_NAMES.get(wanted) or OTHER_NAMES.get(short or "")
    return next((name for name in columns if loose(name) in (wanted, short) or name == other), None)


def _rows_of_table(table: Table, columns: Columns) -> list[Row]:
    found = _find_columns(table, columns)
    rows = []
    for index in table.rows:
        row = Row(line=table.where(index))
        for name, column in found.items():
            read = table.text if columns[name].rule is None else table.number
            value = table.label(index, column) if name == "species" else read(index, column)
            row.places[name] = table.where(index, column)
            if value is not None:
                try:
                    row[name] = columns[name].checked(value)
                except ValueError as error:
                    raise table.error(index, column, str(error)) from None
        rows.append(row)
    return rows


def _find_columns(table: Table, columns: Columns) -> dict[str, int]:
    found: dict[str, int] = {}
    for index in range(len(table.header)):
        name = _heading_meaning(table, index, columns)
        if name in found and table.is_empty(index):
            continue
        if name in found:
            raise table.error(None, index, f'says the same as column "{table.header[found[name]]}"')
        if name:
            found[name] = index
    others = [index for index in range(len(table.header)) if index not in found.values()]
    if "species" not in found:
        texts = [i for i in others if not table.holds_numbers(i) and not table.is_empty(i)]
        if not found or not texts or (texts[0] > min(found.values()) and len(texts) > 1):
            raise table.error(
                None, None, f'needs a header row with the column "species" and others, such as '
                f"{', '.join(list(columns)[1:3])}"
            )  # fmt: skip
        found["species"] = texts[0]
        others.remove(texts[0])
    _report_unused(table, others, [name for name in columns if name not in found])
    return found


def _heading_meaning(table: Table, index: int, columns: Columns) -> str | None:
    heading, units = table.header[index], ""
    if parts := _WITH_UNITS.fullmatch(heading):
        heading, units = parts.groups()
    name = _column_named(heading, columns)
    if name is None or table.is_empty(index):
        return name
    # In fisheries tables K is a growth rate, M a mortality, B a biomass and N a count.
    if heading == name.upper() != name and len(name) == 1:
        capitals = all(other[:1] == other[:1].upper() for other in table.header)
        if heading in "KM" or not capitals:
            hint = " The von Bertalanffy K is k_vb." if heading == "K" else ""
            raise table.error(
                None, index, f'is ambiguous. Write "{name}" for the {columns[name].long_name}, '
                f"or give the column a longer name.{hint}"
            )  # fmt: skip
    expected = columns[name].units
    said = re.sub("[a-z]+", lambda word: _UNIT_WORDS.get(word[0], word[0]), units.casefold())
    if columns[name].rule and said.replace(" ", "") not in ("", "-", expected):
        raise table.error(None, index, f'must be in {expected}. Convert it, and name it "{name}"')
    return name


def _report_unused(table: Table, unused: list[int], absent: list[str]) -> None:
    ignored, by_loose = [], {loose(name): name for name in absent if len(name) > 2}
    for index in unused:
        heading = table.header[index]
        if feature := UNSUPPORTED.get(loose(heading)):
            for row in table.rows:
                if table.number(row, index):
                    raise table.error(row, index, f"{feature} is not supported; only 0 is allowed")
        elif loose(heading) in WITHOUT_EFFECT or table.is_empty(index):
            continue
        elif close := difflib.get_close_matches(loose(heading), by_loose, n=1, cutoff=0.75):
            warn(f'{table.where(None, index)}: is not used. Did you mean "{by_loose[close[0]]}"?')
        elif table.holds_numbers(index) and (index > 0 or heading not in ("", "X", "Unnamed: 0")):
            ignored.append(heading or f"column {index + 1}")
    if ignored:
        warn(f"{table.name}: these columns are not used: {', '.join(ignored)[:400]}.")
