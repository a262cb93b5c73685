"""Users' observations of stocks, to lay over the plots."""

import json
import math
from typing import Any

import xarray as xr

from traitcomm._errors import InputError
from traitcomm._files.headings import find_columns, report_unused
from traitcomm._files.names import loose
from traitcomm._files.tables import read_table

_RATES = ("growth_rate", "f_msy", "f_max", "f_lim", "f_crash")
_UNITS = dict.fromkeys(("w_inf", "w", "w_egg"), "g") | dict.fromkeys(_RATES, "1/year")
_UNITS |= {"age": "year"}
# Each observed quantity, and what it is drawn against.
AGAINST = dict.fromkeys(("r0", *_RATES, "w_egg"), "w_inf") | {"w": "age"}
_MEANINGS = {loose(name): name for name in (*AGAINST, *AGAINST.values(), "kind")}
_MEANINGS |= {"weight": "w", "rmax": "growth_rate"}
KINDS = ("teleost", "elasmobranch")
_MAY_BE_ZERO = ("age", *_RATES)

Points = dict[str, list[Any]]


def read_points(source: Any) -> Points:
    """The columns of a path or DataFrame, with None where a cell is blank."""
    table = read_table(source, _MEANINGS)
    found = find_columns(table, _meaning, _UNITS)
    if not any(y in found and x in found for y, x in AGAINST.items()):
        raise InputError(
            f"{table.name}: needs the columns age and w, or w_inf and one of "
            f"{', '.join(y for y in AGAINST if y != 'w')}. It has: {', '.join(table.header):.200}."
        )
    unused = [column for column in table.filled_columns if column not in found.values()]
    report_unused(table, unused, AGAINST.keys() - found.keys())
    points: Points = {}
    if (column := found.pop("kind", None)) is not None:
        points["kind"] = [loose(table.label(row, column)) for row in table.rows]
        for row, kind in enumerate(points["kind"]):
            if kind not in KINDS:
                raise table.error(row, column, f"must be {' or '.join(KINDS)}")
    for name, column in found.items():
        points[name] = [table.number(row, column) for row in table.rows]
        for row, value in enumerate(points[name]):
            if value is None or (value == 0 and name in _MAY_BE_ZERO):
                continue
            if math.isinf(value):
                raise table.error(row, column, "must be a finite number")
            if value <= 0 and name != "growth_rate":
                raise table.error(row, column, "must be a finite number above 0")
    return points


def with_points(result: xr.Dataset, points: Points) -> xr.Dataset:
    return result.assign_attrs(observed=json.dumps(points))


def points_of(result: xr.Dataset) -> Points:
    return json.loads(result.attrs.get("observed", "{}"))


def _meaning(heading: str) -> str | None:
    return "w_inf" if "∞" in heading else _MEANINGS.get(loose(heading))
