"""Tables by size: a first column of weights, and a named column for each species or resource.

A scenario holds one packed into a text, so that copying and checking it costs next to nothing.
"""

import base64
import functools
import json
import zlib
from collections.abc import Collection, Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import PlainValidator

from traitcomm._arrays import FloatArray
from traitcomm._errors import suggest, warn
from traitcomm._files.names import find_name, loose
from traitcomm._limits import MAX_R_BYTES
from traitcomm._scenario.layers import located
from traitcomm._scenario.series import is_table

Packed = dict[str, str]
_HEADINGS = ("w", "weight", "size", "ppmr", "ratio")
_ON_POINT = 1e-7  # of the distance between rows
_VAST = 1e300  # stands in for infinity


class SizeTable(NamedTuple):
    w: FloatArray
    columns: dict[str, FloatArray]  # NaN where a cell is blank

    def matched(self, names: Collection[str]) -> dict[str, FloatArray]:
        """The columns under these spellings. ValueError for one that is none of them."""
        found = {}
        for heading, values in self.columns.items():
            name = find_name(heading, names)
            if name is None or name in found:
                cause = "is there twice" if name else f"is unknown. {suggest(heading, names)}"
                raise ValueError(f'the column "{heading}" {cause}')
            found[name] = values
        return found


def interpolated(
    points: FloatArray, values: FloatArray, w: FloatArray, outside: float | None = None
) -> FloatArray:
    """A power law between points, or a line in ln w beside a 0. By default the ends hold beyond."""
    known = ~np.isnan(values)
    x, values = np.log(points[known]), np.minimum(values[known], _VAST)
    place = np.interp(np.log(w), x, np.arange(x.size))
    place = np.where(np.abs(place - np.rint(place)) < _ON_POINT, np.rint(place), place)
    low, high, share = values[place.astype(int)], values[np.ceil(place).astype(int)], place % 1
    found = np.where(
        (low > 0) & (high > 0), low ** (1 - share) * high**share, low + share * (high - low)
    )
    found = np.where(found > _VAST / 2, np.inf, found)
    if outside is None:
        return found
    return np.where((np.log(w) < x[0] - 1e-9) | (np.log(w) > x[-1] + 1e-9), outside, found)


def packed(w: FloatArray, columns: Mapping[str, FloatArray]) -> Packed:
    numbers = np.array([w, *columns.values()], dtype="<f8").tobytes()
    content = json.dumps(list(columns)).encode() + b"\n" + numbers
    return {"packed": base64.b64encode(zlib.compress(content, 1)).decode()}


def unpacked(table: Packed) -> SizeTable:
    return _unpacked(table["packed"])


@functools.lru_cache(maxsize=256)
def _unpacked(text: str) -> SizeTable:
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(text), MAX_R_BYTES)
        header, _, numbers = content.partition(b"\n")
        names = [str(name) for name in json.loads(header)]
        rows = np.frombuffer(numbers, "<f8").reshape(len(names) + 1, -1)
        sound = rows[0, 0] > 0 and (np.diff(rows[0]) > 0).all()
    except (zlib.error, ValueError, TypeError, IndexError):
        sound = False
    if not sound or np.isnan(rows).all(axis=1).any():
        raise ValueError("its packed numbers are damaged")
    return SizeTable(rows[0], dict(zip(names, rows[1:], strict=True)))


def _stored(given: Any, lowest: float = 0.0) -> Packed:
    if isinstance(given, dict) and isinstance(given.get("packed"), str):
        if any((row < lowest).any() for row in unpacked(given).columns.values()):
            raise ValueError("its packed numbers must be 0 or more")
        return {"packed": given["packed"]}
    if not is_table(given):
        raise ValueError("must be a file name or a DataFrame, with weights in its first column")
    return _read(given, lowest)


def _read(source: Any, lowest: float) -> Packed:
    # Imported late: a trait scenario needs none of the table readers.
    from traitcomm._files.headings import split_units
    from traitcomm._files.tables import read_table

    table = read_table(located(source), _HEADINGS)
    filled = table.filled_columns
    named = [i for i in filled if loose(split_units(table.header[i])[0]) in _HEADINGS]
    others = [i for i in filled if named and i != named[0] and (table.header[i] or i > named[0])]
    numeric = [i for i in others if table.holds_numbers(i)]
    if not numeric:
        raise table.error(None, None, 'needs a column "w" of weights in g, and others of numbers')
    for column in sorted({*others} - {*numeric}):
        warn(f"{table.where(None, column)}: holds no numbers, and is not used.")
    size = named[0]
    if (units := split_units(table.header[size])[1]) and loose(units) not in ("g", "1"):
        raise table.error(None, size, "weights must be in g")
    if blank := [heading for i, heading in enumerate(table.header) if heading and i not in filled]:
        warn(f"{table.name}: has no values for {', '.join(blank)}, so the formula holds there.")
    columns = {}
    for column in (size, *numeric):
        values = np.array([table.number(row, column) for row in table.rows], dtype=float)
        bad = ~((values > 0) & (values < np.inf)) if column == size else values < lowest
        if bad.any():
            rule = "needs a weight above 0" if column == size else "must be 0 or more"
            raise table.error(int(bad.argmax()), column, rule)
        if table.header[column] in columns:
            raise table.error(None, column, "is there twice")
        columns[table.header[column]] = values
    w = columns.pop(table.header[size])
    order = np.argsort(w, kind="stable")
    if (repeated := np.diff(w[order]) == 0).any():
        raise table.error(int(order[repeated.argmax() + 1]), size, "this weight is there twice")
    return packed(w[order], {name: values[order] for name, values in columns.items()})


TableBySize = Annotated[Any, PlainValidator(_stored)]
SignedTableBySize = Annotated[Any, PlainValidator(lambda given: _stored(given, -_VAST))]
