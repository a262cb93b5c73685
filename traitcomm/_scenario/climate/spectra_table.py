"""Reading plankton by time and weight: a column for each weight, or rows of time, w and value."""

import dataclasses
import math
import re
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._files.cells import as_text
from traitcomm._files.names import folded
from traitcomm._files.tables import Table, read_table
from traitcomm._scenario.time_columns import MONTH_HEADINGS, YEAR_HEADINGS, times_of, year_column

_WEIGHT_HEADINGS = ("w", "weight", "size", "w_resource", "w_full")


def read_spectra(source: Any) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The times, the weights, and the values by both."""
    table = read_table(source, (*YEAR_HEADINGS, *_WEIGHT_HEADINGS))
    if not any(table.header) and table.text(0, 0) is None:
        # R writes a matrix with no word in its header, which then passes for a row of values.
        header, line = list(map(as_text, table.cells[0])), table.lines[0]
        table = dataclasses.replace(
            table, header=header, header_line=line, lines=table.lines[1:], cells=table.cells[1:]
        )
    year, month = year_column(table) or 0, table.column(*MONTH_HEADINGS)
    weight = table.column(*_WEIGHT_HEADINGS)
    columns = [
        index
        for index in table.filled_columns
        if index not in (year, month, weight)
        and (table.header[index] or index > year)
        and (table.holds_numbers(index) or re.match(r"[xX]?\d", table.header[index]))
    ]
    if weight is None:
        times = times_of(table, list(table.rows), year, month)
        weights = [_heading_weight(table, column) for column in columns]
        places = [(row, *each) for row in table.rows for each in zip(columns, weights, strict=True)]
    elif len(columns) == 1:
        times = _repeated_times(table, year, month)
        places = [(row, columns[0], _weight(table, row, weight)) for row in table.rows]
    else:
        raise table.error(None, weight, "with this column, there must be one column of values")
    found: dict[tuple[float, float], float] = {}
    for row, column, w in places:
        value = table.number(row, column)
        if value is None or value == math.inf:
            raise table.error(row, column, "a finite number is needed here")
        if (times[row], w) in found:
            raise table.error(row, column, f"{w:g} g in the year {times[row]:.7g} is given twice")
        found[times[row], w] = value
    years, sizes = sorted(set(times)), sorted({w for _, w in found})
    if len(sizes) < 2 or len(found) < len(years) * len(sizes):
        raise table.error(None, None, "needs two weights or more, and the same ones at every time")
    values = [[found[time, w] for w in sizes] for time in years]
    return np.array(years), np.array(sizes), np.array(values)


def _repeated_times(table: Table, year: int, month: int | None) -> list[float]:
    """Each is read once, since the spacing of dates tells what they stand for."""
    stamps = [(cells[year], month is not None and cells[month]) for cells in table.cells]
    rows = dict(zip(stamps, table.rows, strict=True))
    times = dict(zip(rows, times_of(table, list(rows.values()), year, month), strict=True))
    return [times[stamp] for stamp in stamps]


def _heading_weight(table: Table, column: int) -> float:
    # R turns the heading 1e-05 into X1e.05.
    text = folded(table.header[column]).removeprefix("x").removesuffix("g").replace("e.", "e-")
    if re.fullmatch(r"\d+([.,]\d*)?(e[-+]?\d\d?)? ?", text) and float(text.replace(",", ".")):
        return float(text.replace(",", "."))
    raise table.error(
        None, column, 'must be headed by a weight in g, or there must be a column "w"'
    )


def _weight(table: Table, row: int, column: int) -> float:
    weight = table.number(row, column)
    if weight is None or not 0 < weight < math.inf:
        raise table.error(row, column, "a weight in g is needed here")
    return weight
