"""What the report of each kind of result holds."""

import importlib
import io
import json
import warnings
from dataclasses import dataclass
from typing import Any

import tomli_w
import xarray as xr

from traitcomm._display import Table
from traitcomm._errors import InputError, InputWarning
from traitcomm._studies.description import abbreviated
from traitcomm.plots import overview

_DOTS_PER_INCH = 160
# The name of each kind, and the module with its `summary_tables(result)`.
_KINDS = {
    "run": ("Run", "_studies.summary"),
    "steady": ("Steady state", "_studies.steady_summary"),
    "msy": ("Yield curve", "_studies.msy.summary"),
    "convergence": ("Numerical error", "_studies.convergence.summary"),
    "diet": ("Diet", "_studies.diet_summary"),
    "calibration": ("Calibration", "_studies.calibration.summary"),
    "sweep": ("Sweep", "_studies.sweep.summary"),
    "comparison": ("Comparison", "_studies.comparison_summary"),
    "sheldon": ("Sheldon check", "_studies.sheldon_summary"),
    "stock": ("Stock analysis", "population._stock.summary"),
    "offspring": ("Evolution of offspring size", "population._stock.summary"),
    "viability": ("Viability analysis", "population._viability.summary"),
}


@dataclass(frozen=True)
class Contents:
    """Plain text throughout; the page escapes it."""

    title: str
    subtitle: str
    note: str
    tables: list[Table]
    figure_png: bytes
    scenarios: dict[str, str]  # TOML, by heading


def contents_of(result: xr.Dataset) -> Contents:
    kind = str(result.attrs.get("kind"))
    picture = io.BytesIO()
    overview(result).savefig(picture, format="png", dpi=_DOTS_PER_INCH)
    name, module = _KINDS.get(kind, (f"Result of kind {kind}", None))
    note, tables = "", []
    if module is None:
        note = f"A report has no tables for results of kind {kind}; their command prints them."
        warnings.warn(note, InputWarning, stacklevel=3)
    else:
        tables = importlib.import_module(f"traitcomm.{module}").summary_tables(result)
    if kind == "run" and "time" in result.dims:
        name += f" from year {result.time.values[0]:.10g} to {result.time.values[-1]:.10g}"
    subtitle = f"{name}, computed by traitcomm {result.attrs.get('traitcomm_version')}"
    title = str(result.attrs.get("title") or name)
    return Contents(title, subtitle, note, tables, picture.getvalue(), _scenarios(result))


def _scenarios(result: xr.Dataset) -> dict[str, str]:
    try:
        stored = json.loads(result.attrs["scenario"])
        if isinstance(stored, dict):
            return {"Resolved scenario": _toml(stored)} if stored else {}
        cases = zip(result["case"].values, stored, strict=True)
        return {f"Resolved scenario of {case}": _toml(table) for case, table in cases}
    except (KeyError, TypeError, ValueError, AttributeError):
        name = result.encoding.get("source", "the result")
        raise InputError(f"{name}: its stored scenario is missing or damaged.") from None


def _toml(table: dict[str, Any]) -> str:
    return tomli_w.dumps(_given(abbreviated(table)))


def _given(value: Any) -> Any:
    """Without the entries that are None, which TOML cannot write."""
    if isinstance(value, dict):
        return {key: _given(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [float("nan") if item is None else _given(item) for item in value]
    return value
