"""The one reader of users' tables: CSV, xlsx or DataFrames, as people really save them."""

import functools
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from traitcomm._errors import InputError, warn
from traitcomm._files.cells import (
    Cell,
    Line,
    as_text,
    decimal_marks,
    is_missing,
    is_number,
    numbers_by_mark,
)
from traitcomm._files.delimited import check_cell_count, delimited_rows
from traitcomm._files.names import loose, narrow
from traitcomm._files.sheets import frame_rows, workbook_rows
from traitcomm._files.text import read_bytes

_MAX_TITLE_ROWS = 30
_ROW_HEADINGS = ("", "year", "years", "yr", "time", "date", "species", "name", "stock", "predator")
_SUMMARIES = ("total", "totals", "sum", "mean", "average", "合計", "計", "平均")


@dataclass(frozen=True)
class Table:
    """Cells under a header. Methods count rows and columns from 0; messages as the file does."""

    name: str
    header: list[str]  # "" for a column without a name
    header_line: int
    lines: list[int]
    cells: list[list[Cell]]
    separator: str

    @property
    def rows(self) -> range:
        return range(len(self.cells))

    def where(self, row: int | None = None, column: int | None = None) -> str:
        """The place of a cell. With a column but no row, that of its heading."""
        if row is None and column is None:
            return self.name
        line = self.header_line if row is None else self.lines[row]
        places = [f"row {line}"] if line else []
        if column is not None:
            heading = self.header[column]
            places.append(f'column "{heading[:60]}"' if heading else f"column {column + 1}")
        return f"{self.name}: {', '.join(places)}"

    def error(self, row: int | None, column: int | None, cause: str) -> InputError:
        ending = "" if cause.endswith((".", "?")) else "."
        if row == 0 and len(self.cells) > 1 and not any(map(is_number, self.cells[0])):
            ending += " If this row holds units or notes, delete it."
        return InputError(f"{self.where(row, column)}: {cause}{ending}")

    def column(self, *names: str) -> int | None:
        """The column with one of these headings, in any letter case and punctuation."""
        wanted = {loose(name) for name in names}
        found = [index for index, heading in enumerate(self.header) if loose(heading) in wanted]
        if len(found) > 1:
            raise self.error(None, found[1], f'says the same as column "{self.header[found[0]]}"')
        return found[0] if found else None

    @functools.cached_property
    def filled_columns(self) -> list[int]:
        return [
            i for i in range(len(self.header)) if not all(is_missing(row[i]) for row in self.cells)
        ]

    def holds_numbers(self, column: int) -> bool:
        return any(is_number(cells[column]) for cells in self.cells)

    def text(self, row: int, column: int) -> str | None:
        cell = self.cells[row][column]
        return None if is_missing(cell) else as_text(cell)

    def label(self, row: int, column: int) -> str:
        """The name in a cell that must hold one."""
        text = self.text(row, column)
        if text is None:
            raise self.error(row, column, "a name is needed here")
        return text

    def number(self, row: int, column: int) -> float | None:
        cell = self.cells[row][column]
        if is_missing(cell):
            return None
        found = numbers_by_mark(cell)
        if not found:
            raise self.error(row, column, f'"{as_text(cell)[:60]}" is not a number')
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        small, large = sorted(found.values(), key=abs)
        # Where decimal commas are written, columns are parted by neither commas nor spaces.
        is_point = "." in narrow(as_text(cell)) and self.separator in (",", " ")
        marks = self._marks or ({"."} if is_point else set())
        if len(marks) != 1:
            padding = "0" if len(set(numbers_by_mark(f"{small:g}").values())) > 1 else ""
            advice = f"Write {small:g}{padding} or {large:g}"
            raise self.error(row, column, f'"{cell}" could be {small:g} or {large:g}. {advice}')
        value = found[next(iter(marks))]
        if value == large:
            warn(
                f'{self.where(row, column)}: "{cell}" is read as {large:g}, going by the decimal '
                "mark of the other numbers."
            )
        return value

    @functools.cached_property
    def _marks(self) -> set[str]:
        return decimal_marks(cell for cells in self.cells for cell in cells)


def read_table(source: Any, headings: Iterable[str] = ()) -> Table:
    """Read a path or a DataFrame. Some `headings` that it may have tell the header from a title.

    A sheet of a workbook is named as in `book.xlsx#Species`, and an encoding as in `a.csv#cp1250`.
    """
    separator, start, known = "", 0, {loose(heading) for heading in headings}
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        rows, separator = _file_rows(name)
        start = _header_index(rows, known)
    else:
        name = "DataFrame"
        rows = frame_rows(source, name)
    header_line, header = rows[start] if start >= 0 else (0, [])
    body = rows[start + 1 :]
    if not body:
        raise InputError(f"{name}: has no rows of values.")
    if start < 0:
        header = [""] * len(body[0][1])
    elif _lacks_corner(header, body, separator, known):
        header = ["", *header]
    width = len(header) if separator else max(len(header), *(len(cells) for _, cells in body))
    for line, cells in body:
        if any(cell != "" for cell in cells[width:]):
            hint = " Decimal commas need ; between the columns." if separator == "," else ""
            raise InputError(
                f"{name}: row {line}, column {width + 1}: has more cells than the header.{hint}"
            )
    check_cell_count(name, width * len(body))
    if separator:
        _warn_of_short_rows(name, header, body)
    padded = [(cells + [""] * width)[:width] for cells in (header, *(cells for _, cells in body))]
    used = [index for index in range(width) if any(cells[index] != "" for cells in padded)]
    first, *others = ([cells[index] for index in used] for cells in padded)
    lines = [line for line, _ in body]
    if used and loose(as_text(others[-1][0])) in _SUMMARIES:
        message = f'{name}: row {lines[-1]}: "{others[-1][0]}" is read as a row like any other.'
        warn(f"{message} Delete it if it sums up the rest.")
    return Table(name, [as_text(cell) for cell in first], header_line, lines, others, separator)


def _file_rows(name: str) -> tuple[list[Line], str]:
    file, mark, sheet = name.rpartition("#")
    named = bool(mark) and bool(re.search(r"\.\w{2,4}$", file)) and not os.path.exists(name)  # noqa: PTH110
    path = Path(file if named else name)
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return workbook_rows(path, content, sheet if named else None), ""
    if content.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{path}: is in a binary format of Excel or R. Save it as .csv or .xlsx.")
    return delimited_rows(path, sheet if named else None)


def _warn_of_short_rows(name: str, header: list[Cell], body: list[Line]) -> None:
    width = max((index + 1 for index, cell in enumerate(header) if cell != ""), default=0)
    if short := [(line, len(cells)) for line, cells in body if len(cells) < width]:
        line, count = short[0]
        more = f", and {len(short) - 1} more are short too" * (len(short) > 1)
        warn(
            f"{name}: row {line}: has only {count} of the {width} cells{more}. The rest are taken "
            "as blank; check that the file is not cut off, and that no cell is left out."
        )


def _header_index(rows: list[Line], headings: set[str]) -> int:
    """The row with the most known headings, else the one above the numbers; -1 if none is."""
    top = [[cell for cell in cells if cell != ""] for _, cells in rows[:_MAX_TITLE_ROWS]]
    known = [sum(loose(as_text(cell)) in headings for cell in cells) for cells in top]
    numeric = [len(cells) > 1 and any(map(is_number, cells)) for cells in top]
    if any(known):
        return max(range(len(top)), key=lambda i: (known[i], not numeric[i], len(top[i]) > 1, -i))
    first_values = next((i for i in range(len(top)) if all(numeric[i : i + 2])), 1)
    return min(first_values, len(top)) - 1


def _lacks_corner(header: list[Cell], body: list[Line], separator: str, known: set[str]) -> bool:
    """R's write.table gives the column of row names no place in the header."""
    if not separator or any(len(cells) != len(header) + 1 for _, cells in body):
        return False
    if all(cells[-1] == "" for _, cells in body):
        return False
    labels, firsts = ([as_text(cells[index]) for _, cells in body] for index in (0, 1))
    headings = [loose(as_text(cell)) for cell in header]
    counted = labels == [str(number) for number in range(1, len(body) + 1)]
    if separator != "," or counted or set(map(loose, labels)) == set(headings):
        return True
    # Between commas, one cell too many may as well be a decimal comma.
    if not any(map(is_number, firsts)):
        return labels == firsts or all(label.isdecimal() for label in labels)
    if headings[0] in _ROW_HEADINGS or len(set(labels)) < len(labels):
        return False
    return headings[0] in known or decimal_marks(c for _, cells in body for c in cells) == {"."}
