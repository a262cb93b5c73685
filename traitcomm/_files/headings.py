"""What the headings of a table of parameters mean, with the units that they may carry."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping

from traitcomm._errors import warn
from traitcomm._files.names import folded, loose
from traitcomm._files.tables import Table

_PER_YEAR = r"^(/|per)year$|^year\^?[-−]1$"
_UNIT_SPELLINGS = (("grams?", "g"), ("y(ea)?rs?|y", "year"), (_PER_YEAR, "1/year"))


def split_units(heading: str) -> tuple[str, str]:
    parts = re.fullmatch(r"(.+?)\s*[(\[（](.*)[)\]）]", heading)
    return (parts[1], folded(parts[2]).replace(" ", "")) if parts else (heading, "")


def find_columns(
    table: Table, meaning: Callable[[str], str | None], units: Mapping[str, str]
) -> dict[str, int]:
    """Each column that holds anything, by the `meaning` of its heading. Names need no `units`."""
    found: dict[str, int] = {}
    for column in table.filled_columns:
        heading, said = split_units(table.header[column])
        if (name := meaning(heading)) is None:
            continue
        for spellings, unit in _UNIT_SPELLINGS:
            said = re.sub(spellings, unit, said)
        if name in units and said not in ("", "-", units[name]):
            cause = f'must be in {units[name]}. Convert it, and name it "{name}"'
            raise table.error(None, column, cause)
        if name in found:
            raise table.error(
                None, column, f'says the same as column "{table.header[found[name]]}"'
            )
        found[name] = column
    return found


def report_unused(table: Table, unused: Iterable[int], absent: Iterable[str]) -> None:
    """Warn of columns of numbers, and of any that look like a slip for an `absent` one."""
    ignored, by_loose = [], {loose(name): name for name in absent if len(name) > 2}
    for column in unused:
        heading = table.header[column]
        if close := difflib.get_close_matches(loose(heading), by_loose, n=1, cutoff=0.75):
            warn(f'{table.where(None, column)}: is not used. Did you mean "{by_loose[close[0]]}"?')
        elif table.holds_numbers(column) and (column or heading not in ("", "X", "Unnamed: 0")):
            ignored.append(heading or f"column {column + 1}")
    if ignored:
        warn(f"{table.name}: these columns are not used: {', '.join(ignored)[:400]}.")
