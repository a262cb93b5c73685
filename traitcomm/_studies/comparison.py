"""How one community differs from another."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._files.netcdf import provenance
from traitcomm._results.reopen import (
    check_state,
    has_species,
    result_of,
    result_or_scenario,
    state_at,
    state_label,
)
from traitcomm._results.variables import DESCRIPTIONS, described, standard
from traitcomm._scenario.loading import ScenarioSource
from traitcomm._scenario.schema import Scenario
from traitcomm._studies.indicators import LARGE_FISH, check_weights, indicators_between, size_range
from traitcomm._studies.presence import excluded_groups
from traitcomm._studies.summary import AMOUNTS

# A size class with less of the fullest one's biomass is too empty to divide by.
_EMPTY_SHARE = 1e-6
_LONGEST_TITLE = 24  # that can serve as a name


def compare(
    baseline: ScenarioSource,
    other: ScenarioSource,
    *,
    names: tuple[str, str] | None = None,
    time: float | None = None,
    w_min: float | None = None,
    w_max: float | None = None,
    w_large: float = LARGE_FISH,
) -> xr.Dataset:
    """Set two communities side by side along `case`, with the change from `baseline` to `other`.

    Each is a run, a steady state, or a scenario to run. Runs are taken at `time`, by default their
    last. Species are matched by name. Where the two have different trait groups, which then stand
    for different ranges of W∞, only the whole communities are compared. The weights are those of
    `indicators`.
    """
    labels = list(names or case_names(baseline, other))
    if len(labels) != 2 or labels[0] == labels[1]:
        raise InputError(f"names: give two different names, not {names!r}.")
    checked = [result_or_scenario(source) for source in (baseline, other)]
    check_sources(checked, time, w_min, w_max, w_large)
    states = [state_at(result_of(source), time) for source in checked]
    w_min, w_max = size_range(states, w_min, w_max)
    found = [indicators_between(state, w_min, w_max, w_large) for state in states]
    scenarios = json.dumps([json.loads(state.attrs.get("scenario", "{}")) for state in states])
    comparison = xr.merge([_by_group(states), _totals(states), _spectra(states)])
    for name, values in found[0].data_vars.items():
        comparison[name] = ("case", [float(each[name]) for each in found], values.attrs)
    comparison.attrs = provenance("comparison", f"{labels[1]} against {labels[0]}", scenarios)
    return comparison.assign_attrs(w_min=w_min, w_max=w_max, w_large=w_large).assign_coords(
        case=described("case", labels, "community compared", "1"),
        state=described("case", list(map(state_label, states)), "state compared", "1"),
    )


def check_sources(
    sources: Sequence[xr.Dataset | Scenario],
    time: float | None,
    w_min: float | None,
    w_max: float | None,
    w_large: float,
) -> None:
    """Refuse a mistake in the second before the first is run."""
    check_weights(w_min=w_min, w_max=w_max, w_large=w_large)
    for source in sources:
        check_state(source, time)


def case_names(baseline: ScenarioSource, other: ScenarioSource) -> tuple[str, str]:
    """A short name for each, never the same: that of its file, or else a short title."""
    first, second = _name(baseline) or "baseline", _name(other) or "other"
    return (
        (f"{first}-1", f"{second}-2") if first.casefold() == second.casefold() else (first, second)
    )


def _name(source: ScenarioSource) -> str:
    if isinstance(source, str | os.PathLike):
        return Path(source).stem
    if isinstance(source, xr.Dataset):
        file, title = source.encoding.get("source", ""), str(source.attrs.get("title", ""))
    else:
        file, title = (source.name, source.title) if isinstance(source, Scenario) else ("", "")
    if Path(file).suffix:
        return Path(file).stem
    return title if len(title) <= _LONGEST_TITLE else ""


def _by_group(states: list[xr.Dataset]) -> xr.Dataset:
    groups = _matched_groups(*states)
    if not groups:
        return xr.Dataset()
    aligned = [
        state[list(AMOUNTS)]
        .assign(excluded=("group", excluded_groups(state)))
        .reindex(group=list(groups), fill_value={"excluded": True})
        for state in states
    ]
    excluded = np.array([state.excluded.values for state in aligned])
    variables = {}
    for name in AMOUNTS:
        values = np.array([state[name].values for state in aligned])
        change = np.where(excluded[0], np.nan, _change(values))
        variables[name] = standard(name, ("case", "group"), values)
        variables[f"{name}_change"] = _described_change("group", change, DESCRIPTIONS[name][0])
    variables["excluded"] = described(("case", "group"), excluded, "excluded or absent", "1")
    coordinates = {
        "group": standard("group", "group", list(groups)),
        "w_inf": standard("w_inf", "group", list(groups.values())),
    }
    return xr.Dataset(variables, coordinates)


def _matched_groups(first: xr.Dataset, second: xr.Dataset) -> dict[Any, float]:
    """The W∞ of each group to compare: all species of either, or the trait groups of both."""
    own, others = (
        dict(zip(state.group.values.tolist(), state.w_inf.values, strict=True))
        for state in (first, second)
    )
    if has_species(first) and has_species(second):
        return own | {name: weight for name, weight in others.items() if name not in own}
    same = list(own) == list(others) and np.allclose(first.w_inf, second.w_inf, rtol=1e-9, atol=0)
    return own if same else {}


def _totals(states: list[xr.Dataset]) -> xr.Dataset:
    totals = xr.Dataset()
    for name in AMOUNTS:
        long_name, units = DESCRIPTIONS[name]
        values = np.array([state[name].values.sum() for state in states])
        totals[f"total_{name}"] = described("case", values, f"total {long_name}", units)
        totals[f"total_{name}_change"] = _described_change(
            (), _change(values), f"total {long_name}"
        )
    return totals


def _spectra(states: list[xr.Dataset]) -> xr.Dataset:
    """Both community spectra on the baseline's grid, and their ratio."""
    w, other_w = (state.w.values for state in states)
    first, second = (state.abundance.sum("group").values for state in states)
    if not np.array_equal(w, other_w):
        # Biomass per log weight is nearly flat, so it interpolates well.
        flat = np.interp(np.log(w), np.log(other_w), second * other_w**2, left=np.nan, right=0.0)
        second = flat / w**2
    spectra = np.array([first, second])
    filled = first * w**2 > _EMPTY_SHARE * (first * w**2).max()
    ratio = np.divide(second, first, out=np.full(w.size, np.nan), where=filled)
    long_name, units = DESCRIPTIONS["abundance"]
    variables = {
        "spectrum": described(("case", "w"), spectra, f"{long_name} of all fish", units),
        "relative_spectrum": described("w", ratio, "abundance relative to the baseline", "1"),
    }
    return xr.Dataset(variables, {"w": standard("w", "w", w)})


def _change(values: FloatArray) -> FloatArray:
    """The relative change from the first row to the second; NaN from nothing."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(values[0] > 0, values[1] / values[0] - 1, np.nan)


def _described_change(dims: str | tuple[str, ...], change: FloatArray, of: str) -> xr.Variable:
    return described(dims, change, f"relative change in {of}", "1")
