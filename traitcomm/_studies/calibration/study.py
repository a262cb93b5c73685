"""`calibrate`, and its result: each target, why it was missed, and what else to know."""

import math
import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._errors import InputError, NumericalError, naming
from traitcomm._results.accuracy import within_tolerance
from traitcomm._results.dataset import attributes
from traitcomm._results.steady import equilibrium_of, steady_dataset
from traitcomm._results.variables import DESCRIPTIONS, described
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.species import SpeciesScenario
from traitcomm._scenario.species.calibration import Calibration
from traitcomm._solve.steady.equilibrium import Equilibrium
from traitcomm._solve.steady.stability import leading_eigenvalues
from traitcomm._solve.stepping import Progress
from traitcomm._studies.calibration.changes import changes_of
from traitcomm._studies.calibration.problem import (
    GROWTH_RANGE,
    KAPPA_RANGE,
    MOST_FISHING,
    Problem,
)
from traitcomm._studies.calibration.search import Fit, search
from traitcomm._studies.calibration.targets import modelled

_UNITS = {
    "biomass": DESCRIPTIONS["biomass"][1],
    "yield": DESCRIPTIONS["catch_rate"][1],
    "age_mat": "year",
}
_HOPELESS_EREPRO = 100.0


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

    Examples:
        >>> fitted = tc.calibrate("food-web", fit=["catchability"])
        >>> bool(fitted.met.all())
        True
    """
    asked = {"calibration.fit": fit, "calibration.observations": observations}
    scenario = load_scenario(
        scenario, {k: value for k, value in asked.items() if value is not None}
    )
    if not isinstance(scenario, SpeciesScenario):
        raise InputError(
            f"{scenario.name}: has no [species]. `calibrate` fits a food web, such as food-web."
        )
    scenario, accuracy = within_tolerance(scenario, steady=True)
    problem = Problem(scenario, scenario.calibration or Calibration())
    with naming(f"{scenario.name}: while calibrating"):
        found = search(problem, progress)
    changes = changes_of(problem, found)
    overrides: dict[str, Any] = {change.key: change.after for change in changes}
    if "resource.kappa" in overrides and scenario.run.initial != "steady":
        overrides["run.initial"] = None  # It is on the old scale.
    fitted = scenario._changed(overrides)
    # Solved afresh, so that what is reported is what the fitted scenario gives by itself.
    equilibrium = equilibrium_of(fitted)
    state = steady_dataset(fitted, equilibrium)
    columns = {
        "parameter": (np.array([change.key for change in changes], dtype=str), "scenario key"),
        "before": ([change.before for change in changes], "value before, in the key's units"),
        "after": ([change.after for change in changes], "fitted value, in the key's units"),
    }
    result = _by_target(problem, found, equilibrium).assign(_along("parameter", columns))
    result = result.assign(state.data_vars)
    result.attrs = attributes("calibration", fitted) | {
        "tolerance": problem.settings.tolerance,
        "remarks": "\n".join(_remarks(problem, found, equilibrium)),
    }
    if accuracy:
        result.attrs |= accuracy | {"grid_judged": "in the steady state before the fit"}
    return result.assign_coords(state.coords)


def _by_target(problem: Problem, fit: Fit, equilibrium: Equilibrium) -> xr.Dataset:
    targets, model = problem.targets, problem.model
    values = modelled(targets, equilibrium.community.model, equilibrium.record)
    miss = values / problem.observed - 1
    met = np.abs(miss) <= problem.settings.tolerance
    reasons = ["" if ok else _reason_for_miss(problem, fit, index) for index, ok in enumerate(met)]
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


def _along(dimension: str, columns: dict[str, Any]) -> dict[str, xr.Variable]:
    return {
        name: described(dimension, np.array(values), long_name, "1")
        for name, (values, long_name) in columns.items()
    }


def _reason_for_miss(problem: Problem, fit: Fit, index: int) -> str:
    target, asked = problem.targets[index], problem.settings.fit
    limited, free = problem.parts(problem.at_limit(fit.point.x)), problem.parts(problem.free)
    own = problem.owners == target.species
    adjustable = free.catchability[own].any()
    if target.left_out:
        return target.left_out
    if index in fit.needs:
        return _shortage(fit.needs[index], asked)
    if not problem.weights[index]:
        return f"infeasible: needs a fishing mortality above {MOST_FISHING:g} a year"
    if abs(fit.point.misses[index]) <= math.log1p(problem.settings.tolerance) / 2:
        return "met in another equilibrium than the one that this scenario reaches"
    if not target.is_amount:
        if limited.growth[target.species]:
            return f"h has reached its limit, a factor of {GROWTH_RANGE:g}"
        if "h" not in asked:
            return "add h to the fit"
    elif not problem.fitted[target.species]:
        return 'stock_recruitment is "none", so there is no R_max to fit'
    elif np.count_nonzero(problem.weights[own & problem.amounts]) > 1 and not adjustable:
        advice = "" if "catchability" in asked else "; add catchability to the fit"
        return f"at odds with this species' other observations{advice}"
    return "at odds with the other observations"


def _remarks(problem: Problem, fit: Fit, equilibrium: Equilibrium) -> list[str]:
    scenario, asked, free = problem.scenario, problem.settings.fit, problem.parts(problem.free)
    notes = []
    if not fit.converged:
        notes.append("The search stopped at its limit of trials, so a closer fit may exist.")
    if "h" in asked and not free.growth.any():
        notes.append("h is unchanged: it needs an age_mat or a k_vb to be fitted to.")
    if "catchability" in asked and not np.isfinite(problem.parts(problem.upper).catchability).any():
        notes.append("Catchability is unchanged: it needs both the biomass and yield of a species.")
    if "kappa" in asked and not free.kappa[0] and problem.amounts.any():
        notes.append("No observation is left to settle kappa, so it only follows their total.")
    if problem.at_limit(fit.point.x)[-1]:
        notes.append(f"kappa has reached its limit, a factor of {KAPPA_RANGE:g}: do not fit it.")
    if any(isinstance(table, dict) for table in scenario._series):
        end = scenario._timeline.start + scenario._timeline.years
        notes.append(f"Effort and forcing are held at their values at the run's end, {end:g}.")
    if lost := [
        n for n, out in zip(scenario.web.species, equilibrium.excluded, strict=True) if out
    ]:
        notes.append(f"These species cannot persist: {', '.join(lost)}.")
    if _is_unstable(equilibrium):
        notes.append("The steady state is unstable, so a run will not settle on it.")
    return notes


def _shortage(needed: float, asked: tuple[str, ...]) -> str:
    if needed < 1:
        return f"needs erepro above {needed:.3g}; add erepro to the fit"
    if needed < _HOPELESS_EREPRO:
        return f"infeasible: needs erepro = {needed:.3g}, above 1"
    advice = "" if "kappa" in asked else "; check the units, or add kappa to the fit"
    return f"infeasible: too few would live to spawn{advice}"


def _is_unstable(equilibrium: Equilibrium) -> bool:
    try:
        return bool((leading_eigenvalues(equilibrium, 1).real > 0).any())
    except NumericalError:
        return False
