"""The resource spectrum under a given predation."""

import math

from traitcomm._model.model import ResourceDynamics
from traitcomm._model.schedule import CAPACITY
from traitcomm._solve.compiled.jit import kernel
from traitcomm._solve.compiled.lanes import (
    WIDTH,
    Lanes,
    load,
    low_bits_as_exponent,
    store,
    where_below,
)
from traitcomm._solve.compiled.layout import NEGLIGIBLE, Constants, Rates, Work

_SEMICHEMOSTAT, _CONSTANT = int(ResourceDynamics.SEMICHEMOSTAT), int(ResourceDynamics.CONSTANT)
# Adding this rounds to a whole number, and leaves it in the low bits with the exponent's bias.
_ROUNDER = 1.5 * 2.0**52 + 1023
_LN_2 = math.log(2)


@kernel
def renew_resource(constants: Constants, rates: Rates, work: Work, dt: float) -> None:
    """The exact solution over one step."""
    density, factor = work.resource, work.factors[CAPACITY]
    if constants.resource_dynamics == _SEMICHEMOSTAT:
        for j in range(0, constants.resource_cells, WIDTH):
            regrowth = load(constants.regrowth, j)
            turnover = regrowth + load(rates.resource_predation, j)
            level = factor * load(constants.capacity, j) * regrowth / turnover
            renewed = level + (load(density, j) - level) * _exp(-dt * turnover)
            store(density, j, where_below(renewed, NEGLIGIBLE, 0.0))
        return
    for j in range(constants.resource_cells):
        capacity = factor * constants.capacity[j]
        if constants.resource_dynamics == _CONSTANT or capacity == 0:
            density[j] = capacity
        elif density[j] > 0:
            # 1/N obeys a linear equation. The cap keeps the exponential finite.
            net = max((constants.regrowth[j] - rates.resource_predation[j]) * dt, -300.0)
            crowding = constants.regrowth[j] * dt / capacity
            mean_decay = -math.expm1(-net) / net if net != 0 else 1.0
            density[j] = max(1 / (math.exp(-net) / density[j] + crowding * mean_decay), NEGLIGIBLE)


@kernel
def settle_resource(constants: Constants, rates: Rates, work: Work, inertia: float) -> None:
    """An implicit step of length 1 / inertia from the earlier resource; at 0, the steady state."""
    for j in range(constants.resource_cells):
        capacity, regrowth = work.factors[CAPACITY] * constants.capacity[j], constants.regrowth[j]
        held, loss = inertia * work.earlier_resource[j], inertia + rates.resource_predation[j]
        if constants.resource_dynamics == _SEMICHEMOSTAT:
            work.resource[j] = (held + regrowth * capacity) / (loss + regrowth)
        elif constants.resource_dynamics == _CONSTANT or capacity == 0:
            work.resource[j] = capacity
        else:
            half = (1 - loss / regrowth) / 2
            root = math.sqrt(max(half * half + held / (regrowth * capacity), 0.0))
            work.resource[j] = capacity * (half + root)


@kernel
def _exp(x: Lanes) -> Lanes:
    """exp(x) for x ≤ 0, to 1e-16 of 1: a power of two times a series in what remains."""
    x = where_below(x, -200.0, -200.0)
    biased = x * (1 / _LN_2) + _ROUNDER
    r = x - (biased - _ROUNDER) * _LN_2
    r2 = r * r
    r4 = r2 * r2
    low = (1.0 + r) + r2 * (1 / 2 + r * (1 / 6))
    middle = (1 / 24 + r * (1 / 120)) + r2 * (1 / 720 + r * (1 / 5040))
    high = (1 / 40320 + r * (1 / 362880)) + r2 * (1 / 3628800 + r * (1 / 39916800))
    high = high + r4 * (1 / 479001600)
    return (low + r4 * (middle + r4 * high)) * low_bits_as_exponent(biased)
