"""A threshold of coexistence as tables and in words."""

import math

import numpy as np
import xarray as xr

from traitcomm._display import Table
from traitcomm._results.reopen import group_labels


def summary_tables(result: xr.Dataset) -> list[Table]:
    key, scan = result.value.long_name, result.isel(value=result.scanned.values)
    lasting = (~scan.excluded).sum("group").values
    by_grid = zip(
        result.grid.values,
        result.grid_threshold.values,
        result.grid_search_error.values,
        strict=True,
    )
    rows = [
        (grid, value, with_error(value, error).partition(" ± ")[2] or None)
        for grid, value, error in by_grid
    ]
    return [
        ("Steady states", (key, "Coexisting"), list(zip(scan.value.values, lasting, strict=True))),
        ("Threshold by bisection", ("Grid", key, "Error of the search"), rows),
    ]


def remarks(result: xr.Dataset) -> list[str]:
    lost = ", ".join(np.array(group_labels(result))[result.first_lost.values])
    found, limit = float(result.threshold), float(result.limit)
    said = with_error(found, float(result.search_error))
    lines = [f"The first to go is {lost}, at {result.value.long_name} = {said} on this grid."]
    if not math.isnan(limit):
        said = with_error(limit, float(result.limit_error))
        lines.append(f"On fine grids it is {said}, so this grid's error is {found - limit:+.2g}.")
    return lines


def caveats(result: xr.Dataset) -> list[str]:
    notes = []
    if not result.stable:
        notes.append(
            "UNSTABLE: the equilibrium just short of the threshold is unstable, so runs cycle and "
            "may lose a group elsewhere. Sweep runs to see."
        )
    if math.isnan(float(result.limit_error)):
        refined = result.sizes["grid"] > 1
        cause = "a fine grid has no threshold in this range" if refined else "it was not refined"
        notes.append(f"The error that the grid makes in the threshold is unknown: {cause}.")
    return notes


def with_error(value: float, error: float) -> str:
    """To the error's first digit, which is rounded up."""
    if not error > 0:
        return f"{value:.4g}"
    digits = -math.floor(math.log10(error))
    shown = max(digits, 0)
    return (
        f"{round(value, digits):.{shown}f} ± {math.ceil(error * 10**digits) / 10**digits:.{shown}f}"
    )
