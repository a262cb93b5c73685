"""Values that may change by year: a number, a table of year to value, or a file of one."""

import functools
import math
import os
import re
from contextlib import suppress
from typing import Annotated, Any

from pydantic import AfterValidator, PlainSerializer, PlainValidator

from traitcomm._errors import warn
from traitcomm._scenario.layers import located
from traitcomm._scenario.quantities import CAPACITY, EFFORT, TEMPERATURE, Quantity, from_kelvin
from traitcomm._scenario.strict import BadKey

YearlyValue = float | dict[float, float]


def is_table(source: object) -> bool:
    """Whether this is a path, a DataFrame or a Series."""
    return isinstance(source, str | os.PathLike) or hasattr(source, "iloc")


def parse_series(value: Any, column: str | None = None, quantity: Quantity = EFFORT) -> YearlyValue:
    """A number, or a table sorted by year. `column` picks from a file that has several."""
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?[\d.,]*\d\s*", value):
        raise ValueError(f"write {value!r:.60} as a number: with a decimal point and no quotes")
    if is_table(value):
        # Imported late: most scenarios name no table.
        from traitcomm._scenario.year_table import read_series

        value = read_series(located(value), column, quantity)
    if not isinstance(value, dict):
        if not _is_finite(value):
            raise ValueError(
                "must be a finite number, a table of year = value or a file name, "
                f"not {value!r:.60}"
            )
        return float(value)
    if not value:
        raise ValueError("the table of years is empty")
    # A table that was checked before comes back with each change of a key, so it must be quick.
    with suppress(ValueError):
        years, entries = list(map(float, value)), value.values()
        is_plain = set(map(type, entries)) == {float} and len(set(years)) == len(years)
        if is_plain and sum(map(abs, (*years, *entries))) < 1e300:
            return dict(sorted(zip(years, entries, strict=True)))
    table: dict[float, float] = {}
    for given, entry in value.items():
        year = _year(given)
        if isinstance(entry, dict):
            raise BadKey((str(given),), 'put a year with a decimal point in quotes: "1990.5" = 1')
        if not _is_finite(entry):
            raise BadKey((str(given),), f"must be a finite number, not {entry!r:.60}")
        if year in table:
            raise BadKey((str(given),), "this year is given twice")
        table[year] = float(entry)
    return dict(sorted(table.items()))


def _year(given: Any) -> float:
    with suppress(ValueError):
        if math.isfinite(year := float(given)):
            return year
    raise BadKey((str(given),), "is not a year")


def _is_finite(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def not_negative(series: YearlyValue) -> YearlyValue:
    lowest = min(series.values()) if isinstance(series, dict) else series
    if lowest < 0:
        raise ValueError(f"must not be negative, but is {lowest:g}")
    return series


def in_celsius(series: YearlyValue) -> YearlyValue:
    values = list(series.values()) if isinstance(series, dict) else [series]
    if celsius := from_kelvin(values):
        warn(f"forcing: the temperature {values[0]:g} is taken to be in kelvin.")
        return dict(zip(series, celsius, strict=True)) if isinstance(series, dict) else celsius[0]
    for year, value in series.items() if isinstance(series, dict) else [(None, series)]:
        if fault := TEMPERATURE.fault(value):
            raise BadKey(() if year is None else (f"{year:g}",), fault)
    return series


def as_stored(series: YearlyValue) -> float | dict[str, float]:
    if not isinstance(series, dict):
        return series
    return dict(zip(_year_texts(tuple(series)), series.values(), strict=True))


@functools.lru_cache(maxsize=8)  # gears share their years, and so do the copies of a scenario
def _year_texts(years: tuple[float, ...]) -> list[str]:
    return [repr(year).removesuffix(".0") for year in years]


_Stored = PlainSerializer(as_stored)
NonNegativeSeries = Annotated[
    YearlyValue, PlainValidator(lambda x: not_negative(parse_series(x))), _Stored
]
CapacitySeries = Annotated[
    YearlyValue, PlainValidator(lambda x: not_negative(parse_series(x, None, CAPACITY))), _Stored
]
TemperatureSeries = Annotated[
    YearlyValue, PlainValidator(lambda x: in_celsius(parse_series(x, None, TEMPERATURE))), _Stored
]
Temperature = Annotated[float, AfterValidator(in_celsius)]
