"""The summary of a run or a steady state, for the terminal and the report."""

import math
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._display import Table, heading
from traitcomm._results.reopen import (
    group_heading,
    group_labels,
    has_species,
    state_at,
    state_label,
)
from traitcomm._scenario.extensions.declaring import START
from traitcomm._scenario.extensions.recording import recorded_in
from traitcomm._studies.indicators import indicator_caption, indicators
from traitcomm._studies.presence import SHARE_OF_LARGEST, excluded_groups

# What adds up over groups, with its short name.
AMOUNTS = {"biomass": "Biomass", "ssb": "SSB", "catch_rate": "Catch rate"}


def summary_tables(result: xr.Dataset, modes: bool = True) -> list[Table]:
    """The last state by group, its catch by gear if there are several, and its indicators."""
    state = state_at(result)
    tables = [_group_table(state)]
    if state.sizes.get("gear", 0) > 1:
        tables.append(_gear_table(state))
    if names := [name for name, keys in recorded_in(result).items() if START in keys]:
        amounts = [
            (heading(state[name]), float(state[name].sum())) for name in names if name in state
        ]
        tables.append(("Components", ("Component", "Amount"), amounts))
    found = indicators(state)
    rows = [(heading(values), float(values)) for values in found.data_vars.values()]
    tables.append((indicator_caption(found), ("Indicator", "Value"), rows))
    return tables + _steady_tables(result, modes)


def remarks(result: xr.Dataset) -> list[str]:
    return _verdict(result).splitlines() if "residual" in result else []


def summary_values(result: xr.Dataset) -> dict[str, Any]:
    """The last state for JSON: whatever is not resolved by size, as lists by group and gear."""
    state = state_at(result)
    plain: dict[str, Any] = {
        str(name): values
        for name, values in (*state.coords.items(), *state.data_vars.items())
        if set(values.dims) <= {"group", "gear"} or name in ("eigenvalue_real", "eigenvalue_imag")
    }
    for name in AMOUNTS if "key" in result.dims else ():
        by_key = zip(result.key.values, result[f"{name}_elasticity"].values, strict=True)
        plain[f"{name}_elasticity"] = dict(by_key)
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
    excluded = excluded_groups(state)
    for name, label in AMOUNTS.items():
        # What a run leaves of an excluded group is only a number on its way to 0.
        values = np.where(excluded, math.nan, state[name].values)
        columns[heading(state[name], label)] = [*values, state[name].values.sum()]
    if "landings_rate" in state:
        columns["Of that, landed"] = [*state.landings_rate.values, state.landings_rate.values.sum()]
    # A run's R0 is eggs over recruits, which is 1 for any rare group, however fast it falls.
    columns["R0"] = [*np.where(excluded & ("excluded" not in state), math.nan, state.r0.values), ""]
    if excluded.any():
        columns["Status"] = [*("excluded" if lost else "" for lost in excluded), ""]
    rows = list(zip(*columns.values(), strict=True))
    return f"Community at {state_label(state)}", list(columns), rows


def _gear_table(state: xr.Dataset) -> Table:
    catch_rate = state.gear_catch_rate.sum("group").values
    header = ("Gear", heading(state.effort, "Effort"), heading(state.catch_rate))
    rows = list(zip(state.gear.values, state.effort.values, catch_rate, strict=True))
    return "Fishing by gear", header, rows


def _steady_tables(result: xr.Dataset, modes: bool) -> list[Table]:
    tables = []
    if modes and "stable" in result:
        tables.append(_mode_table(result))
    if "long_run" in result:
        tables.append(_cycle_table(result))
    for name, label in AMOUNTS.items():
        values = result.get(f"{name}_elasticity")
        if values is not None and values.notnull().any():
            rows = list(zip(group_labels(result), *np.round(values.values, 9), strict=True))
            header = (group_heading(result), *map(str, result.key.values))
            tables.append((f"{label}: % change for +1% in each key", header, rows))
    return tables


def _verdict(result: xr.Dataset) -> str:
    """Whether the community rests at this equilibrium, in words."""
    solved = f"Solved to a residual of {float(result.residual):.1e} a year."
    if "stable" not in result:
        return solved
    period = float(result.period)
    swing = "" if math.isnan(period) else f", swinging with a period of {period:.3g} years"
    if result.stable:
        years = float(result.return_time)
        return f"{solved}\nStable: a disturbance shrinks by e in {years:.3g} years{swing}."
    match str(result.long_run.values) if "long_run" in result else None:
        case "periodic":
            return f"{solved}\nA run cycles every {float(result.cycle_period):.4g} years."
        case "irregular":
            return f"{solved}\nA run neither settles nor repeats itself."
        case "settles":
            return (
                f"{solved}\nA run does settle: either run.dt damps the swing, or it ends at "
                "another equilibrium, which run.initial set to that run will give."
            )
    return f"{solved}\n--stability measures what a run does instead."


def _mode_table(result: xr.Dataset) -> Table:
    rows = [
        (
            f"{real:.4g}" + (f" ± {imag:.4g}i" if imag else ""),
            -1 / real if real < 0 else None,
            2 * math.pi / imag if imag else None,
        )
        for real, imag in zip(
            result.eigenvalue_real.values, result.eigenvalue_imag.values, strict=True
        )
    ]
    caption = f"Leading eigenvalues: the equilibrium is {'stable' if result.stable else 'unstable'}"
    return caption, ("Eigenvalue (year-1)", "Return time (year)", "Period (year)"), rows


def _cycle_table(result: xr.Dataset) -> Table:
    period, span = float(result.cycle_period), float(result.cycle_time[-1])
    over = f"the last {span:.0f}" if math.isnan(period) else f"a cycle of {period:.4g}"
    columns = (result[name].values for name in ("biomass", "cycle_mean", "cycle_min", "cycle_max"))
    peaks = result.cycle_max.values
    fates = np.where(peaks < SHARE_OF_LARGEST * peaks.max(), "all but gone", "")
    return (
        f"Biomass (g m-3) in a long run, over {over} years",
        (group_heading(result), "Equilibrium", "Mean", "Least", "Greatest", "Status"),
        list(zip(group_labels(result), *columns, fates, strict=True)),
    )
