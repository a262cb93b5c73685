"""Getting back from a result, or from whatever a user names, to a state and its Model."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._errors import InputError
from traitcomm._files.netcdf import open_result
from traitcomm._files.signature import is_netcdf
from traitcomm._model.build import build_model
from traitcomm._model.model import Model
from traitcomm._results.run import simulate
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._solve.stepping import Progress


def model_of(result: xr.Dataset) -> Model:
    return build_model(load_scenario(result))


def result_of(
    source: ScenarioSource,
    overrides: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """A result as it is, or the run of a scenario. Overrides make a result run again."""
    if isinstance(source, str | os.PathLike) and is_netcdf(Path(source)):
        source = open_result(source)
    if isinstance(source, xr.Dataset) and not overrides:
        return source
    return simulate(load_scenario(source, overrides), progress=progress)


def state_at(result: xr.Dataset, time: float | None = None) -> xr.Dataset:
    """One state of a run (by default its last), or a steady state as it is."""
    name = result.encoding.get("source", "the result")
    if "abundance" not in result or set(result.abundance.dims) - {"time"} != {"group", "w"}:
        raise InputError(f"{name}: is not the result of one run or steady state.")
    if "time" not in result.dims:
        return result
    if time is None:
        return result.isel(time=-1)
    times = result.time.values
    nearest = int(np.abs(times - time).argmin())
    if not np.isclose(times[nearest], time, rtol=1e-12, atol=1e-9):
        raise InputError(f"{name}: time {time:g} was not saved. The nearest is {times[nearest]:g}.")
    return result.isel(time=nearest)


def group_labels(result: xr.Dataset) -> list[str]:
    """Species' names, or else each group's W∞."""
    if result.group.dtype.kind not in "iuf":
        return [str(name) for name in result.group.values]
    return [weight_label(weight) for weight in result.w_inf.values]


def weight_label(grams: float) -> str:
    grams = float(f"{grams:.3g}")
    return f"{grams / 1000:g} kg" if grams >= 1000 else f"{grams:g} g"
