"""The community's response to an environment, and linear equations in its derivative.

An environment is one flat array: food and predation by guild and cell, predation on the resource,
and each group's recruits. In a fixed environment transport is a running product, so the whole state
follows from it. The response is the food and predation which that state makes, and, in the place
of recruits, how many recruits each recruit leaves.
"""

import math
from typing import NamedTuple

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._solve.compiled.feeding import digest
from traitcomm._solve.compiled.jit import entry_point, kernel
from traitcomm._solve.compiled.lanes import WIDTH, filled, load, store, total
from traitcomm._solve.compiled.layout import Engine
from traitcomm._solve.compiled.rates import egg_production, recruits, update_rates
from traitcomm._solve.compiled.resource import settle_resource
from traitcomm._solve.compiled.second_order import copy, march_second_order
from traitcomm._solve.compiled.upwind import march_upwind

_RARE = 1e-100  # recruits that stand in for none
DIFFERENCE = 3e-8


class Linearised(NamedTuple):
    """The operator A v = own·v - weight·G'(at)(unit·v), and what is known of its inverse.

    Rows are padded with zeros. A maps each of `directions` to its row of `images`, which are
    orthonormal; they are kept, so later right-hand sides need few new ones.
    """

    at: FloatArray
    response: FloatArray
    unit: FloatArray
    own: FloatArray
    weight: FloatArray
    trial: FloatArray
    directions: FloatArray
    images: FloatArray
    known: IntArray  # how many of them there are, in one element


@entry_point("the steady-state solver")
def respond(engine: Engine, environment: FloatArray, inertia: float, response: FloatArray) -> None:
    """Settle the state; with inertia, take one implicit step from the earlier state instead."""
    constants, _, _, rates, work = engine
    guilds, cells, groups = len(constants.diet), constants.cells, len(constants.guild)
    resource_at = 2 * guilds * cells
    recruits_at = resource_at + constants.resource_cells
    for guild in range(guilds):
        copy(environment[guild * cells :], work.food[guild, :cells])
        copy(environment[(guilds + guild) * cells :], rates.predation[guild, :cells])
    copy(environment[resource_at:recruits_at], rates.resource_predation)
    digest(constants, rates, work)
    settle_resource(constants, rates, work, inertia)

    # Each spectrum is found for one recruit, so that an absent group still tells if it can invade.
    for group in range(groups):
        given, rates.recruits[group] = environment[recruits_at + group], 1.0
        _rescale(work.earlier_numbers[group], 1 / given if given > 0 else 0.0, work.numbers[group])
    if constants.second_order:
        march_second_order(constants, rates, work, inertia)
    else:
        march_upwind(constants, rates, work, inertia)
    for group in range(groups):
        given = environment[recruits_at + group]
        some = given if abs(given) > _RARE else _RARE
        eggs = some * egg_production(constants, rates, work, group)
        response[recruits_at + group] = recruits(constants, group, eggs) / some
        _rescale(work.numbers[group], given, work.numbers[group])

    update_rates(engine)
    for guild in range(guilds):
        copy(work.food[guild, :cells], response[guild * cells :])
        copy(rates.predation[guild, :cells], response[(guilds + guild) * cells :])
    copy(rates.resource_predation, response[resource_at:recruits_at])


@entry_point("its linear equations")
def solve_linear(
    engine: Engine,
    system: Linearised,
    inertia: float,
    remainder: FloatArray,
    tolerance: float,
    solution: FloatArray,
) -> bool:
    """Solve A v = `remainder` (which is used up) by minimum residuals; False if room runs out."""
    directions, images = system.directions, system.images
    size = math.sqrt(_dot(remainder, remainder))
    goal, stalled = tolerance * size, False
    for k in range(len(images)):
        if k == system.known[0]:
            if not size > goal:
                break
            # After a step that gained little, the remainder is nearly a known direction.
            _rescale(
                images[k - 1] if stalled else remainder, 1.0 if stalled else 1 / size, directions[k]
            )
            _extend(engine, system, inertia, k)
        share = _dot(images[k], remainder)
        _add(solution, share, directions[k])
        _add(remainder, -share, images[k])
        earlier, size = size, math.sqrt(_dot(remainder, remainder))
        stalled = k == system.known[0] and size > 0.9 * earlier
        system.known[0] = max(system.known[0], k + 1)
    return size <= goal


@kernel
def _extend(engine: Engine, system: Linearised, inertia: float, k: int) -> None:
    direction, image, trial = system.directions[k], system.images[k], system.trial
    step = 10 * DIFFERENCE  # a unit vector's entries are about a tenth
    for j in range(0, len(image), WIDTH):
        store(trial, j, load(system.at, j) + step * load(system.unit, j) * load(direction, j))
    respond(engine, trial, inertia, image)
    for j in range(0, len(image), WIDTH):
        slope = (load(image, j) - load(system.response, j)) * (1 / step)
        store(image, j, load(system.own, j) * load(direction, j) - load(system.weight, j) * slope)
    for earlier in range(k):
        overlap = _dot(system.images[earlier], image)
        _add(image, -overlap, system.images[earlier])
        _add(direction, -overlap, system.directions[earlier])
    inverse = 1 / math.sqrt(_dot(image, image))
    _rescale(image, inverse, image)
    _rescale(direction, inverse, direction)


@kernel
def _dot(a: FloatArray, b: FloatArray) -> float:
    products = filled(0.0)
    for j in range(0, len(a), WIDTH):
        products = products + load(a, j) * load(b, j)
    return total(products)


@kernel
def _add(target: FloatArray, factor: float, source: FloatArray) -> None:
    for j in range(0, len(target), WIDTH):
        store(target, j, load(target, j) + factor * load(source, j))


@kernel
def _rescale(source: FloatArray, factor: float, target: FloatArray) -> None:
    for j in range(0, len(target), WIDTH):
        store(target, j, factor * load(source, j))
