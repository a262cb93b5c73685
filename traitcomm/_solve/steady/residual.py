"""How far a state is from steady, from the differential equations themselves."""

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._model.model import ResourceDynamics
from traitcomm._solve.compiled.lanes import NEGLIGIBLE
from traitcomm._solve.engine import Engine

_RUN_OUT = 1e-3


def residual(engine: Engine) -> float:
    """The largest ∫ |∂N/∂t| w dw / ∫ N w dw among the groups and the resource, in 1/year."""
    fish, resource = time_derivatives(engine)
    w, mass = engine["w"], engine["resource_mass"]
    # A balanced resource may turn over 1e8 times a year, which shows the last bit of its density.
    rounding = np.spacing(engine["resource"]) * engine["regrowth"]
    change = np.append(np.abs(fish) @ w, np.maximum(np.abs(resource) - 2 * rounding, 0) @ mass)
    biomass = np.append(engine["numbers"] @ w, engine["resource"] @ mass)
    amount = engine["components"]
    change = np.append(change, np.abs(engine["component_gain"] - engine["component_loss"] * amount))
    # One that has run out is judged against its start.
    amount = np.maximum(amount, _RUN_OUT * engine.model.start.components.max(initial=0.0))
    return float(np.max(change / (np.append(biomass, amount) + NEGLIGIBLE)))


def time_derivatives(engine: Engine) -> tuple[FloatArray, FloatArray]:
    """Of the fish numbers and resource density in an engine whose rates are up to date."""
    numbers, groups = engine["numbers"], np.arange(engine["groups"])
    place = np.arange(numbers.shape[1]) - engine["entry"][:, None]
    lives = np.arange(numbers.shape[1]) < engine["reach"][:, None]
    leaving, dying = (np.where(lives, engine[name], 0.0) for name in ("leaving", "mortality"))
    if engine.model.second_order:
        to_edge = numbers / (numbers + np.roll(numbers, 1, axis=1) + NEGLIGIBLE)
        near_entry = leaving / (leaving + dying / 2 + NEGLIGIBLE)
        leaving = leaving * np.where(place <= 1, near_entry, to_edge)
    flux = leaving * numbers
    if engine.model.diffuses:
        spread = 0.5 * engine["diffusion"][engine["guild"]] * numbers * engine["per_dw"] * lives
        flux += (spread - np.roll(spread * (place > 0), -1, axis=1)) * engine["per_dw"]
    fish = -flux - dying * numbers
    fish[:, 1:] += flux[:, :-1]
    fish[groups, engine["entry"]] += engine["recruitment"][groups]

    density, capacity = engine["resource"], engine["capacity"]
    kinds = engine.model.resource.kinds
    kind = np.resize(np.repeat(kinds, engine.by_resource("resource").shape[1]), density.size)
    filled = density / np.where(capacity > 0, capacity, np.inf)
    renewal = engine["regrowth"] * (capacity - density)
    renewal *= np.where(kind == ResourceDynamics.LOGISTIC, filled, 1)
    change = renewal - engine["resource_mortality"] * density
    stalled = (kind == ResourceDynamics.LOGISTIC) & (engine["regrowth"] == 0)
    return fish * lives, change * ~(stalled | (kind == ResourceDynamics.CONSTANT))
