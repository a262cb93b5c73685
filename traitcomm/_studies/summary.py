"""The tables that sum up a run or a steady state, for the terminal and the report."""

from typing import Any

import xarray as xr

from traitcomm._display import Table, heading
from traitcomm._results.reopen import (
    group_heading,
    group_labels,
    has_species,
    state_at,
    state_label,
)
from traitcomm._studies.indicators import indicator_caption, indicators
from traitcomm._studies.presence import excluded_groups

# What adds up over groups, with its short name.
AMOUNTS = {"biomass": "Biomass", "ssb": "SSB", "catch_rate": "Catch rate"}


def summary_tables(result: xr.Dataset) -> list[Table]:
    """The last state by group, its catch by gear if there are several, and its indicators."""
    state = state_at(result)
    tables = [_group_table(state)]
    if state.sizes.get("gear", 0) > 1:
        tables.append(_gear_table(state))
    found = indicators(state)
    rows = [(heading(values), float(values)) for values in found.data_vars.values()]
    return [*tables, (indicator_caption(found), ("Indicator", "Value"), rows)]


def summary_values(result: xr.Dataset) -> dict[str, Any]:
    """The last state for JSON: whatever is not resolved by size, as lists by group and gear."""
    state = state_at(result)
    plain = {
        str(name): values
        for name, values in (*state.coords.items(), *state.data_vars.items())
        if set(values.dims) <= {"group", "gear"}
    }
    return {
        "title": result.attrs.get("title", ""),
        **plain,
        "excluded": excluded_groups(state),
        "indicators": dict(indicators(state).data_vars),
    }


def _group_table(state: xr.Dataset) -> Table:
    columns: dict[str, list[object]] = {group_heading(state): [*group_labels(state), "Total"]}
    if has_species(state):
        columns["W∞ (g)"] = [*(f"{weight:.6g}" for weight in state.w_inf.values), ""]
    for name, label in AMOUNTS.items():
        columns[heading(state[name], label)] = [*state[name].values, state[name].values.sum()]
    columns["R0"] = [*state.r0.values, ""]
    excluded = excluded_groups(state)
    if excluded.any():
        columns["Status"] = [*("excluded" if lost else "" for lost in excluded), ""]
    rows = list(zip(*columns.values(), strict=True))
    return f"Community at {state_label(state)}", list(columns), rows


def _gear_table(state: xr.Dataset) -> Table:
    catch_rate = state.gear_catch_rate.sum("group").values
    header = ("Gear", heading(state.effort, "Effort"), heading(state.catch_rate))
    rows = list(zip(state.gear.values, state.effort.values, catch_rate, strict=True))
    return "Fishing by gear", header, rows
