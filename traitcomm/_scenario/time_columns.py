"""The times of a table's rows: years, dates, or a column of years beside one of months."""

import math
import re
from datetime import datetime
from itertools import pairwise

from traitcomm._files.dates import decimal_years
from traitcomm._files.headings import split_units
from traitcomm._files.names import folded, loose
from traitcomm._files.tables import Table

YEAR_HEADINGS = ("year", "years", "time", "yr", "date", "年", "年度")
MONTH_HEADINGS = ("month", "mon", "月")
_DATE = re.compile(r"(\d{4})([-/])(\d\d?)(?:\2(\d\d?)(?:[ T](\d\d):(\d\d)[\d:.]*Z?)?)?")
_OTHER_TIMES = re.compile(r"(month|week|day|hour|second|quarter)s?(since.*)?|doy|[dhs]")
_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_LAST_YEAR = 9999


def year_column(table: Table) -> int | None:
    plain = [loose(split_units(heading)[0]) in YEAR_HEADINGS for heading in table.header]
    found = table.column(*YEAR_HEADINGS)
    return plain.index(True) if found is None and any(plain) else found


def times_of(table: Table, rows: list[int], year: int, month: int | None) -> list[float]:
    """The time in years at which each of these rows starts to act."""
    for word in split_units(table.header[year]):
        if _OTHER_TIMES.fullmatch(loose(word)):
            raise table.error(None, year, 'times must be in years. Add a column "year"')
    dates = [_date(table, row, year) for row in rows]
    if all(dates):
        return decimal_years(dates)
    times = [
        decimal_years([date], are_starts=True)[0] if date else _year(table, row, year)
        for row, date in zip(rows, dates, strict=True)
    ]
    for row, (early, late) in zip(rows[1:], pairwise(times), strict=True):
        if (early, late) == (99, 0):
            raise table.error(row, year, f"{late:g} follows {early:g}. Write years in full")
    if month is None:
        return times
    return [
        math.floor(time) + (_month(table, row, month) - 1) / 12
        for row, time in zip(rows, times, strict=True)
    ]


def _date(table: Table, row: int, column: int) -> datetime | None:
    # With dots the day always comes first. With slashes it may be the month, so that is refused.
    text = re.sub(r"^(\d\d?)\.(\d\d?)\.(\d{4})", r"\3-\2-\1", folded(table.text(row, column) or ""))
    if not (found := _DATE.fullmatch(text.upper())):
        return None
    year, _, month, day, hour, minute = found.groups()
    try:
        return datetime(int(year), int(month), int(day or 1), int(hour or 0), int(minute or 0))
    except ValueError:
        raise table.error(row, column, f'"{found[0]}" is no date') from None


def _year(table: Table, row: int, column: int) -> float:
    advice = "Write a year, as in 1990 or 1990.5, or a date, as in 1990-07-01"
    if re.fullmatch(r"\d+([-/. ])\w+\1\d+.*", text := table.text(row, column) or ""):
        raise table.error(row, column, f'"{text[:60]}" is not read as a date. {advice}')
    year = table.number(row, column)
    if year is None:
        raise table.error(row, column, "a year is needed here")
    if not abs(year) <= _LAST_YEAR:
        raise table.error(row, column, f"{year:.10g} cannot be a year. {advice}")
    return year


def _month(table: Table, row: int, column: int) -> int:
    text = folded(table.text(row, column) or "").removesuffix("月")
    text = re.sub(r"^0+|[.,]0*$", "", text)
    for month, name in enumerate(_MONTHS, start=1):
        if text == str(month) or (len(text) > 2 and name.startswith(text)):
            return month
    raise table.error(row, column, "a month from 1 to 12 is needed here")
