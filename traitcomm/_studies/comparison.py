"""How communities differ from a baseline."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, each_warning_once
from traitcomm._files.netcdf import provenance
from traitcomm._results.reopen import check_state, has_species, result_of, state_at, state_label
from traitcomm._results.variables import DESCRIPTIONS, described, standard
from traitcomm._scenario.loading import ScenarioSource
from traitcomm._studies.cases import Community, named_cases
from traitcomm._studies.comparison_bands import banded, draws_of_cases
from traitcomm._studies.indicators import LARGE_FISH, check_weights, indicators_between, size_range
from traitcomm._studies.presence import excluded_groups
from traitcomm._studies.recovery import RECOVERED_WITHIN, through_time
from traitcomm._studies.summary import AMOUNTS
from traitcomm._studies.surveys import Survey, read_surveys, size_spectra

# A size class with less of the fullest one's biomass is too empty to divide by.
_EMPTY_SHARE = 1e-6
# Of two communities there is one of each, so these then have no `case`.
_CHANGES = (
    *(f"{total}{name}_change" for total in ("", "total_") for name in AMOUNTS),
    "relative_spectrum",
)


@each_warning_once()
def compare(
    baseline: ScenarioSource,
    other: ScenarioSource | None = None,
    *others: ScenarioSource,
    names: Sequence[str] | None = None,
    time: float | None = None,
    w_min: float | None = None,
    w_max: float | None = None,
    w_large: float = LARGE_FISH,
    within: float = RECOVERED_WITHIN,
    observed: Any = None,
    draws: Any = None,
    samples: int | None = None,
) -> xr.Dataset:
    """Set communities side by side along `case`, with the change from `baseline` to each.

    Each is a run, a steady state, a scenario to run, or a sweep, whose members are the cases. Runs
    are taken at `time`, by default their last, and are also followed through time. A group has
    recovered from fishing once it stays `within` this share of the baseline. Species are matched by
    name. Where trait groups differ, and so stand for different ranges of W∞, only the whole
    communities are compared. The weights are those of `indicators`. `observed` is a table of a
    survey's size spectrum, or a list or dictionary of them. A fit, as the baseline or as `draws`,
    adds bands from `samples` of its draws.

    Examples:
        >>> change = tc.compare("unfished", "fished").biomass_change
        >>> change.values.round(1)
        array([-0.6, -0.5, -0.1,  0.7,  1.5,  0.9, -0.1, -0.4, -0.5])
    """
    cases = named_cases([baseline, *([] if other is None else [other]), *others], names)
    options = (read_surveys(observed), time, w_min, w_max, w_large, within)
    check_sources(list(cases.values()), *options)
    drawn = draws_of_cases(list(cases.values()), baseline, draws, samples)
    results = {name: result_of(found) for name, found in cases.items()}
    return banded(lambda each: comparison_of(each, *options), results, time, drawn)


def comparison_of(
    results: dict[str, xr.Dataset],
    surveys: Sequence[Survey],
    time: float | None,
    w_min: float | None,
    w_max: float | None,
    w_large: float,
    within: float,
) -> xr.Dataset:
    labels, states = list(results), [state_at(result, time) for result in results.values()]
    w_min, w_max = size_range(states, w_min, w_max)
    found = [indicators_between(state, w_min, w_max, w_large) for state in states]
    groups = _matched_groups(states)
    comparison = xr.merge([_by_group(states, groups), _totals(states), _spectra(states)])
    for name, values in found[0].data_vars.items():
        comparison[name] = ("case", [float(each[name]) for each in found], values.attrs)
    if len(states) == 2:
        comparison.update({name: comparison[name][1] for name in _CHANGES if name in comparison})
    course, w = (
        through_time(list(results.values()), time, list(groups), within),
        comparison.w.values,
    )
    comparison.update(course)
    comparison.update(size_spectra(surveys, w, comparison.spectrum.values[0] * w**2))
    subject = ", ".join(labels[1:]) if len(labels) <= 4 else f"{len(labels) - 1} cases"
    scenarios = json.dumps([json.loads(state.attrs.get("scenario", "{}")) for state in states])
    comparison.attrs = provenance("comparison", f"{subject} against {labels[0]}", scenarios)
    comparison.attrs |= course.attrs | {"w_min": w_min, "w_max": w_max, "w_large": w_large}
    return comparison.assign_coords(
        case=described("case", labels, "community compared", "1"),
        state=described("case", list(map(state_label, states)), "state compared", "1"),
    )


def check_sources(
    sources: Sequence[Community],
    surveys: Sequence[Survey],
    time: float | None,
    w_min: float | None,
    w_max: float | None,
    w_large: float,
    within: float,
) -> None:
    """Refuse a mistake in the last before the first is run."""
    if len(sources) < 2:
        raise InputError("A comparison needs two communities or more, or a sweep of them.")
    if not 0 < within < 1:
        raise InputError(f"within: must be a share between 0 and 1, such as 0.1, not {within:g}.")
    for survey in surveys:
        if survey.by_w_inf:
            raise InputError(
                f"{survey.where}: a size spectrum needs a column of body weights, w. Surveys by "
                "w_inf are for `sheldon`."
            )
    check_weights(w_min=w_min, w_max=w_max, w_large=w_large)
    for source in sources:
        check_state(source, time)


def changes_by_case(comparison: xr.Dataset) -> xr.Dataset:
    """With `case` on every change, as more than two have it. The baseline's is NaN."""
    is_other = xr.DataArray(np.arange(comparison.sizes["case"]) > 0, dims="case")
    changes = (*_CHANGES, *(f"{name}_band" for name in _CHANGES))
    lacking = (n for n in changes if n in comparison and "case" not in comparison[n].dims)
    return comparison.assign(
        {name: comparison[name].where(is_other).transpose("case", ...) for name in lacking}
    )


def _by_group(states: list[xr.Dataset], groups: dict[Any, float]) -> xr.Dataset:
    if not groups:
        return xr.Dataset()
    aligned = [
        state[list(AMOUNTS)]
        .assign(excluded=("group", excluded_groups(state)))
        .reindex(group=list(groups), fill_value={"excluded": True})
        for state in states
    ]
    excluded = np.array([state.excluded.values for state in aligned])
    variables, dims = {}, ("case", "group")
    for name in AMOUNTS:
        values = np.array([state[name].values for state in aligned])
        change = np.where(excluded[0], np.nan, _change(values))
        variables[name] = standard(name, dims, values)
        variables[f"{name}_change"] = _described_change(dims, change, DESCRIPTIONS[name][0])
    variables["excluded"] = described(dims, excluded, "excluded or absent", "1")
    coordinates = {
        "group": standard("group", "group", list(groups)),
        "w_inf": standard("w_inf", "group", list(groups.values())),
    }
    return xr.Dataset(variables, coordinates)


def _matched_groups(states: list[xr.Dataset]) -> dict[Any, float]:
    """The W∞ of each group to compare: all species of any, or the trait groups that all share."""
    groups, *others = (
        dict(zip(state.group.values.tolist(), state.w_inf.values, strict=True)) for state in states
    )
    for other in others:
        if all(map(has_species, states)):
            groups |= {name: weight for name, weight in other.items() if name not in groups}
        elif groups.keys() != other.keys() or not np.allclose(
            [other[name] for name in groups], list(groups.values()), rtol=1e-9, atol=0
        ):
            return {}
    return groups


def _totals(states: list[xr.Dataset]) -> xr.Dataset:
    totals = xr.Dataset()
    for name in AMOUNTS:
        long_name, units = DESCRIPTIONS[name]
        values = np.array([state[name].values.sum() for state in states])
        totals[f"total_{name}"] = described("case", values, f"total {long_name}", units)
        totals[f"total_{name}_change"] = _described_change(
            "case", _change(values), f"total {long_name}"
        )
    return totals


def _spectra(states: list[xr.Dataset]) -> xr.Dataset:
    """All community spectra on the baseline's grid, and their ratios to it."""
    w = states[0].w.values
    spectra = np.array([_spectrum_at(w, state) for state in states])
    filled = spectra[0] * w**2 > _EMPTY_SHARE * (spectra[0] * w**2).max()
    ratio = np.divide(spectra, spectra[0], out=np.full(spectra.shape, np.nan), where=filled)
    ratio[0] = np.nan
    (long_name, units), dims = DESCRIPTIONS["abundance"], ("case", "w")
    variables = {
        "spectrum": described(dims, spectra, f"{long_name} of all fish", units),
        "relative_spectrum": described(dims, ratio, "abundance relative to the baseline", "1"),
    }
    return xr.Dataset(variables, {"w": standard("w", "w", w)})


def _spectrum_at(w: FloatArray, state: xr.Dataset) -> FloatArray:
    own, spectrum = state.w.values, state.abundance.sum("group").values
    if np.array_equal(w, own):
        return spectrum
    # Biomass per log weight is nearly flat, so it interpolates well.
    return np.interp(np.log(w), np.log(own), spectrum * own**2, left=np.nan, right=0.0) / w**2


def _change(values: FloatArray) -> FloatArray:
    """The relative change from the first row to each; NaN from nothing, and for the first."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        change = np.where(values[0] > 0, values / values[0] - 1, np.nan)
    change[0] = np.nan
    return change


def _described_change(dims: str | tuple[str, ...], change: FloatArray, of: str) -> xr.Variable:
    return described(dims, change, f"relative change in {of}", "1")
