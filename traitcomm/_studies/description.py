"""A scenario spelt out: what it says, and what follows from it."""

import dataclasses
import html
import textwrap
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from traitcomm._biology.species import COLUMNS_OF
from traitcomm._display import Table
from traitcomm._files.names import find_name
from traitcomm._model.build import build_model
from traitcomm._model.model import Derived, Model
from traitcomm._scenario.keys import KeyPath, join_key
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.size_tables import unpacked

_COLUMNS = 7  # fit a terminal
_SCALED_BY = {
    "selectivity": ("catchability", "the gear's sizes"),
    "resource_capacity": ("kappa", "lambda"),
    "start_resource": ("kappa", "lambda"),
    "resource_rate": ("rate", "n"),
}
_LAYOUT_LABELS = {
    "cells": "Fish cells",
    "smallest_fish": "Smallest fish cell (g)",
    "largest_fish": "Largest fish cell (g)",
    "smallest_resource": "Smallest resource cell (g)",
    "largest_resource": "Largest resource cell (g)",
    "start": "Start (year)",
    "end": "End (year)",
    "dt": "Time step (year)",
    "saves": "Saved states",
}


def describe(scenario: Scenario) -> dict[str, Any]:
    """Every resolved key, the values worked out from them, and the grids and timeline."""
    model = build_model(scenario)
    timeline, fish, resource = scenario._timeline, model.grid.w, model.resource.grid.w
    return {
        "scenario": abbreviated(scenario.to_dict()),
        "group": _groups(model),
        "derived": {
            name: dataclasses.asdict(entry) | {"given": _given(entry, scenario, model)}
            for name, entry in model.derived.items()
        },
        "arrays": _arrays(scenario),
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


def retitled(scenario: Scenario) -> Scenario:
    """With a title that stays true in a file, where nothing tells of the overrides."""
    title = scenario._overrides.title(scenario.title)
    return scenario if title == scenario.title else scenario.with_values({"title": title})


def written_out(scenario: Scenario) -> dict[str, Any]:
    """For a file, where an effort that a gear's own key hides would draw a warning when read."""
    whole = scenario.to_dict()
    if "effort" not in whole.get("species", ()):
        return whole
    effort = whole["species"]["effort"]
    own = {gear: keys for gear, keys in whole.get("gears", {}).items() if "effort" in keys}
    if isinstance(effort, dict) and any(find_name(name, scenario.efforts) for name in effort):
        # Its names stay, since they may be what makes the gears.
        for gear, keys in own.items():
            effort[find_name(gear, effort) or gear] = keys.pop("effort")
            if not keys:
                del whole["gears"][gear]
    elif len(own) == len(scenario.efforts):
        del whole["species"]["effort"]
    return whole


def derived_dataset(scenario: Scenario) -> xr.Dataset:
    model = build_model(scenario)
    variables = {
        name: (("group",) * np.ndim(x.value), x.value, {"long_name": x.long_name, "units": x.units})
        for name, x in model.derived.items()
    }
    return xr.Dataset(variables, {"group": _groups(model)})


def derived_value(scenario: Scenario, path: KeyPath) -> float | None:
    """What a key that was left open came to, if anything."""
    model, wanted = build_model(scenario), join_key(path).casefold()
    for entry in model.derived.values():
        for key, value in zip(_keys(entry, model), np.atleast_1d(entry.value), strict=True):
            if key.casefold() == wanted and not np.isnan(value):
                return float(value)
    return None


def as_html(scenario: Scenario) -> str:
    """The keys and the derived values, as tables for a notebook."""
    description = describe(scenario)
    keys = pd.json_normalize(description["scenario"], max_level=2).to_dict("records")[0]
    rows = [(key, textwrap.shorten(str(value), 80)) for key, value in keys.items()]
    tables = [(scenario.name, ("Key", "Value"), rows), *description_tables(description)]
    return "".join(
        f"<h4>{html.escape(caption)}</h4>{pd.DataFrame(cells, columns=header).to_html(index=False)}"
        for caption, header, cells in tables
    )


def abbreviated(table: dict[str, Any]) -> dict[str, Any]:
    """A resolved scenario with a line in place of the thousands of numbers of a table or start."""
    if isinstance(table.get("arrays"), dict):
        table = table | {"arrays": _without_numbers(table["arrays"])}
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
        cells = zip(description["group"], *(texts[name] for name in names), strict=True)
        tables.append(("By group", ("Group", *names), list(cells)))
    layout = [
        (_LAYOUT_LABELS.get(name, name.replace("_", " ").capitalize()), f"{value:.10g}")
        for name, value in description["layout"].items()
    ]
    if description["arrays"]:
        rows = [
            (x["key"], _some_of(x["for"], description["group"]), ", ".join(x["scaled_by"]))
            for x in description["arrays"]
        ]
        tables.append(("From arrays, in place of formulas", ("Array", "For", "Scaled by"), rows))
    return [*tables, ("Grids and timeline", ("Quantity", "Value"), layout)]


def _arrays(scenario: Scenario) -> list[dict[str, Any]]:
    arrays = getattr(scenario, "arrays", None)
    return [
        {
            "key": join_key(("arrays", *path)),
            "for": list(path[1:] if path[0] == "full_kernel" else unpacked(table).columns),
            "scaled_by": list((COLUMNS_OF | _SCALED_BY).get(path[0], ())),
        }
        for path, table in (arrays.tables() if arrays else ())
    ]


def _some_of(names: list[str], species: list[str]) -> str:
    others = [name for name in species if name not in names]
    if len(others) >= len(names) or len(others) + len(names) > len(species):
        return ", ".join(names)
    return f"all but {', '.join(others)}" if others else "all species"


def _without_numbers(section: dict[str, Any]) -> Any:
    if isinstance(section.get("packed"), str):
        table = unpacked(section)
        return f"table of {table.w.size} sizes × {len(table.columns)}"
    tables = {key: x for key, x in section.items() if x and isinstance(x, dict) and key != "basis"}
    return {key: _without_numbers(table) for key, table in tables.items()}


def _marked(value: float, given: bool) -> str:
    return ("-" if np.isnan(value) else f"{value:.6g}") + ("*" if given else " ")


def _groups(model: Model) -> list[Any]:
    return list(model.groups.names or range(model.groups.w_inf.size))


def _keys(entry: Derived, model: Model) -> list[str]:
    """The key that would set each of an entry's values; "" where none would."""
    groups = _groups(model) if np.ndim(entry.value) else [""]
    return [(entry.key or "").replace("{group}", join_key([str(group)])) for group in groups]


def _given(entry: Derived, scenario: Scenario, model: Model) -> bool | list[bool]:
    given = [bool(key) and scenario.value(key) is not None for key in _keys(entry, model)]
    return given if np.ndim(entry.value) else given[0]
