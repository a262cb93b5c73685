"""The standard figure of each kind of result."""

import importlib

import xarray as xr
from matplotlib.figure import Figure

from traitcomm._errors import InputError

# Each module has `figure(result)`. They load on demand, since some bring their own models.
_MODULES = {
    "run": "_community",
    "steady": "_steady",
    "comparison": "_comparison",
    "sheldon": "_sheldon",
    "sweep": "_sweep",
    "diet": "_diet",
    "msy": "_msy",
    "convergence": "_convergence",
    "calibration": "_calibration",
    "stock": "_stock",
    "growth": "_stock",
    "offspring": "_offspring",
    "viability": "_viability",
}


def overview(result: xr.Dataset) -> Figure:
    """The standard figure for any result, as `--plot` draws it."""
    kind = result.attrs.get("kind")
    if kind not in _MODULES:
        raise InputError(f"There is no standard figure for a result of kind {kind!r}.")
    return importlib.import_module(f"traitcomm.plots.{_MODULES[kind]}").figure(result)
