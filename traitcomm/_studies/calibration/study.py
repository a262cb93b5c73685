"""`calibrate`, and its result."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._errors import InputError, naming
from traitcomm._results.dataset import attributes
from traitcomm._results.steady import equilibrium_of, steady_dataset
from traitcomm._results.variables import DESCRIPTIONS, described
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.species import SpeciesScenario
from traitcomm._scenario.species.calibration import Calibration
from traitcomm._solve.steady import Equilibrium
from traitcomm._solve.stepping import Progress
from traitcomm._studies.calibration.changes import Change, changes_of
from traitcomm._studies.calibration.problem import Problem
from traitcomm._studies.calibration.reasons import reason_for_miss, remarks
from traitcomm._studies.calibration.search import Fit, search
from traitcomm._studies.calibration.targets import modelled

_UNITS = {
    "biomass": DESCRIPTIONS["biomass"][1],
    "yield": DESCRIPTIONS["catch_rate"][1],
    "age_mat": "year",
}


def calibrate(
    scenario: ScenarioSource,
    *,
    fit: str | Sequence[str] | None = None,
    observations: "str | os.PathLike[str] | Any | None" = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Fit a food web's steady state to observed biomass, yield and age at maturity.

    R_max is always fitted; `fit` may add "kappa", "erepro", "h" and "catchability".
    `observations` is a file or DataFrame. Both replace their keys in [calibration].

    The result is the fitted steady state, with `observed`, `modelled`, `met` and `reason` by
    `target`, and `before` and `after` by `parameter`. `load_scenario(result)` is the fitted
    scenario.
    """
    asked = {"calibration.fit": fit, "calibration.observations": observations}
    scenario = load_scenario(
        scenario, {k: value for k, value in asked.items() if value is not None}
    )
    if not isinstance(scenario, SpeciesScenario):
        raise InputError(
            f"{scenario.name}: has no [species]. `calibrate` fits a food web, such as food-web."
        )
    problem = Problem(scenario, scenario.calibration or Calibration())
    with naming(f"{scenario.name}: while calibrating"):
        found = search(problem, progress)
    changes = changes_of(problem, found)
    overrides: dict[str, Any] = {change.key: change.after for change in changes}
    if "resource.kappa" in overrides:
        overrides["run.initial"] = None  # It is on the old scale.
    fitted = scenario.with_values(overrides)
    # Solved afresh, so that what is reported is what the fitted scenario gives by itself.
    equilibrium = equilibrium_of(fitted)
    state = steady_dataset(fitted, equilibrium)
    own = xr.merge((_by_target(problem, found, equilibrium), _by_parameter(changes)))
    result = own.assign(state.data_vars)
    result.attrs = attributes("calibration", fitted) | {
        "tolerance": problem.settings.tolerance,
        "remarks": "\n".join(remarks(problem, found, equilibrium)),
    }
    return result.assign_coords(state.coords)


def _by_target(problem: Problem, fit: Fit, equilibrium: Equilibrium) -> xr.Dataset:
    targets, model = problem.targets, problem.model
    values = modelled(targets, equilibrium.community.model, problem.schedule, equilibrium.record)
    miss = values / problem.observed - 1
    met = np.abs(miss) <= problem.settings.tolerance
    reasons = ["" if ok else reason_for_miss(problem, fit, index) for index, ok in enumerate(met)]
    names = list(problem.scenario.web.species)
    gears = ["" if target.gear is None else model.gears[target.gear] for target in targets]
    labels = {
        "target_species": ([names[target.species] for target in targets], "species"),
        "quantity": ([target.quantity for target in targets], "what was observed"),
        "target_gear": (gears, "gear that takes the yield; empty for all"),
        "target_units": ([_UNITS[target.quantity] for target in targets], "units of the target"),
    }
    columns = {
        "observed": (problem.observed, "observed value, in target_units"),
        "modelled": (values, "modelled value, in target_units"),
        "miss": (miss, "modelled / observed - 1"),
        "met": (met, "within the tolerance"),
        "reason": (reasons, "why the target was missed"),
    }
    return xr.Dataset(*(_along("target", part) for part in (columns, labels)))


def _by_parameter(changes: list[Change]) -> xr.Dataset:
    columns = {
        "parameter": (np.array([change.key for change in changes], dtype=str), "scenario key"),
        "before": ([change.before for change in changes], "value before, in the key's units"),
        "after": ([change.after for change in changes], "fitted value, in the key's units"),
    }
    return xr.Dataset(_along("parameter", columns))


def _along(dimension: str, columns: dict[str, Any]) -> dict[str, xr.Variable]:
    return {
        name: described(dimension, np.array(values), long_name, "1")
        for name, (values, long_name) in columns.items()
    }
