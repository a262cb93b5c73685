"""How far a state is from steady, from the differential equations themselves."""

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._model.model import ResourceDynamics
from traitcomm._model.schedule import CAPACITY
from traitcomm._solve.compiled.layout import NEGLIGIBLE, Engine
from traitcomm._solve.environment import Community


def residual(community: Community) -> float:
    """The largest ∫ |∂N/∂t| w dw / ∫ N w dw among the groups and the resource, in 1/year."""
    constants, _, _, _, work = community.engine
    fish, resource = time_derivatives(community.engine)
    change = np.append(np.abs(fish) @ constants.w, np.abs(resource) @ constants.resource_mass)
    biomass = np.append(work.numbers @ constants.w, work.resource @ constants.resource_mass)
    return float(np.max(change / (biomass + NEGLIGIBLE)))


def time_derivatives(engine: Engine) -> tuple[FloatArray, FloatArray]:
    """Of the fish numbers and resource density in an engine whose rates are up to date."""
    constants, _, _, rates, work = engine
    dying = work.mortality + (rates.predation + rates.starvation)[constants.guild]
    flux = work.numbers * _leaving_rate(engine, dying)
    fish = -flux - dying * work.numbers
    fish[:, 1:] += flux[:, :-1]
    groups = np.arange(len(fish))
    fish[groups, constants.entry] += rates.recruits
    fish[groups, constants.last + 1] = 0.0

    density, capacity = work.resource, work.factors[CAPACITY] * constants.capacity
    if constants.resource_dynamics == ResourceDynamics.CONSTANT:
        return fish, np.zeros_like(density)
    renewal = constants.regrowth * (capacity - density)
    if constants.resource_dynamics == ResourceDynamics.LOGISTIC:
        renewal *= density / np.where(capacity > 0, capacity, np.inf)
    return fish, renewal - rates.resource_predation * density


def _leaving_rate(engine: Engine, dying: FloatArray) -> FloatArray:
    constants, numbers = engine.constants, engine.work.numbers
    energy = engine.rates.energy[constants.guild]
    if not constants.second_order:
        return constants.pace * energy
    cells = np.arange(numbers.shape[1])
    above = np.take_along_axis(energy, np.minimum(cells + 1, constants.last[:, None]), axis=1)
    to_edge = numbers / (numbers + np.roll(numbers, 1, axis=1) + NEGLIGIBLE)
    place = cells - constants.entry[:, None]
    speed = constants.pace * energy / np.where(place == 0, constants.entry_share[:, None], 1)
    near_entry = speed * speed / (speed + dying / 2 + NEGLIGIBLE)
    return np.where(place <= 1, near_entry, constants.pace * (energy + above) * to_edge)
