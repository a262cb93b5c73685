"""Values as people and JSON readers get them, the same in the terminal and in reports."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

# A caption, a header and rows.
Table = tuple[str, Sequence[str], Sequence[Sequence[object]]]


def cell_text(value: object) -> str:
    value = jsonable(value)
    if value is None:
        return "-"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def percent(share: float, sign: str = "") -> str:
    digits = 3 if abs(share) >= 0.1 else 2
    return f"{float(f'{100 * share:.{digits}g}'):{sign}g}%"


def is_numeric(column: Sequence[str]) -> bool:
    """Whether a column of cell texts holds numbers, and so is set right."""
    numbers = sum(bool(re.match(r"[-+]?\d|-$", text)) for text in column)
    return 2 * numbers >= sum(map(bool, column))


def printable(text: str) -> str:
    """Text without control characters, which a terminal would act on. Joiners are spelling."""
    return "".join(c if c.isprintable() or c in "\n\u200c\u200d" else " " for c in text)


def jsonable(value: Any) -> Any:
    """Arrays become lists, and a number that is not finite becomes None."""
    if hasattr(value, "dims"):
        value = value.values
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def heading(variable: Any, name: str | None = None) -> str:
    """A variable's long name, or `name`, with its units."""
    name = name or str(variable.attrs.get("long_name", variable.name))
    units = variable.attrs.get("units", "1")
    return name[:1].upper() + name[1:] + ("" if units == "1" else f" ({units})")
