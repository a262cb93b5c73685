"""From a fit to the scenario keys that say the same."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from traitcomm._scenario.keys import join_key
from traitcomm._scenario.species.columns import STOCK_RECRUITMENT
from traitcomm._studies.calibration.problem import NO_CEILING, Problem
from traitcomm._studies.calibration.search import Fit


class Change(NamedTuple):
    key: str
    before: float
    after: float


def changes_of(problem: Problem, fit: Fit) -> list[Change]:
    web, logs = problem.scenario.web, problem.parts(fit.point.x)
    scale, kappa = math.exp(logs.kappa[0]), problem.scenario.resource.kappa
    kappas = {
        join_key(("resources", name, "kappa")): own.kappa
        for name, own in (problem.scenario.resources or {}).items()
    }
    if not kappas or any("gamma" not in given for given in web.given.values()):
        kappas["resource.kappa"] = kappa
    changes = [Change(key, value, value * scale) for key, value in kappas.items()]
    for index, (name, values) in enumerate(web.species.items()):
        growth = math.exp(logs.growth[index])
        new = dict(_reproduction(problem, fit, index, scale))
        new["h"] = values["h"] * growth
        # Where these are derived, they follow h and κ by themselves.
        for column, factor in (("gamma", growth / scale), ("ks", growth), ("k", growth)):
            if column in web.given[name]:
                new[column] = values[column] * factor
        changes += [
            Change(join_key(("species", name, column)), values[column], float(value))
            for column, value in new.items()
        ]
    for (gear, caught), factors in zip(
        web.gears.items(), problem.catchability_factors(fit.point.x), strict=True
    ):
        for name, factor in zip(web.species, factors, strict=True):
            if name in caught:
                key, before = ("gears", gear, name, "catchability"), caught[name]["catchability"]
                changes.append(Change(join_key(key), before, before * float(factor)))
    return [change for change in changes if change.after != change.before]


def _reproduction(
    problem: Problem, fit: Fit, index: int, scale: float
) -> Iterator[tuple[str, float]]:
    """R_max, or what takes its place in another relation, and erepro if that is fitted."""
    values = list(problem.scenario.web.species.values())[index]
    relation = values["stock_recruitment"]
    if relation == "none":
        return
    column = STOCK_RECRUITMENT[relation][0]
    power = -1 if relation in ("ricker", "shepherd") else 1
    if not problem.fitted[index]:
        yield column, values[column] * scale**power
        return
    recruits, erepro = math.exp(fit.point.x[index]), values["erepro"]
    needed = fit.point.erepro_needed[index]
    held = problem.free[index]
    if "erepro" in problem.settings.fit and relation != "constant":
        erepro = min(needed / (1 - problem.settings.reproduction_level), 1.0) if held else 1.0
        yield "erepro", erepro
    surplus = erepro / needed  # eggs for each recruit
    if relation == "constant":
        ceiling = recruits
    elif not held:
        ceiling = recruits * NO_CEILING
    elif relation == "ricker":
        ceiling = recruits * surplus / np.log(surplus)
    else:
        exponent = values["sheperd_c"] if relation == "shepherd" else 1.0
        ceiling = recruits * surplus / (surplus - 1) ** (1 / exponent)
    yield column, (ceiling * scale) ** power
