"""Dates of any calendar as times in years, by one rule for tables and netCDF files."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any


def decimal_years(dates: Sequence[Any], are_starts: bool = False) -> list[float]:
    """When the period that each date stands for begins. Dates are `datetime`s or cftime's.

    A yearly or monthly series is stamped on any day of its period, so it is taken back to the
    first. Months are twelfths of a year, so that a step can fit them. `are_starts` says that the
    dates are known to be the first moments of their periods.
    """
    months = sorted(12 * date.year + date.month - 1 for date in dates)
    least_gap = min((late - early for early, late in pairwise(months)), default=None)
    if not are_starts and least_gap == 12 and len({month % 12 for month in months}) == 1:
        return [float(date.year) for date in dates]
    if (not are_starts and least_gap == 1) or (least_gap != 0 and all(d.day == 1 for d in dates)):
        return [date.year + (date.month - 1) / 12 for date in dates]
    daily = len({(date.year, date.month, date.day) for date in dates}) == len(dates)
    return [_exactly(date.replace(**_MIDNIGHT) if daily else date) for date in dates]


_MIDNIGHT = {"hour": 0, "minute": 0, "second": 0, "microsecond": 0}


def _exactly(date: Any) -> float:
    new_year = date.replace(month=1, day=1, **_MIDNIGHT)
    return date.year + (date - new_year) / (new_year.replace(year=date.year + 1) - new_year)
