"""`calibrate`, and its result: each target, why it was missed, and what else to know."""

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from traitcomm._errors import InputError, NumericalError, each_warning_once, naming, warn
from traitcomm._results.accuracy import within_tolerance
from traitcomm._results.dataset import attributes
from traitcomm._results.steady import equilibrium_of, steady_dataset
from traitcomm._results.variables import DESCRIPTIONS, described
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.species import SpeciesScenario
from traitcomm._scenario.species.calibration import Calibration
from traitcomm._solve.progress import open_ended, parts
from traitcomm._solve.steady.equilibrium import Equilibrium
from traitcomm._solve.steady.stability import leading_eigenvalues
from traitcomm._solve.stepping import Progress
from traitcomm._studies.calibration.changes import Change, changes_of
from traitcomm._studies.calibration.compromise import as_given, fits
from traitcomm._studies.calibration.plausibility import doubts
from traitcomm._studies.calibration.point import log_misses
from traitcomm._studies.calibration.problem import (
    GROWTH_RANGE,
    KAPPA_RANGE,
    MOST_FISHING,
    Problem,
)
from traitcomm._studies.calibration.search import Fit
from traitcomm._studies.calibration.targets import modelled

_UNITS = {
    "biomass": DESCRIPTIONS["biomass"][1],
    "yield": DESCRIPTIONS["catch_rate"][1],
    "age_mat": "year",
}
_HOPELESS_EREPRO = 100.0
_SHORT_OF_EGGS = 0.02  # recruitment as a share of R_max
_USUAL_WORK = 400  # steps of Newton's method and the like
_ROUNDING = 1e-6  # in the sum of squares of a state that is solved afresh


class _Outcome(NamedTuple):
    cost: float
    fit: Fit
    changes: list[Change]
    scenario: SpeciesScenario
    equilibrium: Equilibrium


@each_warning_once()
def calibrate(
    scenario: ScenarioSource,
    *,
    fit: str | Sequence[str] | None = None,
    observations: "str | os.PathLike[str] | Any | None" = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Fit a food web's steady state to observed biomass, yield and age at maturity.

    R_max is always fitted; `fit` may add "kappa", "erepro", "h" and "catchability". A κ that
    the scenario does not give is fitted too, unless its R_max or gamma suit the default.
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
    choosing, searching, checking = parts(progress, bool(scenario.grid.tolerance), 9, 1)
    scenario, accuracy = within_tolerance(scenario, steady=True, progress=choosing)
    tick = open_ended(searching, _USUAL_WORK)
    problem = Problem(scenario, scenario.calibration or Calibration(), tick)
    with naming(f"{scenario.name}: while calibrating"):
        _, found, changes, fitted, equilibrium = _best_outcome(problem)
    notes = _remarks_on_search(problem, found)
    notes += _remarks_on_state(scenario, equilibrium, checking)
    if implausible := list(doubts(equilibrium)):
        notes.append(f"The web is implausible, with {' and '.join(d.what for d in implausible)}.")
        advice = "" if problem.scales else ", or add kappa to the fit"
        evidence = "; ".join(doubt.evidence for doubt in implausible)
        warn(
            f"{scenario.name}: in the calibrated web, {evidence}. "
            f"Check that kappa = {fitted.resource.kappa:.3g} and any gamma suit the units of the "
            f"observations{advice}."
        )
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
        "remarks": "\n".join(notes),
    }
    if accuracy:
        result.attrs |= accuracy | {"grid_judged": "in the steady state before the fit"}
    return result.assign_coords(state.coords)


def _best_outcome(problem: Problem) -> _Outcome:
    """Each fit is solved afresh, so that what is judged is what its scenario gives by itself."""

    def settled(fit: Fit, changes: list[Change]) -> _Outcome:
        fitted = _with_changes(problem.scenario, changes)
        equilibrium = equilibrium_of(fitted, progress=lambda *_: problem.tick())
        return _Outcome(_cost(problem, equilibrium), fit, changes, fitted, equilibrium)

    given, outcomes = as_given(problem), []
    for fit in fits(problem, given):
        with suppress(NumericalError):
            outcomes.append(settled(fit, changes_of(fit.point)))
            if not _exceeds(outcomes[-1].cost, fit.point.cost):
                break
    if given and all(_exceeds(outcome.cost, given.cost) for outcome in outcomes):
        return settled(Fit(given, {}, converged=False), [])
    if not outcomes:
        raise NumericalError("no steady state was found near the observations.")
    return min(outcomes, key=lambda outcome: outcome.cost)


def _exceeds(cost: float, other: float) -> bool:
    return cost > other + _ROUNDING * (1 + other)


def _with_changes(scenario: SpeciesScenario, changes: list[Change]) -> SpeciesScenario:
    overrides: dict[str, Any] = {change.key: change.after for change in changes}
    if "resource.kappa" in overrides and scenario.run.initial not in (None, "steady"):
        overrides["run.initial"] = None  # It is on the old scale.
    return scenario._changed(overrides)


def _cost(problem: Problem, equilibrium: Equilibrium) -> float:
    values = modelled(problem.targets, equilibrium.community.model, equilibrium.record)
    return float(problem.weights @ log_misses(problem, values) ** 2)


def _by_target(problem: Problem, fit: Fit, equilibrium: Equilibrium) -> xr.Dataset:
    targets, model = problem.targets, problem.model
    values = modelled(targets, equilibrium.community.model, equilibrium.record)
    miss = values / problem.observed - 1
    met = np.abs(miss) <= problem.settings.tolerance
    reasons = ["" if ok else _reason_for_miss(fit, index) for index, ok in enumerate(met)]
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


def _reason_for_miss(fit: Fit, index: int) -> str:
    point, problem = fit.point, fit.point.problem
    target, asked = problem.targets[index], problem.settings.fit
    limited, free = problem.parts(problem.at_limit(fit.point.x)), problem.parts(problem.free)
    own = problem.owners == target.species
    adjustable = free.catchability[own].any()
    if target.left_out:
        return target.left_out
    if abs(point.misses[index]) <= math.log1p(problem.settings.tolerance) / 2:
        return "met in another equilibrium than the one that this scenario reaches"
    ceiling = point.community.model.groups.recruitment_scale
    short = problem.fitted & (point.record["recruitment"][0] < _SHORT_OF_EGGS * ceiling)
    if target.is_amount and point.misses[index] < 0:
        if limited.catchability[index]:
            return f"infeasible: needs a fishing mortality above {MOST_FISHING:g} a year"
        if short[target.species] or fit.needs.get(index, 0) >= 1:
            return _shortage(fit.needs.get(index), problem)
    if not target.is_amount:
        if limited.growth[target.species]:
            return f"h has reached its limit, a factor of {GROWTH_RANGE:g}"
        if "h" not in asked:
            return "add h to the fit"
    elif target.species not in problem.anchors:
        return 'stock_recruitment is "none", so there is no R_max to fit'
    elif np.count_nonzero(problem.weights[own & problem.amounts]) > 1 and not adjustable:
        advice = "" if "catchability" in asked else "; add catchability to the fit"
        return f"at odds with this species' other observations{advice}"
    if short.any() and not short[target.species]:
        name = list(problem.scenario.web.species)[np.flatnonzero(short)[0]]
        advice = "" if "erepro" in asked else "; add erepro to the fit"
        return f"a closer fit would cost the others more, as {name} is short of eggs{advice}"
    return "at odds with the other observations"


def _remarks_on_search(problem: Problem, fit: Fit) -> list[str]:
    asked, free = problem.settings.fit, problem.parts(fit.point.problem.free)
    if not fit.point.problem.fitted.any() and problem.fitted.any():
        return ["Nothing is changed, since every fit settled further from the observations."]
    notes = []
    if not fit.converged:
        notes.append("The search stopped at its limit of trials, so a closer fit may exist.")
    if "h" in asked and not free.growth.any():
        notes.append("h is unchanged: it needs an age_mat or a k_vb to be fitted to.")
    if "catchability" in asked and not np.isfinite(problem.parts(problem.upper).catchability).any():
        notes.append(
            "Catchability is unchanged: it needs a yield beside a biomass or another yield."
        )
    if "kappa" in asked and not free.kappa[0] and problem.amounts.any():
        notes.append("No observation is left to settle kappa, so it only follows their total.")
    if problem.scales and "kappa" not in asked:
        notes.append("kappa was not given, so it is fitted. Give resource.kappa to hold it.")
    if fit.point.problem.at_limit(fit.point.x)[-1]:
        notes.append(f"kappa has reached its limit, a factor of {KAPPA_RANGE:g}: do not fit it.")
    return notes


def _remarks_on_state(
    scenario: SpeciesScenario, equilibrium: Equilibrium, progress: Progress | None
) -> list[str]:
    notes = []
    if any(isinstance(table, dict) for table in scenario._series):
        end = scenario._timeline.start + scenario._timeline.years
        notes.append(f"Effort and forcing are held at their values at the run's end, {end:g}.")
    if lost := [
        n for n, out in zip(scenario.web.species, equilibrium.excluded, strict=True) if out
    ]:
        notes.append(f"These species cannot persist: {', '.join(lost)}.")
    if _is_unstable(equilibrium, progress):
        notes.append("The steady state is unstable, so a run will not settle on it.")
    return notes


def _shortage(needed: float | None, problem: Problem) -> str:
    if needed is None:
        advice = "" if "erepro" in problem.settings.fit else "; add erepro to the fit"
        return f"infeasible beside the others: it lays too few eggs{advice}"
    if needed < 1:
        return f"needs erepro above {needed:.3g}; add erepro to the fit"
    if needed < _HOPELESS_EREPRO:
        return f"infeasible: needs erepro = {needed:.3g}, above 1"
    advice = "" if problem.scales else "; check the units, or add kappa to the fit"
    return f"infeasible: too few would live to spawn{advice}"


def _is_unstable(equilibrium: Equilibrium, progress: Progress | None) -> bool:
    try:
        return bool((leading_eigenvalues(equilibrium, 1, progress).real > 0).any())
    except NumericalError:
        return False
