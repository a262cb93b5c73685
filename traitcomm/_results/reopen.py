"""Getting back from a result, or from whatever a user names, to a state and its Model."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, silence
from traitcomm._files.netcdf import open_result
from traitcomm._files.text import is_netcdf
from traitcomm._model.build import build_model
from traitcomm._model.grid import Grid
from traitcomm._model.model import Model
from traitcomm._results.run import check_output_size, simulate
from traitcomm._results.saves import saved_steps_and_times
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.stepping import Progress

_OF_A_COMMUNITY = (
    "abundance", "resource", "biomass", "ssb", "catch_rate", "r0",
    "w_inf", "w", "dw", "w_resource", "dw_resource",
)  # fmt: skip


def model_of(result: xr.Dataset) -> Model:
    with silence():  # It warned when the result was made.
        return build_model(load_scenario(result))


def grid_of(result: xr.Dataset) -> Grid:
    """The fish grid, without building the whole Model."""
    w = result.w.values
    centred = result.attrs.get("scheme") == "second_order"
    return Grid(w, result.dw.values, float(np.log(w[1] / w[0])), centred)


def by_size(state: xr.Dataset, *dims: str) -> xr.Dataset:
    """Sorted along these. It mostly is already, and sorting copies every variable."""
    unsorted = [dim for dim in dims if (np.diff(state[dim].values) < 0).any()]
    return state.sortby(unsorted) if unsorted else state


def result_or_scenario(
    source: ScenarioSource, overrides: Mapping[str, Any] | None = None
) -> xr.Dataset | Scenario:
    """A result as it is, or else the checked scenario that has still to be run."""
    if isinstance(source, str | os.PathLike) and is_netcdf(Path(source)):
        source = open_result(source)
    if isinstance(source, xr.Dataset) and not overrides:
        return source
    return load_scenario(source, overrides)


def result_of(
    source: ScenarioSource,
    overrides: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """A result as it is, or the run of a scenario. Overrides make a result run again."""
    found = result_or_scenario(source, overrides)
    return found if isinstance(found, xr.Dataset) else simulate(found, progress=progress)


def check_community(result: xr.Dataset, *needed: str) -> None:
    """Refuse what is neither one run nor one steady state, or lacks a `needed` variable."""
    if not isinstance(result, xr.Dataset):
        raise InputError(
            f"Give a result, as `simulate` or `open_result` return it, not {result!r:.60}."
        )
    name = result.encoding.get("source", "the result")
    if missing := [each for each in (*_OF_A_COMMUNITY, *needed) if each not in result.variables]:
        kind = result.attrs.get("kind")
        cause = (
            f"it lacks {', '.join(missing)}"
            if kind in ("run", "steady", None)
            else f"it is a {kind} result"
        )
        raise InputError(f"{name}: is not the whole result of one run or steady state: {cause}.")
    if result.abundance.size == 0:
        raise InputError(f"{name}: is empty.")
    others = sorted(map(str, set(result.abundance.dims) - {"time", "group", "w"}))
    if others or not {"group", "w"} <= set(result.abundance.dims):
        advice = f" Select one point first, as in result.isel({others[0]}=0)." if others else ""
        raise InputError(f"{name}: is not the result of one run or steady state.{advice}")


def state_at(result: xr.Dataset, time: float | None = None) -> xr.Dataset:
    """One state of a run (by default its last), or a steady state as it is."""
    check_community(result)
    name = result.encoding.get("source", "the result")
    if "time" not in result.dims:
        if time is not None and "time" in result.coords:
            _saved_index(result.time.values.reshape(1), time, name)
        return result
    if time is None:
        return result.isel(time=int(result.time.values.argmax()))
    return result.isel(time=_saved_index(result.time.values, time, name))


def check_state(source: xr.Dataset | Scenario, time: float | None) -> None:
    """Refuse, before any run, a source that will not give one state at `time`."""
    if isinstance(source, xr.Dataset):
        state_at(source, time)
        return
    check_output_size(source, build_model(source))
    if time is not None:
        _saved_index(saved_steps_and_times(source._timeline)[1], time, source.name)


def _saved_index(times: FloatArray, time: float, name: str) -> int:
    nearest = int(np.abs(times - time).argmin())
    if not np.isclose(times[nearest], time, rtol=1e-12, atol=1e-9):
        raise InputError(
            f"{name}: time {time:.10g} is not saved. The nearest is {times[nearest]:.10g}."
        )
    return nearest


def state_label(state: xr.Dataset) -> str:
    return f"year {float(state.time):.10g}" if "time" in state.coords else "steady state"


def has_species(result: xr.Dataset) -> bool:
    """Whether groups have names, rather than being known by W∞ alone."""
    return result.group.dtype.kind not in "iuf"


def group_heading(result: xr.Dataset) -> str:
    return "Species" if has_species(result) else "W∞"


def group_labels(result: xr.Dataset) -> list[str]:
    """Species' names, or else each group's W∞."""
    if has_species(result):
        return [str(name) for name in result.group.values]
    return [weight_label(weight) for weight in result.w_inf.values]


def weight_label(grams: float) -> str:
    grams = float(f"{grams:.3g}")
    return f"{grams / 1000:g} kg" if grams >= 1000 else f"{grams:g} g"
