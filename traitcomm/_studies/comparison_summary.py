"""A comparison as tables and as JSON."""

import math
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._display import Table, heading
from traitcomm._results.reopen import group_heading, group_labels
from traitcomm._studies.bands import band_caption, band_text
from traitcomm._studies.comparison import changes_by_case
from traitcomm._studies.indicators import DESCRIPTIONS, indicator_caption
from traitcomm._studies.summary import AMOUNTS

_MOST_ACROSS = 4  # cases that fit side by side with their changes


def summary_tables(comparison: xr.Dataset) -> list[Table]:
    """Biomass, SSB and any catch, by group where the groups match; indicators; any recovery."""
    comparison, cases = changes_by_case(comparison), list(map(str, comparison.case.values))
    amounts = [n for n in AMOUNTS if n != "catch_rate" or comparison.total_catch_rate.values.any()]
    caption, recovery = indicator_caption(comparison), _recovery_tables(comparison)
    bands = _band_tables(comparison, amounts)
    if len(cases) > _MOST_ACROSS:
        columns = [comparison[name].values for name in DESCRIPTIONS]
        header = ("Case", *(heading(comparison[name]) for name in DESCRIPTIONS))
        indicators = (caption, header, list(zip(cases, *columns, strict=True)))
        return [_totals_table(comparison, amounts), *bands, indicators, *recovery]
    rows = [(heading(comparison[name]), *comparison[name].values) for name in DESCRIPTIONS]
    tables = [_amount_table(comparison, name, cases) for name in amounts]
    return [*tables, *bands, (caption, ("Indicator", *cases), rows), *recovery]


def summary_title(comparison: xr.Dataset) -> str:
    first, *others = (
        f"{case} ({state})"
        for case, state in zip(comparison.case.values, comparison.state.values, strict=True)
    )
    if len(others) >= _MOST_ACROSS:
        others = [f"{len(others)} other cases"]
    note = (
        "" if "group" in comparison.dims else ". Their groups differ, so only totals are compared"
    )
    return f"From {first} to {', '.join(others)}{note}"


def summary_values(comparison: xr.Dataset) -> dict[str, Any]:
    """Every variable; those with a `case` give the baseline first."""
    return {str(name): values for name, values in comparison.variables.items()}


def recovering(comparison: xr.Dataset) -> list[int]:
    """The places of the cases in which fishing stops."""
    return np.flatnonzero(np.isfinite(comparison.get("fishing_stops", []))).tolist()


def _amount_table(comparison: xr.Dataset, name: str, cases: list[str]) -> Table:
    total = comparison[f"total_{name}"]
    header, rows = ["Group", cases[0]], []
    for case in cases[1:]:
        header += [case, "Change"]
    if "group" in comparison.dims:
        header[0] = group_heading(comparison)
        for place, label in enumerate(group_labels(comparison)):
            own = comparison.isel(group=place)
            amounts = zip(own.excluded.values, own[name].values, strict=True)
            values = ["excluded" if lost else value for lost, value in amounts]
            rows.append(_with_changes(label, values, own[f"{name}_change"]))
    rows.append(_with_changes("Total", list(total.values), comparison[f"total_{name}_change"]))
    return heading(total, AMOUNTS[name]), header, rows


def _band_tables(comparison: xr.Dataset, amounts: list[str]) -> list[Table]:
    if "draws" not in comparison.attrs:
        return []
    by_group, rows = "group" in comparison.dims, []
    for case in (comparison.isel(case=place) for place in range(1, comparison.sizes["case"])):
        parts = [
            (label, [case[f"{name}_change_band"].isel(group=place) for name in amounts])
            for place, label in enumerate(group_labels(case) if by_group else ())
        ] + [("Total", [case[f"total_{name}_change_band"] for name in amounts])]
        for label, bands in parts:
            rows.append((case.case.item(), label, *(band_text(one, _percent) for one in bands)))
    header = ("Case", "Group", *(AMOUNTS[name] for name in amounts))
    return [(f"Change {band_caption(comparison)}", header, rows)]


def _with_changes(label: str, values: list[Any], changes: xr.DataArray) -> list[object]:
    pairs = zip(values[1:], map(_percent, changes.values[1:]), strict=True)
    return [label, values[0], *(cell for pair in pairs for cell in pair)]


def _totals_table(comparison: xr.Dataset, amounts: list[str]) -> Table:
    header, columns = ["Case", "State"], [comparison.case.values, comparison.state.values]
    for name in amounts:
        total, change = comparison[f"total_{name}"], comparison[f"total_{name}_change"]
        header += [heading(total, AMOUNTS[name]), "Change"]
        columns += [total.values, np.array(list(map(_percent, change.values)), dtype=object)]
    if "group" in comparison.dims:
        header.append("Groups gone by then")
        columns.append(comparison.excluded.sum("group").values)
    return "Totals (-o FILE.csv writes each group)", header, list(zip(*columns, strict=True))


def _recovery_tables(comparison: xr.Dataset) -> list[Table]:
    if not (places := recovering(comparison)):
        return []
    by_group = "group" in comparison.dims
    labels = ["Fishing stops in year", *(group_labels(comparison) if by_group else []), "Total"]
    columns = []
    for case in (comparison.isel(case=place) for place in places):
        known = case.total_biomass_change_through_time.dropna("time").time.values
        watched = f"not in {max(known.max(initial=-np.inf) - float(case.fishing_stops), 0):g}"
        years = [*(case.recovery_time.values if by_group else []), float(case.total_recovery_time)]
        cells: list[object] = [watched if math.isnan(one) else f"{one:.1f}" for one in years]
        for group in np.flatnonzero(comparison.excluded.values[0]) if by_group else ():
            cells[group] = None
        columns.append([f"{float(case.fishing_stops):.10g}", *cells])
    states = " or ".join(dict.fromkeys(comparison.reference.values[places]))
    caption = (
        f"Years until biomass stays within {comparison.attrs['recovered_within']:.0%} of "
        f"{comparison.case.values[0]} ({states})"
    )
    header = (group_heading(comparison) if by_group else "Group", *comparison.case.values[places])
    return [(caption, header, list(zip(labels, *columns, strict=True)))]


def _percent(change: float) -> str | None:
    if not math.isfinite(change):
        return None
    return f"{change:+.1%}" if change < 100 else f"+{100 * change:.3g}%"
