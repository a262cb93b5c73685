"""The interaction matrix: predators in rows, prey in columns, both matched by name."""

from collections.abc import Collection, Iterable
from typing import Any

from traitcomm._errors import suggest, warn
from traitcomm._files.names import find_name
from traitcomm._files.tables import Table, read_table
from traitcomm._scenario.layers import located
from traitcomm._scenario.series import is_table
from traitcomm._scenario.species.columns import INTERACTION
from traitcomm._scenario.species.rows import checked_cell
from traitcomm._scenario.species.unlike_mizer import warn_of_order

Matrix = dict[str, dict[str, float]]


def interaction_from(source: Any, names: Collection[str]) -> list[dict[str, Any]]:
    """One entry for each predator, from a file, a DataFrame or a list of such entries."""
    if is_table(source):
        matrix = _read(read_table(located(source), names), names)
    else:
        matrix = _written_out(source, names)
    return [{"predator": name, "prey": matrix[name]} for name in names]


def _written_out(source: Any, names: Collection[str]) -> Matrix:
    try:
        given = {entry["predator"]: dict(entry["prey"]) for entry in source}
        return {
            name: {prey: float(INTERACTION.checked(given[name][prey])) for prey in names}
            for name in names
        }
    except (TypeError, IndexError):
        raise ValueError(
            "must be a file name, or a DataFrame with the species' names. To change one entry, "
            "use species.PREDATOR.interaction.PREY"
        ) from None
    except KeyError as error:
        raise ValueError(f"has no entry for {error}") from None


def _read(table: Table, names: Collection[str]) -> Matrix:
    texts = [i for i in range(len(table.header)) if not table.holds_numbers(i)]
    label = _label_column(table, texts, names)
    prey = [i for i, name in enumerate(table.header) if name and i != label and i not in texts]
    if label is None and len(prey) == len(table.rows) + 1:
        prey = prey[1:]  # R's row numbers
    prey = sorted({*prey, *(i for i in texts if i != label and find_name(table.header[i], names))})
    if not prey:
        raise table.error(None, None, "needs a header row with the name of each prey species")
    columns = _matched(table, ((table.header[i], i, (None, i)) for i in prey), names, "column")
    if label is not None:
        if table.header[label].casefold() == "prey":
            raise table.error(None, label, "rows must be predators and columns prey; transpose it")
        labels = ((table.label(row, label), row, (row, label)) for row in table.rows)
        rows = _matched(table, labels, names, "row")
    elif len(prey) == len(table.rows):
        rows = {name: prey.index(column) for name, column in columns.items()}
    else:
        raise table.error(
            None, None, f"has {len(table.rows)} rows without names for {len(prey)} columns"
        )
    warn_of_order(table, list(names), rows, columns)
    return {
        name: {other: _entry(table, rows[name], columns[other]) for other in names}
        for name in names
    }


def _label_column(table: Table, texts: list[int], names: Collection[str]) -> int | None:
    """The column that names the predators, if one does."""
    candidates = [i for i, name in enumerate(table.header) if not find_name(name, names)]
    counted = [str(row + 1) for row in table.rows]
    for index in candidates:
        cells = [table.text(row, index) or "" for row in table.rows]
        if index in texts and any(find_name(cell, names) for cell in cells):
            return index
        if set(cells) >= set(names) and (cells != counted or index == 0):
            return index  # species known by numbers
    return 0 if 0 in candidates and 0 in texts and 0 in table.filled_columns else None


def _matched(
    table: Table,
    labels: Iterable[tuple[str, int, tuple[int | None, int]]],
    names: Collection[str],
    kind: str,
) -> dict[str, int]:
    found, strangers = {}, {}
    for label, index, place in labels:
        name = find_name(label, names)
        if name in found:
            raise table.error(*place, f'"{name}" has a second {kind} here')
        if name is None:
            strangers[label] = place
        else:
            found[name] = index
    missing = [name for name in names if name not in found]
    if missing and strangers:
        label, place = next(iter(strangers.items()))
        raise table.error(
            *place, f'"{label}" is not in the species table. {suggest(label, missing)}'
        )
    if missing:
        raise table.error(None, None, f"has no {kind} for {', '.join(missing)}")
    if strangers and kind == "column":
        warn(f"{table.name}: not in the species table, so left out: {', '.join(strangers)}.")
    return found


def _entry(table: Table, row: int, column: int) -> float:
    value = table.number(row, column)
    if value is None:
        raise table.error(row, column, "has no value. Write 0 where the two never meet")
    return checked_cell(table, row, column, INTERACTION, value)
