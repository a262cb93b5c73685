"""The tables and sentences that sum up stocks or their offspring size, and values for JSON."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._display import Table, cell_text
from traitcomm._results.reopen import weight_label

_NONE = "none"
_POINTS = {"msy": "Fmsy", "max": "Fmax", "lim": "Flim", "crash": "Fcrash"}
_FIGURES = {
    "l_inf": "Asymptotic length (cm)",
    "w_egg": "Offspring weight (g)",
    "growth_coefficient": "Growth coefficient A",
    "a": "Physiological mortality a",
    "age_at_maturation": "Age at maturation (years)",
    "ssb_per_recruit": "SSB per recruit (g year)",
    "r0": "Recruits per recruit, R0",
    "growth_rate": "Population growth rate (1/year)",
    "growth_rate_approximate": "  its approximation",
}
_STRATEGIES = {
    "stable_size": "Stable (g)",
    "unstable_size": "Unstable (g)",
    "largest_viable_size": "Largest viable (g)",
}


def summary_values(result: xr.Dataset) -> Any:
    """A dictionary for one stock, and a list of them for several."""
    rows = list(_records(result))
    return rows if stock_dimensions(result) else rows[0]


def summary_tables(result: xr.Dataset) -> list[Table]:
    rows = list(_records(result))
    if result.attrs["kind"] == "offspring":
        return [_offspring_table(rows)]
    return _tables_of_one(rows[0]) if len(rows) == 1 else [_table_of_many(rows)]


def remarks(result: xr.Dataset) -> list[str]:
    """What does not exist and why, after the name of its stock if there are several."""
    rows = list(_records(result))
    said = [(stock_name(row), row["remarks"]) for row in rows if row["remarks"]]
    lines = [f"{name}: {text}" if len(rows) > 1 else text for name, text in said]
    return [*lines, result.attrs["comment"]] if "comment" in result.attrs else lines


def stock_dimensions(result: xr.Dataset) -> list[str]:
    return [dim for dim in ("stock", "kind", "w_inf") if dim in result.dims]


def stock_name(labels: dict[Any, Any]) -> str:
    """A stock's own name, or else its kind and size."""
    if "stock" in labels:
        return str(labels["stock"])
    return f"{labels['kind'].capitalize()}, W∞ = {weight_label(labels['w_inf'])}"


def _records(result: xr.Dataset) -> Iterator[dict[str, Any]]:
    """For each stock, its name, kind and W∞, and every figure that is one value."""
    sizes = {dim: result.sizes[dim] for dim in stock_dimensions(result)}
    names = [name for name in ("stock", "kind", "w_inf") if name in result.coords]
    names += [str(name) for name, v in result.data_vars.items() if set(v.dims) == set(sizes)]
    columns = [result[name].variable.set_dims(sizes).values.ravel().tolist() for name in names]
    for row in zip(*columns, strict=True):
        yield dict(zip(names, row, strict=True))


def _tables_of_one(row: dict[str, Any]) -> list[Table]:
    efforts = {"unfished": ("Unfished", 0.0)}
    if row["effort"]:
        efforts["fished"] = ("Given effort", row["effort"])
    efforts |= {name: (text, row[f"f_{name}"]) for name, text in _POINTS.items()}
    header = [
        "State",
        "F (1/year)",
        "R/Rmax",
        "SSB/unfished",
        "SSB/Rmax (g year)",
        "Yield/Rmax (g)",
    ]
    states = [(text, *_state(row, name, effort)) for name, (text, effort) in efforts.items()]
    figures = [(text, row[name]) for name, text in _FIGURES.items()]
    return [(stock_name(row), ("Unfished", "Value"), figures), ("Equilibria", header, states)]


def _state(row: dict[str, Any], name: str, effort: float) -> tuple[object, ...]:
    if np.isnan(effort):
        return _NONE, "", "", "", ""
    if row[f"recruitment_{name}"] == 0:
        return effort, "collapsed", "", "", ""
    ssb = row[f"ssb_{name}"]
    return effort, row[f"recruitment_{name}"], ssb / row["ssb_unfished"], ssb, row[f"yield_{name}"]


def _table_of_many(rows: list[dict[str, Any]]) -> Table:
    columns = {"r0": "R0", "growth_rate": "r"} | {f"f_{name}": f for name, f in _POINTS.items()}
    if any(row["effort"] for row in rows):
        columns |= {"effort": "F", "r0_fished": "R0 at F"}
    caption = "Growth rate r and reference points, a year"
    return caption, ["Stock", "W∞", *columns.values()], [_line(row, columns) for row in rows]


def _offspring_table(rows: list[dict[str, Any]]) -> Table:
    header = ["Stock", "W∞", *_STRATEGIES.values(), "Stable / W∞", "Smallest egg"]
    lines = [
        (
            *_line(row, _STRATEGIES),
            _or_none(row["stable_size"] / row["w_inf"]),
            "stable" if row["smallest_is_stable"] else "not stable",
        )
        for row in rows
    ]
    return "Offspring weights at which evolution stops", header, lines


def _line(row: dict[str, Any], names: dict[str, str]) -> tuple[str, ...]:
    figures = (_or_none(row[name]) for name in names)
    return row.get("stock", row["kind"]), weight_label(row["w_inf"]), *figures


def _or_none(value: float) -> str:
    return _NONE if np.isnan(value) else cell_text(value)
