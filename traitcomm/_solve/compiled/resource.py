"""The resource spectrum under a given predation."""

import math

from traitcomm._model.model import ResourceDynamics
from traitcomm._solve.compiled.jit import Stage, Vector, kernel
from traitcomm._solve.compiled.lanes import (
    NEGLIGIBLE,
    WIDTH,
    Lanes,
    load,
    low_bits_as_exponent,
    store,
    where_below,
)

_SEMICHEMOSTAT, _CONSTANT = int(ResourceDynamics.SEMICHEMOSTAT), int(ResourceDynamics.CONSTANT)
# Adding this rounds to a whole number, and leaves it in the low bits with the exponent's bias.
_ROUNDER = 1.5 * 2.0**52 + 1023
_LN_2 = math.log(2)


@Stage
def renew_semichemostat(
    before: Vector, regrowth: Vector, capacity: Vector, resource_mortality: Vector, dt: Vector,
    resource: Vector, resource_cells: int,
) -> None:  # fmt: skip
    """The exact solution over one step."""
    for j in range(0, resource_cells, WIDTH):
        turnover = load(regrowth, j) + load(resource_mortality, j) + NEGLIGIBLE
        level = load(capacity, j) * load(regrowth, j) / turnover
        renewed = level + (load(before, j) - level) * _exp(-dt[0] * turnover)
        deficit = where_below(0.0 - renewed, NEGLIGIBLE, 0.0)  # under a negative capacity
        store(resource, j, where_below(renewed, NEGLIGIBLE, 0.0) - deficit)


@Stage
def renew_otherwise(
    before: Vector, regrowth: Vector, capacity: Vector, resource_mortality: Vector, dt: Vector,
    resource: Vector, resource_cells: int, dynamics: int,
) -> None:  # fmt: skip
    """The same for a logistic or constant resource."""
    for j in range(resource_cells):
        if dynamics == _CONSTANT or capacity[j] == 0 or regrowth[j] == 0:
            resource[j] = capacity[j]
        elif before[j] > 0:
            # 1/N obeys a linear equation. The cap keeps the exponential finite.
            net = max((regrowth[j] - resource_mortality[j]) * dt[0], -300.0)
            crowding = regrowth[j] * dt[0] / capacity[j]
            mean_decay = -math.expm1(-net) / net if net != 0 else 1.0
            resource[j] = max(1 / (math.exp(-net) / before[j] + crowding * mean_decay), NEGLIGIBLE)
        else:
            resource[j] = before[j]


@Stage
def settle_resource(
    before: Vector, regrowth: Vector, capacity: Vector, resource_mortality: Vector, per_dt: Vector,
    resource: Vector, resource_cells: int, dynamics: int,
) -> None:  # fmt: skip
    """An implicit step; at `per_dt` = 0, the steady state. With no turnover, nothing moves."""
    kept = per_dt[0] + NEGLIGIBLE
    for j in range(resource_cells):
        held, loss, rate = kept * before[j], kept + resource_mortality[j], regrowth[j]
        if dynamics == _SEMICHEMOSTAT:
            resource[j] = (held + rate * capacity[j]) / (loss + rate)
        elif dynamics == _CONSTANT or capacity[j] == 0 or rate == 0:
            resource[j] = capacity[j]
        else:
            net = rate - loss
            root = math.sqrt(max(net * net + 4 * rate * held / capacity[j], 0.0))
            thriving = capacity[j] * (net + root) / (2 * rate)
            resource[j] = thriving if net >= 0 else 2 * held / (root - net)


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
