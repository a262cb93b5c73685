"""Tables of yearly observations: a column for each group, or rows of year, group and value."""

import math
import re
from collections.abc import Iterator
from typing import Any

from traitcomm._files.headings import report_unused, split_units
from traitcomm._files.names import find_name, folded, loose
from traitcomm._files.tables import Table, read_table
from traitcomm._scenario.time_columns import YEAR_HEADINGS, times_of, year_column

_GROUP_HEADINGS = ("species", "group", "stock")
_ROW_NUMBERS = ("", "X", "Unnamed: 0")  # as R and pandas head them
_AMOUNT = re.compile(r"[<>~≈]?\s*\d[\d.,\s]*(?:[a-zA-Z*]{0,2}|tonnes|\(.*\)|±.*)")
# A series: its group, the unit that the table gives it, where it is named, and its cells.
_Cells = tuple[str, str, str, int, list[int]]


def read_observed(source: Any, quantity: str, groups: Any = None) -> list[dict[str, Any]]:
    """Each series that has a value, or only those of `groups`. Blank cells are gaps."""
    table = read_table(source, (*YEAR_HEADINGS, *_GROUP_HEADINGS))
    year, group = year_column(table), table.column(*_GROUP_HEADINGS)
    if year is None:
        if group is not None:
            raise table.error(None, None, 'needs a column "year", with a row for each year')
        year = 0
    layout = _by_columns(table, year) if group is None else _by_rows(table, year, group, quantity)
    found = []
    for name, unit, place, column, rows in layout:
        if groups and find_name(name, list(map(str, groups))) is None:
            continue
        if values := _values(table, year, column, rows):
            series = {"group": name, "years": list(values), "values": list(values.values())}
            found.append(series | {"unit": unit or None, "place": place})
    if not found:
        raise table.error(None, None, "has no values" + " for these groups" * bool(groups))
    return found


def _value_columns(table: Table, *others: int | None) -> list[int]:
    return [
        column
        for column in table.filled_columns
        if column not in others and (column or table.header[0] not in _ROW_NUMBERS)
    ]


def _by_columns(table: Table, year: int) -> Iterator[_Cells]:
    for column in _value_columns(table, year):
        # Notes are passed over, but amounts such as "95000 t" must not be.
        texts = (table.text(row, column) or "" for row in table.rows)
        if not table.holds_numbers(column) and not any(map(_AMOUNT.fullmatch, texts)):
            continue
        if not table.header[column]:
            raise table.error(None, column, "needs the name of its group")
        yield *split_units(table.header[column]), table.where(None, column), column, [*table.rows]


def _by_rows(table: Table, year: int, group: int, quantity: str) -> Iterator[_Cells]:
    unit = table.column("unit", "units")
    columns = list(filter(table.holds_numbers, _value_columns(table, year, group, unit)))
    named = [c for c in columns if loose(split_units(table.header[c])[0]) in (quantity, "value")]
    if len(named or columns) != 1:
        raise table.error(None, None, f'needs one column of numbers, headed "{quantity}"')
    (column,) = named or columns
    report_unused(table, (other for other in columns if other != column), ())
    found: dict[str, _Cells] = {}
    for row in (row for row in table.rows if table.text(row, column)):
        name, said = table.label(row, group), split_units(table.header[column])[1]
        said = said if unit is None else table.text(row, unit) or said
        series = found.setdefault(folded(name), (name, said, table.where(row, group), column, []))
        if said != series[1]:
            raise table.error(row, unit, f'{name} is in "{series[1]}" further up. Use one unit')
        series[4].append(row)
    return iter(found.values())


def _values(table: Table, years: int, column: int, rows: list[int]) -> dict[int, float]:
    found: dict[int, float] = {}
    given = {row: value for row in rows if (value := table.number(row, column)) is not None}
    times = times_of(table, list(given), years, None) if given else []
    for (row, value), year in zip(given.items(), times, strict=True):
        if not 0 < value < math.inf:
            cause = f"{value:g} has no logarithm. Leave the cell blank if nothing was observed"
            raise table.error(row, column, cause)
        if not float(year).is_integer():
            raise table.error(row, years, f"must be a whole year, not {year:g}")
        if year in found:
            raise table.error(row, years, f"the year {year:g} is given twice")
        found[int(year)] = value
    return dict(sorted(found.items()))
