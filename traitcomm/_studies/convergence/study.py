"""The convergence study, as a Dataset."""

import math

import numpy as np
import xarray as xr

from traitcomm._errors import InputError, each_warning_once
from traitcomm._results.accuracy import within_tolerance
from traitcomm._results.dataset import attributes, group_coordinates
from traitcomm._results.sensitivity import OUTPUTS
from traitcomm._results.variables import DESCRIPTIONS, described, standard
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._solve.stepping import Progress
from traitcomm._studies.convergence.trials import (
    ORDER,
    Outcome,
    Trials,
    extrapolated_limit,
    largest,
    sufficient_setting,
    without_step_error,
)

_REFINEMENTS = (1, 2, 4)


@each_warning_once()
def converge(
    scenario: ScenarioSource,
    *,
    tolerance: float = 0.01,
    steady: bool = False,
    progress: Progress | None = None,
) -> xr.Dataset:
    """The relative error of biomass, SSB and catch rate at a run's end, or in the steady state.

    Errors are by group, against the limit of fine cells and short steps. For each scheme,
    `settings` are keys that were run and found within `tolerance`, or empty if none were.

    Examples:
        >>> study = tc.converge("unfished", steady=True, tolerance=0.05)
        >>> print(f"{abs(study.biomass_error).max():.0%}")
        12%
    """
    scenario = load_scenario(scenario)
    if not 1e-8 <= tolerance < 1:
        raise InputError(
            f"tolerance: must be a share from 1e-8 to below 1, such as 0.01, not {tolerance:g}."
        )
    scenario, _ = within_tolerance(scenario, steady=steady, progress=progress)
    trials = Trials(scenario, steady, progress)
    truth, doubt = extrapolated_limit(trials, tolerance)
    own = trials[trials.own]
    found = {}
    for name, error in zip(OUTPUTS, own.error_against(truth), strict=True):
        found[f"{name}_error"] = described("group", error, f"error of {DESCRIPTIONS[name][0]}", "1")
    for name, value, limit in zip(OUTPUTS, own.values, truth.values, strict=True):
        long_name, units = DESCRIPTIONS[name]
        found[name] = standard(name, "group", value)
        found[f"{name}_converged"] = described("group", limit, f"converged {long_name}", units)
    found |= {
        "reference_error": described((), doubt, "bound on the error of converged values", "1"),
        "tolerance": described((), tolerance, "largest relative error allowed", "1"),
    }
    found |= _by_source(trials, truth) | _by_groups(trials, tolerance)
    found |= _advice(trials, truth, tolerance if doubt < tolerance else 0)
    output = described("output", list(OUTPUTS), "output", "1")
    timeline = scenario._timeline
    state = "steady state" if steady else f"year {timeline.start + timeline.years:.10g}"
    return xr.Dataset(
        found,
        {"output": output} | group_coordinates(trials.model),
        attributes("convergence", scenario) | {"state": state},
    )


def _by_source(trials: Trials, truth: Outcome) -> dict[str, xr.Variable]:
    """The error that each setting leaves as it is refined, with the others' errors taken out."""
    own = trials.own
    finer = [own._replace(cells=factor) for factor in _REFINEMENTS]
    finer = [own, *filter(trials.affordable, finer[1:])]
    errors = [largest(without_step_error(trials, one).error_against(truth)) for one in finer]
    cells = [round(trials.model.grid.size * setting.cells) for setting in finer]
    found = {
        "cells": described("cells", cells, "number of fish cells", "1"),
        "cell_error": described(("cells", "output"), errors, "largest error from cells", "1"),
    }
    if not trials.steady:
        limit = without_step_error(trials, own._replace(steps=_REFINEMENTS[-2]))
        shorter = [trials[own._replace(steps=factor)] for factor in _REFINEMENTS]
        errors = [largest(outcome.error_against(limit)) for outcome in shorter]
        steps = trials.scenario.run.dt / np.array(_REFINEMENTS)
        found["dt"] = described("dt", steps, "time step", "year")
        found["step_error"] = described(("dt", "output"), errors, "largest error from steps", "1")
    return found


def _by_groups(trials: Trials, tolerance: float) -> dict[str, xr.Variable]:
    """The error of the community's totals as the spacing of its groups is halved."""
    community = getattr(trials.scenario, "community", None)
    restarted = trials.scenario.run.initial not in (None, "steady")
    if community is None or community.w_inf or community.r_max or restarted:
        return {}  # The groups are not slices of a continuum of W∞.
    counts = [(community.groups - 1) * 2**level + 1 for level in range(5)]
    settings = [trials.own, *(trials.own._replace(groups=count) for count in counts[1:])]
    settings = list(filter(trials.affordable, settings))
    if len(settings) < 3:
        return {}
    totals = np.array([trials[setting].values.sum(axis=1) for setting in settings])
    # The end groups reach half a spacing past the range, so totals converge at first order.
    limit = 2 * totals[-1] - totals[-2]
    counts, errors = counts[: len(totals)], totals / np.where(limit > 0, limit, np.nan) - 1
    if np.isnan(errors).all():
        return {}
    sizes = np.nan_to_num(largest(errors))
    # A count will do only if all greater ones do: errors may cancel by chance.
    enough = np.flatnonzero(np.maximum.accumulate(sizes[::-1])[::-1] <= tolerance)
    if enough.size:
        needed, error = counts[enough[0]], sizes[enough[0]]
    else:
        needed, error = math.ceil((counts[-1] - 1) * sizes[-1] / tolerance) + 1, math.nan
    return {
        "groups": described("groups", counts, "number of groups", "1"),
        "group_error": described(("groups", "output"), np.abs(errors), "error of totals", "1"),
        "groups_needed": described((), needed, "groups that bring totals within tolerance", "1"),
        "groups_needed_error": described((), error, "error of totals then, if it was run", "1"),
    }


def _advice(trials: Trials, truth: Outcome, tolerance: float) -> dict[str, xr.Variable]:
    """A tolerance of 0 is one that the reference is too uncertain to vouch for."""
    settings, errors = [], []
    for scheme in ORDER:
        found = sufficient_setting(trials, truth, scheme, tolerance) if tolerance else None
        keys = trials.keys(found[0]) if found else {}
        settings.append(" ".join(f"{key}={value}" for key, value in keys.items()))
        errors.append(found[1] if found else math.nan)
    return {
        "scheme": described("scheme", list(ORDER), "scheme", "1"),
        "settings": described("scheme", settings, "keys that reach the tolerance", "1"),
        "settings_error": described("scheme", errors, "largest error with those keys", "1"),
    }
