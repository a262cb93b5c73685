"""A scenario spelt out: what it says, and what follows from it."""

import dataclasses
from typing import Any

import numpy as np

from traitcomm._display import Table
from traitcomm._model.build import build_model
from traitcomm._model.model import Derived, Model
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.strict import join_key

_COLUMNS = 7  # fit a terminal
_LAYOUT_LABELS = {
    "groups": "Groups",
    "cells": "Fish cells",
    "smallest_fish": "Smallest fish cell (g)",
    "largest_fish": "Largest fish cell (g)",
    "resource_cells": "Resource cells",
    "smallest_resource": "Smallest resource cell (g)",
    "largest_resource": "Largest resource cell (g)",
    "start": "Start (year)",
    "end": "End (year)",
    "dt": "Time step (year)",
    "steps": "Steps",
    "saves": "Saved states",
}


def describe(scenario: Scenario) -> dict[str, Any]:
    """Every resolved key, the values worked out from them, and the grids and timeline."""
    model = build_model(scenario)
    timeline, fish, resource = scenario._timeline, model.grid.w, model.resource.grid.w
    return {
        "scenario": abbreviated(scenario.to_dict()),
        "group": list(model.groups.names or range(model.groups.w_inf.size)),
        "derived": {
            name: dataclasses.asdict(entry) | {"given": _given(entry, scenario, model)}
            for name, entry in model.derived.items()
        },
        "layout": {
            "groups": model.groups.w_inf.size,
            "cells": fish.size,
            "smallest_fish": fish[0],
            "largest_fish": fish[-1],
            "resource_cells": resource.size,
            "smallest_resource": resource[0],
            "largest_resource": resource[-1],
            "start": timeline.start,
            "end": timeline.start + timeline.years,
            "dt": timeline.dt,
            "steps": timeline.steps,
            "saves": timeline.saves,
        },
    }


def abbreviated(table: dict[str, Any]) -> dict[str, Any]:
    """A resolved scenario with a line in place of the thousands of numbers of a stored start."""
    run = table.get("run")
    if not isinstance(run, dict) or not isinstance(initial := run.get("initial"), dict):
        return table
    size = f"{len(initial.get('w_inf', ()))} groups, {len(initial.get('w', ()))} cells"
    return table | {"run": run | {"initial": f"last state of {initial.get('source')} ({size})"}}


def description_tables(description: dict[str, Any]) -> list[Table]:
    """The derived values and the layout that `describe` gave."""
    derived = description["derived"]
    texts = {
        name: list(map(_marked, np.atleast_1d(entry["value"]), np.atleast_1d(entry["given"])))
        for name, entry in derived.items()
    }
    varying = [name for name in derived if len(set(texts[name])) > 1]
    meanings = [
        (name, "by group " if name in varying else texts[name][0], one["units"], one["long_name"])
        for name, one in derived.items()
    ]
    tables: list[Table] = [
        ("Derived values (* where given)", ("Name", "Value", "Units", "Meaning"), meanings)
    ]
    for first in range(0, len(varying), _COLUMNS):
        names = varying[first : first + _COLUMNS]
        rows = zip(description["group"], *(texts[name] for name in names), strict=True)
        tables.append(("By group", ("Group", *names), list(rows)))
    layout = [(_LAYOUT_LABELS[name], f"{x:.10g}") for name, x in description["layout"].items()]
    return [*tables, ("Grids and timeline", ("Quantity", "Value"), layout)]


def _marked(value: float, given: bool) -> str:
    return ("-" if np.isnan(value) else f"{value:.6g}") + ("*" if given else " ")


def _given(entry: Derived, scenario: Scenario, model: Model) -> bool | list[bool]:
    def is_set(key: str | None) -> bool:
        return key is not None and scenario.value(key) is not None

    if np.ndim(entry.value) == 0:
        return is_set(entry.key)
    if entry.key and model.groups.names and "{group}" in entry.key:
        return [is_set(entry.key.replace("{group}", join_key([n]))) for n in model.groups.names]
    return [is_set(entry.key)] * np.size(entry.value)
