"""The scale of the observations beside that of the scenario, which κ sets."""

import math

import numpy as np

from traitcomm._arrays import BoolArray
from traitcomm._studies.calibration.point import Point
from traitcomm._studies.calibration.problem import KAPPA_RANGE, Problem

_OTHER_UNITS = 100.0  # a factor between totals that no poor guess at R_max explains
# A κ that nobody chose leaves the fish this far below the resource's line. On it they often cycle.
_HEADROOM = 3.0


def first_scale(problem: Problem, given: Point | None) -> float:
    """The factor on κ to start from. It also lets a κ that nobody chose change, and bounds it."""
    if not problem.amounts.any():
        return 1.0
    chosen = np.array([target.quantity == "biomass" for target in problem.targets])
    chosen = chosen if chosen.any() else problem.amounts
    total = problem.observed[chosen].sum()
    factors = [total / _resource_line(problem, chosen)]
    has_r_max = np.isfinite(problem.model.groups.recruitment_scale)
    if given and has_r_max.all() and not given.absent[problem.owners[chosen]].all():
        factors.append(total / (problem.observed * np.exp(given.misses))[chosen].sum())

    scenario = problem.scenario
    if not (scenario._has_kappa or scenario.resources):
        # An R_max or a gamma was made for the default κ, unless the totals say otherwise.
        is_scaled = has_r_max.any() or any("gamma" in own for own in scenario.web.given.values())
        is_far = np.abs(np.log(factors)).min() > math.log(_OTHER_UNITS)
        if not problem.scales and (is_far or not is_scaled):
            problem.scales, factors[0] = True, factors[0] * _HEADROOM
    if not problem.scales:
        return 1.0
    problem.lower[-1], problem.upper[-1] = np.log(factors[-1] * KAPPA_RANGE ** np.array([-1, 1]))
    return float(factors[-1])


def _resource_line(problem: Problem, chosen: BoolArray) -> float:
    """The biomass of the chosen species, if all fish together continued the resource's spectrum."""
    grid, resource = problem.model.grid, problem.scenario.resource
    share = len(set(problem.owners[chosen])) / problem.count
    return share * resource.kappa * float(grid.w ** (1 - resource.exponent) @ grid.dw)
