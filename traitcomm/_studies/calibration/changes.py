"""From a fit to the scenario keys that say the same."""

import math
from typing import NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._model.model import Recruitment
from traitcomm._scenario.keys import join_key
from traitcomm._scenario.species.columns import STOCK_RECRUITMENT
from traitcomm._studies.calibration.compromise import ceilings
from traitcomm._studies.calibration.point import Point


class Change(NamedTuple):
    key: str
    before: float
    after: float


def changes_of(point: Point) -> list[Change]:
    problem, (erepro, r_max) = point.problem, _reproduction(point)
    web, logs = problem.scenario.web, problem.parts(point.x)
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
        new, relation = {"erepro": erepro[index]}, values["stock_recruitment"]
        for column in STOCK_RECRUITMENT[relation][:1]:
            power = -1 if relation in ("ricker", "shepherd") else 1
            unfitted = values[column] * scale**power
            new[column] = (r_max[index] * scale) ** power if problem.fitted[index] else unfitted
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
        web.gears.items(), problem.catchability_factors(point.x), strict=True
    ):
        for name, factor in zip(web.species, factors, strict=True):
            if name in caught:
                key, before = ("gears", gear, name, "catchability"), caught[name]["catchability"]
                changes.append(Change(join_key(key), before, before * float(factor)))
    return [change for change in changes if change.after != change.before]


def _reproduction(point: Point) -> tuple[FloatArray, FloatArray]:
    """By species, erepro, and R_max or what takes its place in another relation."""
    problem, settings = point.problem, point.problem.settings
    erepro = problem.erepro
    if "erepro" in settings.fit:
        needed = np.where(point.absent, 1.0, point.erepro_needed)
        lays = problem.fitted & (problem.model.groups.recruitment != Recruitment.CONSTANT)
        erepro = np.where(lays, np.minimum(needed / (1 - settings.reproduction_level), 1), erepro)
    tried = point.community.model.groups.recruitment_scale
    return erepro, np.where(point.absent, tried, ceilings(point, erepro))
