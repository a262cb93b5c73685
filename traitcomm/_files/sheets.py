"""The rows of an Excel sheet or a DataFrame."""

import bisect
import io
import math
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from traitcomm._errors import InputError, suggest
from traitcomm._files.cells import Cell, Line, is_number
from traitcomm._files.delimited import check_cell_count
from traitcomm._files.names import find_name, tidy

MAX_UNPACKED_BYTES = 100_000_000


def workbook_rows(path: Path, content: bytes, sheet: str | None) -> list[Line]:
    """The rows that are not blank, of the named sheet or else of the only table."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB."
                )
        sheets = _sheets(path, content, sheet)
    except InputError:
        raise
    except Exception:  # A damaged workbook fails in openpyxl with errors of every kind.
        raise InputError(
            f"{path}: is not a readable .xlsx workbook. Save the table as .xlsx or .csv."
        ) from None
    tables = {title: rows for title, rows in sheets.items() if _is_table(rows)}
    sheets = tables or sheets
    if len(sheets) > 1:
        raise InputError(
            f"{path}: has several sheets ({', '.join(sheets)}). "
            f'Name one, as in "{path.name}#{next(iter(sheets))}".'
        )
    return next(iter(sheets.values()), [])


def frame_rows(frame: Any, name: str) -> list[Line]:
    """The header as row 0, then the rows from 1. An index of labels becomes the first column."""
    check_cell_count(name, frame.size)
    if frame.ndim == 1:
        frame = frame.to_frame()
    labels = frame.index.to_frame(index=False)
    if frame.index.names == [None] and _is_position(frame.index):
        labels = labels.iloc[:, :0]
    header = [*frame.index.names[: labels.shape[1]], *frame.columns]
    body = zip(labels.to_numpy(dtype=object), frame.to_numpy(dtype=object), strict=True)
    lines = [header, *([*label, *cells] for label, cells in body)]
    rows = [(number, [_cell(value) for value in line]) for number, line in enumerate(lines)]
    return [row for row in rows if row[0] == 0 or any(cell != "" for cell in row[1])]


def _is_table(rows: list[Line]) -> bool:
    """Notes may hold a year or a version, but no row of numbers under a row of headings."""
    filled = [[cell for cell in cells if cell != ""] for _, cells in rows]
    wide = [cells for cells in filled if len(cells) > 1]
    numeric = sum(any(map(is_number, cells)) for cells in wide)
    return numeric > 0 and 2 * numeric >= len(wide) > 1


def _is_position(index: Any) -> bool:
    return index.dtype.kind in "iu" and (index.empty or index.min() < 1000)


def _sheets(path: Path, content: bytes, wanted: str | None) -> dict[str, list[Line]]:
    from openpyxl import load_workbook

    sheets: dict[str, list[Line]] = {}
    count = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
        computed = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        written = load_workbook(io.BytesIO(content), read_only=True)
        titles = [sheet.title for sheet in written.worksheets if sheet.sheet_state == "visible"]
        if wanted and not (wanted := find_name(given := wanted, written.sheetnames)):
            raise InputError(
                f'{path}: has no sheet "{given}". {suggest(given, written.sheetnames)}'
            )
        for title in [wanted] if wanted else titles:
            for book in (computed, written):
                book[title].reset_dimensions()  # Some programs record a wrong extent.
            for number, row in enumerate(zip(computed[title], written[title], strict=True), 1):
                check_cell_count(path, count := count + len(row[0]) + 1)
                cells = list(map(_sheet_cell, *row))
                if any(cell != "" for cell in cells):
                    sheets.setdefault(title, []).append((number, cells))
            with written[title]._get_source() as source:
                _fill_merged(path, sheets.get(title, []), source.read())
    return sheets


def _fill_merged(path: Path, rows: list[Line], xml: bytes) -> None:
    """A merged cell holds for its whole range. openpyxl's fast reader does not list the ranges."""
    from openpyxl.utils import range_boundaries

    numbers, count = [number for number, _ in rows], 0
    for reference in re.findall(rb"mergeCell ref=.([A-Z]+\d+:[A-Z]+\d+)", xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        within = rows[bisect.bisect_left(numbers, top) : bisect.bisect_right(numbers, bottom)]
        check_cell_count(path, count := count + len(within) * right)
        if not within or within[0][0] != top or len(within[0][1]) < left:
            continue
        value = within[0][1][left - 1]
        # Text across columns is a title, which must not be taken for a row of headings.
        right = right if is_number(value) else left
        for _, cells in within:
            cells.extend([""] * (right - len(cells)))
            cells[left - 1 : right] = [value] * (right - left + 1)


def _sheet_cell(computed: Any, written: Any) -> Cell:
    """A formula that was never computed stays text, so that it is not taken for a blank."""
    is_pending = computed.value is None and computed.data_type != "str"
    return _cell(written.value if is_pending else computed.value)


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool):
        # Through text, so that a single-precision 0.1 stays 0.1 and a huge integer is infinite.
        number = float(str(value))
        return "" if math.isnan(number) else number
    return "" if value is None or str(value) in ("<NA>", "NaT") else tidy(str(value))
