"""Warnings for tables that mizer would read otherwise, so that the two programs would disagree."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from traitcomm._errors import warn
from traitcomm._files.names import folded
from traitcomm._files.tables import Table
from traitcomm._scenario.species.columns import FISHING, SELECTIVITIES

_OF_A_COMPONENT = re.compile(r"(rho|interaction)[_. ](?!(resource|p)$).+")
_NOT_COLUMNS_THERE = ("z0pre", "z0exp", "stock_recruitment")


def warn_of_headings(table: Table, found: Mapping[str, int]) -> None:
    """mizer passes over a column unless its name is exact."""
    renamed = [
        f'"{table.header[column]}" as {name}'
        for name, column in found.items()
        if table.header[column] != name and name not in ("species", *_NOT_COLUMNS_THERE)
    ]
    if renamed:
        warn(
            f"{table.name}: reads {', '.join(renamed)[:400]}. mizer may pass over a name that is "
            "not exact. Write it exactly if it is meant, and otherwise delete the column."
        )


def component_columns(table: Table, columns: Iterable[int]) -> list[int]:
    """Those that feed on a further resource. Any that is not all 0 draws a warning."""
    found = [
        column
        for column in columns
        if _OF_A_COMPONENT.fullmatch(folded(table.header[column])) and table.holds_numbers(column)
    ]
    if names := [table.header[i] for i in found if any(table.number(r, i) for r in table.rows)]:
        warn(
            f"{table.name}: {', '.join(names)}: the model needs a further component of food for "
            "this, which a table cannot give. It is left out, so results will differ from mizer's."
        )
    return found


def warn_of_order(table: Table, names: Sequence[str], *places: Mapping[str, int]) -> None:
    """`places` are each species' row and column in a matrix."""
    if any(sorted(names, key=place.__getitem__) != list(names) for place in places):
        warn(
            f"{table.name}: its species are not in the order of the species table. They are "
            "matched by name here, but mizer goes by position and would give other results."
        )


def warn_of_gear_columns(rows: Sequence[Any], has_gears: bool) -> None:
    """Of a species table or gear table that describes fishing, and has no `sel_func`."""
    given = [column for column in FISHING if any(column in row for row in rows)]
    if not given or "sel_func" in given or not rows[0].line:
        return
    name = rows[0].line.rpartition(":")[0]
    used = [column for column in given if column in ("catchability", *SELECTIVITIES["knife_edge"])]
    if unused := [column for column in given if column not in used]:
        warn(f"{name}: {', '.join(unused)}: not used, since with no sel_func it is a knife edge.")
    if used and not has_gears:
        warn(
            f"{name}: {', '.join(used)}: used here, but mizer passes over this unless there is a "
            'column "gear" or "sel_func" too, and would give other results.'
        )
