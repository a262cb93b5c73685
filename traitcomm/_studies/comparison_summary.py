"""A comparison as tables and as JSON."""

import math
from typing import Any

import xarray as xr

from traitcomm._display import Table, heading
from traitcomm._results.reopen import group_heading, group_labels
from traitcomm._studies.indicators import DESCRIPTIONS, indicator_caption
from traitcomm._studies.summary import AMOUNTS


def summary_tables(comparison: xr.Dataset) -> list[Table]:
    """Biomass, SSB and any catch, by group where the groups match; then the indicators."""
    cases = [str(name) for name in comparison.case.values]
    tables = [
        _amount_table(comparison, name, cases)
        for name in AMOUNTS
        if name != "catch_rate" or comparison.total_catch_rate.values.any()
    ]
    rows = [(heading(comparison[name]), *comparison[name].values) for name in DESCRIPTIONS]
    return [*tables, (indicator_caption(comparison), ("Indicator", *cases), rows)]


def summary_title(comparison: xr.Dataset) -> str:
    first, second = (
        f"{case} ({state})"
        for case, state in zip(comparison.case.values, comparison.state.values, strict=True)
    )
    note = (
        "" if "group" in comparison.dims else ". Their groups differ, so only totals are compared"
    )
    return f"From {first} to {second}{note}"


def summary_values(comparison: xr.Dataset) -> dict[str, Any]:
    """Every variable; those with a `case` give the baseline first."""
    return {str(name): values for name, values in comparison.variables.items()}


def _amount_table(comparison: xr.Dataset, name: str, cases: list[str]) -> Table:
    total = comparison[f"total_{name}"]
    rows: list[tuple[object, ...]] = []
    first_column = "Group"
    if "group" in comparison.dims:
        first_column = group_heading(comparison)
        values = comparison[name].values
        changes = map(_percent, comparison[f"{name}_change"].values)
        rows += zip(group_labels(comparison), *values, changes, strict=True)
    rows.append(("Total", *total.values, _percent(float(comparison[f"total_{name}_change"]))))
    return heading(total, AMOUNTS[name]), (first_column, *cases, "Change"), rows


def _percent(change: float) -> str | None:
    if not math.isfinite(change):
        return None
    return f"{change:+.1%}" if change < 100 else f"+{100 * change:.3g}%"
