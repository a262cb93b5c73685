"""The rows of a text table, whichever separator it was saved with."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from traitcomm._errors import InputError
from traitcomm._files.cells import Line, is_number
from traitcomm._files.names import tidy
from traitcomm._files.text import read_text

MAX_TABLE_CELLS = 2_000_000
_SEPARATORS = "\t;|,，"
_ROWS_SAMPLED = 60


def delimited_rows(path: Path, encoding: str | None = None) -> tuple[list[Line], str]:
    """The rows that are not blank, each with its line number, and the separator."""
    text = read_text(path, encoding, f'name the right one, as in "{path.name}#ENCODING"')
    # Excel's own way to name the separator.
    declared = re.match(r'"?sep=(.)"?[;,\t]*\n', text, re.IGNORECASE)
    if declared and declared[1] in _SEPARATORS:
        text, separator = "\n" + text[declared.end() :], declared[1]
    else:
        separator = _separator(text, path)
    rows: list[Line] = []
    cells = 0
    for row in _rows(text, separator, path):
        cells += len(row[1])
        check_cell_count(path, cells)
        rows.append(row)
    return rows, separator


def check_cell_count(name: object, cells: int) -> None:
    if cells > MAX_TABLE_CELLS:
        raise InputError(f"{name}: has more than the limit of {MAX_TABLE_CELLS:,} cells.")


def _separator(text: str, path: Path) -> str:
    """The right separator sets the most numbers free, or failing that splits the most lines."""

    def merit(separator: str) -> tuple[int, int]:
        sample = itertools.islice(_rows(text[:200_000], separator, path, False), _ROWS_SAMPLED)
        split = [cells for _, cells in sample if len(cells) > 1]
        return sum(is_number(cell) for cells in split for cell in cells), len(split)

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    best = max(merits, key=lambda separator: merits[separator])
    # Spaces, as R's write.table puts them, are the last resort: names and notes hold them too.
    return " " if merits[best][0] == 0 and merits[best][1] < 2 and merit(" ")[0] else best


def _rows(text: str, separator: str, path: Path, checked: bool = True) -> Iterator[Line]:
    lines = ("\n" if line.startswith(("# ", "#\n", "##")) else line for line in io.StringIO(text))
    # The last line shows whether a quote was left open: if so, it ends up inside a cell.
    reader = csv.reader(itertools.chain(lines, ["\0"]), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == ["\0"]:
                return
            if checked and cells and cells[-1].endswith("\0"):
                raise InputError(f'{path}: row {line}: a quotation mark (") is never closed.')
            tidied = [tidy(cell) for cell in cells]
            if any(tidied):
                yield line, list(tidied)
            line = reader.line_num + 1
    except csv.Error as error:
        if checked:
            raise InputError(f"{path}: row {line}: is not a row of a table: {error}.") from None
