"""What one cell of a user's table means: a name, a number or nothing."""

import math
import re
from collections.abc import Iterable

from traitcomm._files.names import narrow

# Spreadsheets and DataFrames give numbers as such; all else is text.
Cell = str | float
Line = tuple[int, list[Cell]]  # a row, with its number in the file

_MISSING = {"", "na", "n/a", "#n/a", "nan", "<na>", "null", "-", "–", "—", "ー", "―"}
_INFINITE = {"inf", "+inf", "infinity", "∞"}
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def is_missing(cell: Cell) -> bool:
    return narrow(cell).casefold() in _MISSING if isinstance(cell, str) else math.isnan(cell)


def numbers_by_mark(cell: Cell) -> dict[str, float]:
    """The number that a cell holds, for each decimal mark under which it is one."""
    if not isinstance(cell, str):
        return dict.fromkeys(".,", cell)
    text = narrow(cell).replace("−", "-")
    if text.casefold() in _INFINITE:
        return dict.fromkeys(".,", math.inf)
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, pattern in _WRITTEN_WITH.items()
        if len(text) < 400 and pattern.fullmatch(text)
    }


def is_number(cell: Cell) -> bool:
    return not is_missing(cell) and bool(numbers_by_mark(cell))


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that these cells show beyond doubt: 0,5 does, and 1,234 does not."""
    marked = {cell for cell in cells if isinstance(cell, str) and re.search("[.,．，]", cell)}
    return {mark for found in map(numbers_by_mark, marked) if len(found) == 1 for mark in found}
