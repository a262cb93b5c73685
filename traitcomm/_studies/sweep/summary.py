"""The tables that sum up a sweep, for the terminal and the report."""

import itertools
from collections import Counter
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._display import Table, cell_text, heading
from traitcomm._results.reopen import group_labels, has_species
from traitcomm._studies.summary import AMOUNTS
from traitcomm._studies.sweep.figures import DESCRIPTIONS as FIGURES
from traitcomm._studies.sweep.reading import (
    at_end,
    ensemble_band,
    ensemble_dims,
    grid_dims,
    sampled_keys,
    sweep_dims,
    total,
)
from traitcomm._studies.sweep.reliability import caveats as caveats
from traitcomm._studies.sweep.reliability import doubtful
from traitcomm._studies.tasks.outcome import OK

_MOST_ROWS = 40
_MOST_LISTED = 8
_SHORT_NAMES = {name: name.capitalize().replace("_", " ") for name in FIGURES if "sheldon" in name}


def summary_tables(result: xr.Dataset) -> list[Table]:
    """The design, the members' totals at the end, any Sobol indices, and any failures."""
    tables = [_design_table(result), _member_table(result)]
    for name in AMOUNTS:
        if f"total_{name}_first_order" in result and result[name].any():
            tables.append(_index_table(result, name))
    if (result.status != OK).any():
        tables.append(_failure_table(result))
    return tables


def remarks(result: xr.Dataset) -> list[str]:
    if "sheldon_exponent" in result and result.excluded.any():
        return ["Where groups are lost, the Sheldon exponent describes only those that are left."]
    return []


def summary_values(result: xr.Dataset) -> dict[str, Any]:
    """For JSON: all that is not resolved by size, at the end, nested in the order of `dims`."""
    within = {*sweep_dims(result), "time", "group", "gear", "parameter"}
    values = {
        str(name): at_end(variable)
        for name, variable in (*result.coords.items(), *result.data_vars.items())
        if set(variable.dims) <= within and name != "time"
    }
    return {
        "title": result.attrs.get("title", ""),
        "members": result.status.size,
        "failed": int((result.status != OK).sum()),
        "dims": {name: variable.dims for name, variable in values.items()},
        **values,
    }


def _design_table(result: xr.Dataset) -> Table:
    rows = []
    for name in (*sweep_dims(result), *sampled_keys(result)):
        coordinate = result[name]
        texts = [cell_text(value) for value in coordinate.values[:_MOST_LISTED]]
        if "distribution" in coordinate.attrs:
            low, high = map(cell_text, (coordinate.min(), coordinate.max()))
            texts = [f"{coordinate.distribution}, drawn from {low} to {high}"]
        elif coordinate.size > _MOST_LISTED:
            texts = [*texts[:3], "...", cell_text(coordinate[-1])]
        rows.append((name, coordinate.long_name, coordinate.size, ", ".join(texts)))
    kind = "steady states" if result.attrs.get("mode") == "steady" else "runs"
    return f"Sweep of {result.status.size:,} {kind}", ("Name", "Key", "Count", "Values"), rows


def _member_table(result: xr.Dataset) -> Table:
    dims, ensemble = grid_dims(result), ensemble_dims(result)
    columns = {
        heading(result[name], label): total(at_end(result[name]))
        for name, label in AMOUNTS.items()
        if name in result and (name != "catch_rate" or (result[name] > 0).any())
    } | {"Coexisting": result.coexisting}
    columns |= {
        _SHORT_NAMES.get(name) or heading(result[name]): at_end(result[name])
        for name in FIGURES
        if name in result
    }
    if "stable" in result:
        columns["Stable"] = result.stable
    elif doubtful(result).any():
        columns["Settled"] = ~doubtful(result) * 1.0
    places = list(itertools.product(*(_shown(result.sizes[dim], len(dims)) for dim in dims)))
    rows = []
    for place in places:
        at = dict(zip(dims, place, strict=True))
        figures = [_figure(values.isel(at)) for values in columns.values()]
        labels = [result[dim].values[position] for dim, position in at.items()]
        rows.append([*labels, *figures, _excluded(result.isel(at))])
    caption = "Totals at the end" if result.attrs.get("mode") != "steady" else "Totals"
    if ensemble:
        caption += f": median (5% to 95%) over {' and '.join(f'{dim}s' for dim in ensemble)}"
    count = int(np.prod([result.sizes[dim] for dim in dims]))
    if len(places) < count:
        caption += f"; {len(places)} of {count:,} rows, evenly spread (-o FILE.csv writes all)"
    return caption, [*dims, *columns, "Excluded"], rows


def _shown(size: int, dims: int) -> list[int]:
    """Positions along one of `dims` dimensions, few enough for a table, with both ends."""
    most = max(int(_MOST_ROWS ** (1 / dims)), 2 if 2**dims <= 2 * _MOST_ROWS else 1)
    return np.linspace(0, size - 1, min(size, most)).round().astype(int).tolist()


def _figure(values: xr.DataArray) -> object:
    if values.ndim == 0:
        return float(values)
    low, median, high = map(cell_text, ensemble_band(values).values)
    return f"{median} ({low} to {high})"


def _excluded(members: xr.Dataset) -> str:
    """The groups that a member has lost, or the share of an ensemble that has lost any."""
    good = members.status == OK
    if not good.any():
        return f"({members.status.values.flat[0]})"
    if good.ndim:
        share = float(members.excluded.any("group").sum() / good.sum())
        return f"some, in {share:.1%} of members" if share else "none"
    lost = _ranges(members)
    more = f" and {len(lost) - _MOST_LISTED} more" if len(lost) > _MOST_LISTED else ""
    return ", ".join(lost[:_MOST_LISTED]) + more if lost else "none"


def _ranges(member: xr.Dataset) -> list[str]:
    """Excluded species by name; neighbours in W∞ as one range."""
    numbers = np.flatnonzero(member.excluded.values)
    if has_species(member) or not numbers.size:
        return group_labels(member.isel(group=numbers))
    neighbours = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    ends = (np.unique(groups[[0, -1]]) for groups in neighbours)
    return [" to ".join(group_labels(member.isel(group=pair))) for pair in ends]


def _index_table(result: xr.Dataset, name: str) -> Table:
    dims = grid_dims(result)
    first = result.isel(dict.fromkeys(dims, 0))
    kinds = ("first_order", "first_order_error", "total_order", "total_order_error")
    columns = ([f"{value:.3f}" for value in first[f"total_{name}_{kind}"].values] for kind in kinds)
    caption = f"Sobol indices of total {result[name].long_name}"
    caption += "".join(f", {dim} = {cell_text(first[dim])}" for dim in dims)
    header = ("Key", "First order", "Standard error", "Total", "Standard error")
    return caption, header, list(zip(result.parameter.values, *columns, strict=True))


def _failure_table(result: xr.Dataset) -> Table:
    status, reasons = result.status.values.ravel(), result.reason.values.ravel()
    failed = np.flatnonzero(status != OK)
    rows = []
    for reason, count in Counter(reasons[failed].tolist()).most_common(_MOST_LISTED):
        member = failed[reasons[failed] == reason][0]
        places = zip(sweep_dims(result), np.unravel_index(member, result.status.shape), strict=True)
        first = ", ".join(f"{dim} = {cell_text(result[dim][at])}" for dim, at in places)
        rows.append((status[member], count, first, reason))
    caption = f"{failed.size:,} of {status.size:,} members failed"
    return caption, ("Status", "Members", "First at", "Reason"), rows
