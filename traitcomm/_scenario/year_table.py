"""Tables of values by year: one column for each series, or rows of year, gear and value."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from traitcomm._errors import suggest
from traitcomm._files.names import find_name
from traitcomm._files.tables import Table, read_table

_YEAR_HEADINGS = ("year", "years", "time", "yr", "date")
_NEW_YEAR = re.compile(r"(\d{4})-01-01(?:[ T]00:00(?::00)?)?")


@dataclass(frozen=True)
class YearSeries:
    """One series of a table. Its cells are read only when it is asked for."""

    table: Table
    year_column: int
    column: int
    rows: list[int]
    named_at: tuple[int | None, int]  # the row and column of its name

    def values(self, lowest: float = -math.inf) -> dict[float, float]:
        table, found = self.table, dict[float, float]()
        for row in self.rows:
            year, value = _year(table, row, self.year_column), table.number(row, self.column)
            if year in found:
                raise table.error(row, self.year_column, f"the year {year:g} is given twice")
            if value is None:
                raise table.error(row, self.column, "has no value. Give one, or delete the row")
            if not (abs(value) < 1e300 and value >= lowest):
                rule = "finite" if value >= lowest else f"at least {lowest:g}"
                raise table.error(row, self.column, f"must be {rule}, not {value:g}")
            found[year] = value
        return dict(sorted(found.items()))


def read_series(path: Any, column: str | None) -> dict[float, float]:
    """Year to value, from a table's only series or else the one that `column` names."""
    found = series_in(path, [column] if column else [])
    first = next(iter(found.values()))
    name = find_name(column, found) if column else None
    if name is None and len(found) > 1:
        if column:
            raise first.table.error(None, None, f'has no "{column}". {suggest(column, found)}')
        raise first.table.error(
            None, None, f"has several series ({', '.join(found)}); keep only the year and one"
        )
    # Only efforts are asked for by name, and none is negative.
    return (first if name is None else found[name]).values(0.0 if column else -math.inf)


def series_in(source: Any, names: Iterable[str]) -> dict[str, YearSeries]:
    """Every series of a file or DataFrame, by name; `names` are those that it may hold."""
    names = list(names)
    table = read_table(source, (*_YEAR_HEADINGS, "gear", *names))
    year = table.column(*_YEAR_HEADINGS)
    if year is None:
        # The first column holds the years, unless it is plainly a series.
        year = table.header.index("") if table.header.count("") == 1 else 0
        if find_name(table.header[year], names):
            raise table.error(None, year, 'the table needs a column "year"')
    gear = table.column("gear")
    columns = [
        index
        for index, heading in enumerate(table.header)
        if index not in (year, gear)
        and (heading or index > year)
        and (table.holds_numbers(index) or find_name(heading, names))
    ]
    if not columns:
        raise table.error(None, None, "needs a column of years and a column of numbers")
    if gear is not None:
        return _by_rows(table, year, gear, columns)
    found: dict[str, YearSeries] = {}
    for index in columns:
        name = table.header[index] or f"column {index + 1}"
        if name in found:
            raise table.error(None, index, "is there twice")
        found[name] = YearSeries(table, year, index, list(table.rows), (None, index))
    return found


def _by_rows(table: Table, year: int, gear: int, columns: list[int]) -> dict[str, YearSeries]:
    column = columns[0] if len(columns) == 1 else table.column("effort")
    if column is None:
        raise table.error(None, gear, 'with this column, the values go in a column "effort"')
    found: dict[str, YearSeries] = {}
    for row in table.rows:
        series = YearSeries(table, year, column, [], (row, gear))
        found.setdefault(table.label(row, gear), series).rows.append(row)
    return found


def _year(table: Table, row: int, column: int) -> float:
    date = _NEW_YEAR.fullmatch(table.text(row, column) or "")
    year = float(date[1]) if date else table.number(row, column)
    if year is None or not math.isfinite(year):
        raise table.error(row, column, "a year is needed here")
    return year
