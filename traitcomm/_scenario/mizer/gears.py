"""A saved model's gears. The arrays of selectivity and catchability say what each one catches."""

from contextlib import suppress
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology.selectivity import SPECIES_SHAPES, Sizes
from traitcomm._scenario.mizer.params import Params, label, require_not_negative, rows_of
from traitcomm._scenario.mizer.species import follows, usable
from traitcomm._scenario.size_tables import Packed, packed
from traitcomm._scenario.species.columns import BIOLOGY, FISHING, GEAR_TABLE, SELECTIVITIES

_EVERY_SIZE = {"sel_func": "knife_edge", "knife_edge_size": 0.0}


def gear_rows(
    params: Params, species: list[dict[str, Any]]
) -> tuple[list[dict[str, Any]], dict[str, float], dict[str, Packed]]:
    """The gear table, each gear's effort, and the selectivities that the table does not give."""
    labels = params.slot("selectivity").slot("dimnames").first
    gears = [label(gear) for gear in labels.items] if labels else []
    if not gears:
        return [], {}, {}
    shape = len(gears), len(params.names)
    selectivity = params.numbers("selectivity", *shape, params.w.size)
    catchability = require_not_negative("catchability", params.numbers("catchability", *shape))
    stored = {
        (label(row.get("gear", "")), label(row.get("species", ""))): row
        for row in rows_of(params.slot("gear_params")) or params.rows
    }
    rows, tables = [], {}
    for gear, selected, caught in zip(gears, selectivity, catchability, strict=True):
        require_not_negative("selectivity", selected[params.lives])
        taken = [
            index
            for index, name in enumerate(params.names)
            if (gear, name) in stored
            or (caught[index] * selected[index, params.lives[index]]).any()
        ]
        columns = {}
        for index in taken or [0]:
            name, lives = params.names[index], params.lives[index]
            own = stored.get((gear, name), {})
            formula, fits = _shape(own, species[index], params.w[lives], selected[index, lives])
            row = {"species": name, "gear": gear, "catchability": float(caught[index]), **formula}
            rows.append(row | usable(own, ["yield_observed"], GEAR_TABLE))
            if not fits:
                columns[name] = np.where(selected[index] >= 0, selected[index], np.nan)
        if columns:
            tables[gear] = packed(params.w, columns)
    return rows, _efforts(params, gears), tables


def _shape(
    stored: dict[str, Any], species: dict[str, Any], w: FloatArray, selected: FloatArray
) -> tuple[dict[str, Any], bool]:
    """The columns that describe a selectivity, and whether they give it."""
    a, b = (float(species.get(name, BIOLOGY[name].default or 0)) for name in "ab")
    shape = _EVERY_SIZE
    with suppress(KeyError, TypeError, ZeroDivisionError):
        kind = stored["sel_func"]
        values = usable(stored, SELECTIVITIES[kind], FISHING)
        fits = follows(
            selected, lambda at: SPECIES_SHAPES[kind](Sizes(at, a, b, 0), **values), w, True
        )
        pairs = (("l25", "l50"), ("l50_right", "l25_right"))
        if all(values[low] < values[high] for low, high in pairs if low in values):
            if fits:
                return {"sel_func": kind} | values, True
            if not kind.startswith("knife_edge"):
                shape = {"sel_func": kind} | values
    edge = w[selected.argmax()] * (1 - 1e-9)
    if np.array_equal(selected, w >= edge):
        return {"sel_func": "knife_edge", "knife_edge_size": float(edge)}, True
    return shape, False


def _efforts(params: Params, gears: list[str]) -> dict[str, float]:
    saved = params.slot("initial_effort")
    named = {label(gear): effort for gear, effort in saved.named.items()}
    if not named:
        named = dict(
            zip(gears, saved.items * (len(gears) if len(saved.items) == 1 else 1), strict=False)
        )
    return {gear: float(np.nan_to_num(named.get(gear, 0.0))) for gear in gears}
