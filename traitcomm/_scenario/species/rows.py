"""Rows of named values, from a table or written out in the scenario, each value checked."""

from collections.abc import Mapping
from typing import Any

from traitcomm._errors import suggest
from traitcomm._files.headings import find_columns, report_unused, split_units
from traitcomm._files.names import find_name, loose, narrow
from traitcomm._files.tables import Table, read_table
from traitcomm._scenario.frozen import FrozenDict
from traitcomm._scenario.layers import located
from traitcomm._scenario.series import is_table
from traitcomm._scenario.species.columns import (
    OTHER_NAMES,
    WITHOUT_EFFECT,
    Column,
    Value,
)
from traitcomm._scenario.species.unlike_mizer import component_columns, warn_of_headings
from traitcomm._scenario.strict import BadKey, KeyPath, blaming

Columns = Mapping[str, Column]


class Row(FrozenDict):
    """Values that remember where in a file they stood, for messages."""

    def __init__(self, values: Any = (), line: str = "", places: Any = ()) -> None:
        super().__init__(values)
        self.line = line
        self.places: dict[str, str] = dict(places)

    def changed(self, changes: Mapping[str, Any]) -> "Row":
        return Row({**self, **changes}, self.line, self.places | dict.fromkeys(changes, ""))

    def error(self, path: KeyPath, name: str, cause: str) -> BadKey:
        """Blame the value `name`, whose key is `path` followed by that name."""
        place = self.places.get(name, self.line and f'{self.line}, column "{name}"')
        return BadKey((*path, name), f"{place}: {cause}" if place else cause)


def rows_from(source: Any, columns: Columns) -> list[Row]:
    """The rows of a file, a DataFrame or a list of tables; each has a `species`."""
    if is_table(source):
        table = read_table(located(source), columns)
        found = _find_columns(table, columns)
        return [_table_row(table, index, found, columns) for index in table.rows]
    if not isinstance(source, list | tuple) or not all(isinstance(row, dict) for row in source):
        raise ValueError(
            "must be a file name, a DataFrame or a list of rows. To change one value, use a key "
            "such as species.Cod.R_max or gears.Trawl.Cod.l50"
        )
    rows = [checked_values(row, columns, (str(i),)) for i, row in enumerate(source)]
    for index, row in enumerate(rows):
        if "species" not in row:
            raise BadKey((str(index), "species"), "is required")
    return rows


def checked_values(values: Mapping[str, Any], columns: Columns, path: KeyPath = ()) -> Row:
    """The values under their columns' own names, if they are allowed there."""
    row = {}
    for given, value in values.items():
        if value is not None:
            name = known_column(given, columns, path)
            with blaming(*path, given):
                row[name] = columns[name].checked(value)
    return Row(row)


def known_column(given: str, columns: Columns, path: KeyPath) -> str:
    name = _column_named(given, columns)
    if name is None:
        raise BadKey((*path, given), f"unknown key. {suggest(given, columns)}")
    return name


def _column_named(given: str, columns: Columns) -> str | None:
    if given in columns:
        return given
    # Observations may go without their suffix, where nothing else could be meant.
    for spelling in (given,) if "w_inf" in columns else (given, f"{given}_observed"):
        if name := find_name(OTHER_NAMES.get(loose(spelling), spelling), columns):
            return name
    return None


def _table_row(table: Table, index: int, found: dict[str, int], columns: Columns) -> Row:
    values = {}
    for name, column in found.items():
        read = table.text if columns[name].rule is None else table.number
        value = table.label(index, column) if name == "species" else read(index, column)
        if value is not None:
            values[name] = checked_cell(table, index, column, columns[name], value)
    return Row(
        values, table.where(index), {name: table.where(index, i) for name, i in found.items()}
    )


def checked_cell(table: Table, row: int, column: int, rule: Column, value: Value) -> Any:
    try:
        return rule.checked(value)
    except ValueError as error:
        raise table.error(row, column, str(error)) from None


def _find_columns(table: Table, columns: Columns) -> dict[str, int]:
    units = {name: column.units for name, column in columns.items() if column.rule}
    # Beside a column of the exact name, another spelling is something else, as K is beside k.
    exact = {heading for heading in table.header if heading in columns}

    def meaning(heading: str) -> str | None:
        name = _column_named(heading, columns)
        return None if name in exact and heading != name else name

    _refuse_ambiguous(table, columns, exact)
    found = find_columns(table, meaning, units)
    others = [i for i in table.filled_columns if i not in found.values()]
    if "species" not in found:
        texts = [i for i in others if not table.holds_numbers(i)]
        if not found or not texts or (texts[0] > min(found.values()) and len(texts) > 1):
            raise table.error(
                None, None, f'needs a header row with the column "species" and others, such as '
                f"{', '.join(list(columns)[1:3])}"
            )  # fmt: skip
        found["species"] = texts[0]
        others.remove(texts[0])
    unused = [i for i in others if loose(table.header[i]) not in WITHOUT_EFFECT]
    if "w_inf" in columns:
        unused = sorted({*unused} - {*component_columns(table, unused)})
    report_unused(table, unused, [name for name in columns if name not in found])
    if "gear" in columns:  # mizer has no table of observations
        warn_of_headings(table, found)
    return found


def _refuse_ambiguous(table: Table, columns: Columns, exact: set[str]) -> None:
    """In fisheries tables K is a growth rate, M a mortality, B a biomass and N a count."""
    capitals = all(heading[:1] == heading[:1].upper() for heading in table.header)
    for index in table.filled_columns:
        letter = narrow(split_units(table.header[index])[0])
        name = letter.lower()
        is_other = len(name) == 1 and letter != name and name in columns.keys() - exact
        if is_other and (name in "km" or not capitals):
            advice = f'Write "{name}" for the {columns[name].long_name}, or give it a longer name.'
            hint = " The von Bertalanffy K is k_vb." if name == "k" else ""
            raise table.error(None, index, f"is ambiguous. {advice}{hint}")
