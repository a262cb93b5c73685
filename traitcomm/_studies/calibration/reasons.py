"""Why a target was missed, and what else a user should know of a fit."""

import math

import numpy as np

from traitcomm._errors import NumericalError
from traitcomm._solve.stability import leading_eigenvalues
from traitcomm._solve.steady import Equilibrium
from traitcomm._studies.calibration.problem import (
    GROWTH_RANGE,
    KAPPA_RANGE,
    MOST_FISHING,
    Problem,
)
from traitcomm._studies.calibration.search import Fit

_HOPELESS_EREPRO = 100.0


def reason_for_miss(problem: Problem, fit: Fit, index: int) -> str:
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


def remarks(problem: Problem, fit: Fit, equilibrium: Equilibrium) -> list[str]:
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
    forcing = scenario.forcing
    series = (*scenario.efforts.values(), forcing.temperature, forcing.resource_capacity)
    if any(isinstance(table, dict) for table in series):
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
