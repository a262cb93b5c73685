"""What one cell of a user's table means: a name, a number or nothing."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable

# Spreadsheets and DataFrames give numbers as such; all else is text.
Cell = str | float
Row = tuple[int, list[Cell]]

_MISSING = {"", "na", "n/a", "#n/a", "nan", "<na>", "null", "-", "–", "—"}
_INFINITE = {"inf", "+inf", "infinity", "∞"}
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def tidy(text: str) -> str:
    """Text with one spelling for accents, single spaces, and no invisible marks."""
    if not text.isascii():
        text = re.sub("[\u200b-\u200f\ufeff\u00ad]", "", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def is_missing(cell: Cell) -> bool:
    return cell.casefold() in _MISSING if isinstance(cell, str) else math.isnan(cell)


def readings(cell: Cell) -> dict[str, float]:
    """The number that a cell holds, for each decimal mark under which it is one."""
    if not isinstance(cell, str):
        return dict.fromkeys(".,", cell)
    if cell.casefold() in _INFINITE:
        return dict.fromkeys(".,", math.inf)
    text = cell.replace("−", "-")
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, pattern in _WRITTEN_WITH.items()
        if len(text) < 400 and pattern.fullmatch(text)
    }


def is_number(cell: Cell) -> bool:
    return not is_missing(cell) and bool(readings(cell))


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that these cells show beyond doubt: 0,5 does, and 1,234 does not."""
    marked = {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}
    return {mark for found in map(readings, marked) if len(found) == 1 for mark in found}


def loose(name: str) -> str:
    """A name without case or punctuation, which R changes: `Blue whiting` to `Blue.whiting`."""
    return re.sub(r"[\W_]", "", name.casefold()) or name


def find_name(given: str, names: Collection[str]) -> str | None:
    """The one name that `given` means: exactly, else but for case, else but for punctuation."""
    if given in names:
        return given
    given = tidy(given)
    for same in (str.casefold, loose):
        wanted = same(given)
        found = [name for name in names if same(name) == wanted]
        if found:
            return found[0] if len(found) == 1 else None
    # R puts an X before a name that starts with a digit.
    return find_name(given[1:], names) if re.match(r"X\d", given) else None
