"""Tables of values by year: one column for each series, or rows of year, gear and value."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from traitcomm._errors import suggest, warn
from traitcomm._files.headings import split_units
from traitcomm._files.names import find_name, folded
from traitcomm._files.tables import Table, read_table
from traitcomm._files.units import conversion
from traitcomm._scenario.quantities import (
    EFFORT,
    QUOTA,
    TEMPERATURE,
    Quantity,
    from_kelvin,
    names_an_anomaly,
    names_another,
    names_nothing,
)
from traitcomm._scenario.time_columns import MONTH_HEADINGS, YEAR_HEADINGS, times_of, year_column

_MISSING_CODE = re.compile(r"9{2,}(\.9+)?|1e\+(20|3\d)|9\.969\d*e\+36")


@dataclass(frozen=True)
class YearSeries:
    """One series of a table. Its cells are read only when it is asked for."""

    table: Table
    year_column: int
    month_column: int | None
    column: int
    rows: list[int]
    named_at: tuple[int | None, int]  # the row and column of its name

    def values(self, quantity: Quantity) -> dict[float, float]:
        table, found = self.table, dict[float, float]()
        years = times_of(table, self.rows, self.year_column, self.month_column)
        values = self._numbers(quantity)
        if quantity is TEMPERATURE:
            values = self._in_celsius(values)
        units = split_units(table.header[self.column])[1]
        if quantity is QUOTA and not re.match(r"$|g(rams?)?(\b|m|y|per)", units):
            raise table.error(None, self.column, "a quota must be in g a year. Convert it")
        for row, year, value in zip(self.rows, years, values, strict=True):
            if year in found:
                raise table.error(row, self.year_column, f"the year {year:g} is given twice")
            if fault := quantity.fault(value):
                raise table.error(row, self.column, fault)
            found[year] = value
        *rest, top = sorted(set(values))
        if rest and 0 < 20 * rest[-1] < top and _MISSING_CODE.fullmatch(f"{top:g}"):
            where = table.where(self.rows[values.index(top)], self.column)
            warn(f"{where}: {top:g} is used, but looks like a code for a missing value.")
        return dict(sorted(found.items()))

    def _numbers(self, quantity: Quantity) -> list[float]:
        numbers = [self.table.number(row, self.column) for row in self.rows]
        if blank := [row for row, value in zip(self.rows, numbers, strict=True) if value is None]:
            if quantity is not EFFORT:
                cause = "has no value. Give one, or delete the row"
                raise self.table.error(blank[0], self.column, cause)
            more = f", here and in {len(blank) - 1} more of its rows" * (len(blank) > 1)
            where = self.table.where(blank[0], self.column)
            warn(f"{where}: has no value{more}. That is taken as no fishing, as in mizer.")
        return [value or 0.0 for value in numbers]

    def _in_celsius(self, values: list[float]) -> list[float]:
        heading = self.table.header[self.column]
        for units in (split_units(heading)[1], re.split(r"[\s_.]", folded(heading))[-1]):
            with suppress(ValueError):
                factor, offset = conversion(units, "temperature")
                return [round(v * factor + offset, 10) for v in values] if offset else values
        if celsius := from_kelvin(values):
            warn(f"{self.table.where(None, self.column)}: is taken to be in kelvin.")
        return celsius or values


def read_series(path: Any, column: str | None, quantity: Quantity) -> dict[float, float]:
    """Year to value, from the series that `column` or else `quantity` names, or the only one."""
    found = series_in(path, [column] if column else [])
    if column and (name := find_name(column, found)):
        return found[name].values(quantity)
    fitting = [name for name in found if quantity.is_named_by(name)]
    name, series = next((n, one) for n, one in found.items() if n in fitting or not fitting)
    table = series.table
    if len(found) > 1 and column and not (quantity is QUOTA and len(fitting) == 1):
        raise table.error(None, None, f'has no "{column}". {suggest(column, found)}')
    if len(found) > 1 and len(fitting) != 1:
        cause = f"has several series ({', '.join(found)}); keep only the year and one"
        if quantity not in (EFFORT, QUOTA):
            cause += ', or pick one as in { file = "FILE", variable = "NAME" }'
        raise table.error(None, None, cause)
    if names_another(name, quantity):
        cause = f"does not hold the {quantity.name}, going by its name. If it does, rename it"
        raise table.error(*series.named_at, cause)
    if names_an_anomaly(name):
        warn(
            f"{table.where(*series.named_at)}: sounds like a departure from a mean, but is taken "
            f"as the {quantity.name} itself. If it is one, add the mean to it."
        )
    elif not fitting and not names_nothing(name):
        owner = f" of {column}" if column else ""
        warn(f"{table.where(*series.named_at)}: is taken as the {quantity.name}{owner}.")
    return series.values(quantity)


def named_series(path: Any, column: str | None) -> tuple[YearSeries, str]:
    """The series of this name or the only one, with any units that its heading gives."""
    found = series_in(path, [column] if column else [])
    by_name = {split_units(name)[0]: name for name in found} | {name: name for name in found}
    name = find_name(column, by_name) if column else next(iter(found)) if len(found) == 1 else None
    if name is None:
        lack = f'has no "{column}"' if column else "needs a choice of variable"
        table = next(iter(found.values())).table
        raise table.error(None, None, f"{lack}. {suggest(column or '', found)}")
    return found[by_name[name]], split_units(by_name[name])[1]


def series_in(source: Any, names: Iterable[str]) -> dict[str, YearSeries]:
    """Every series of a file or DataFrame, by name; `names` are those that it may hold."""
    names = list(names)
    table = read_table(source, (*YEAR_HEADINGS, "gear", *names))
    year = year_column(table)
    if year is None:
        # The first column holds the years, unless it is plainly a series.
        year = table.header.index("") if table.header.count("") == 1 else 0
        if find_name(table.header[year], names):
            raise table.error(None, year, 'the table needs a column "year"')
    gear, month = table.column("gear"), table.column(*MONTH_HEADINGS)
    columns = [
        index
        for index, heading in enumerate(table.header)
        if index not in (year, month, gear)
        and (heading or index > year)
        and (table.holds_numbers(index) or find_name(heading, names))
    ]
    if not columns:
        raise table.error(None, None, "needs a column of years and a column of numbers")
    found: dict[str, YearSeries] = {}
    if gear is None:
        for index in columns:
            name = table.header[index] or f"column {index + 1}"
            if name in found:
                raise table.error(None, index, "is there twice")
            found[name] = YearSeries(table, year, month, index, list(table.rows), (None, index))
        return found
    column = columns[0] if len(columns) == 1 else table.column("effort")
    if column is None:
        raise table.error(None, gear, 'with this column, the values go in a column "effort"')
    for row in table.rows:
        name = table.label(row, gear)
        series = YearSeries(table, year, month, column, [], (row, gear))
        found.setdefault(find_name(name, found, only_case=True) or name, series).rows.append(row)
    return found
