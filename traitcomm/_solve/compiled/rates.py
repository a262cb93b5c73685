"""The stages of the chain of rates, in its order (see `_solve/chain.py`).

Fish are counted as numbers in a cell, not as densities. `reach` is the cells that a group fills.
"""

import math

from traitcomm._model.model import Recruitment
from traitcomm._solve.compiled.jit import Ints, Matrix, Stage, Vector
from traitcomm._solve.compiled.lanes import (
    NEGLIGIBLE,
    WIDTH,
    filled,
    load,
    store,
    total,
    where_below,
)
from traitcomm._solve.compiled.products import add_to

_RICKER, _CONSTANT = int(Recruitment.RICKER), int(Recruitment.CONSTANT)
_UNSATED = 1e-70  # a feeding level below this comes from an unlimited intake, and is 0


@Stage
def force(
    unforced: Matrix, factors: Matrix, by_cell: int, row: Ints, stride: int,
    forced: Matrix, rows: int, cells: int,
) -> None:  # fmt: skip
    """Multiply by the factors in the present row of the schedule."""
    start = row[0] * stride
    for index in range(rows):
        plain, factor, target = unforced[index], factors[index], forced[index]
        for j in range(0, cells, WIDTH):
            by = load(factor, start + j) if by_cell else filled(factor[start])
            store(target, j, by * load(plain, j))


@Stage
def force_by_realm(
    present: Matrix, factors: Vector, realms: int, row: Ints, forced: Matrix, rows: int, cells: int
) -> None:
    """Sum the part of a rate that lies in each realm, times that realm's present factor."""
    start = row[0] * rows * realms
    for index in range(rows):
        for j in range(0, cells, WIDTH):
            summed = filled(0.0)
            for part in range(index * realms, (index + 1) * realms):
                summed = summed + factors[start + part] * load(present[part], j)
            store(forced[index], j, summed)


@Stage
def sum_guilds(
    numbers: Matrix, guild: Ints, reach: Ints, groups: int,
    guild_numbers: Matrix, guilds: int, cells: int,
) -> None:  # fmt: skip
    for index in range(guilds):
        for j in range(0, cells, WIDTH):
            store(guild_numbers[index], j, filled(0.0))
    for group in range(groups):
        own, summed = numbers[group], guild_numbers[guild[group]]
        for j in range(0, reach[group], WIDTH):
            add_to(summed, j, load(own, j))


@Stage
def gather_prey(
    resource: Vector, resource_mass: Vector, resource_diet: Vector, resource_cells: int,
    edible_numbers: Matrix, w: Vector, fish_offset: int, prey: Matrix, guilds: int, cells: int,
) -> None:  # fmt: skip
    """Biomass that each guild can eat: its share of the resource and of every guild."""
    for guild in range(guilds):
        biomass, fish, share = prey[guild], edible_numbers[guild], resource_diet[guild]
        for j in range(fish_offset // WIDTH * WIDTH, fish_offset + cells + WIDTH, WIDTH):
            store(biomass, j, filled(0.0))
        for j in range(0, resource_cells, WIDTH):
            store(biomass, j, share * load(resource, j) * load(resource_mass, j))
        for j in range(0, cells, WIDTH):
            add_to(biomass, fish_offset + j, load(fish, j) * load(w, j))


@Stage
def satiate(
    encounter: Matrix, max_intake: Matrix, feeding_level: Matrix, hunger: Matrix,
    consumption: Matrix, guilds: int, cells: int,
) -> None:  # fmt: skip
    """f = Ee / (Ee + h). Hunger is 1 - f, the share of what is encountered that is eaten."""
    for guild in range(guilds):
        for j in range(0, cells, WIDTH):
            met, most = load(encounter[guild], j), load(max_intake[guild], j)
            inverse = 1.0 / (met + most + NEGLIGIBLE)
            store(feeding_level[guild], j, where_below(met * inverse, _UNSATED, 0.0))
            store(hunger[guild], j, most * inverse)
            store(consumption[guild], j, met * (most * inverse))


@Stage
def digest(
    consumption: Matrix, assimilation: Vector, metabolism: Matrix, starvation_per_gram: Matrix,
    energy: Matrix, starvation_mortality: Matrix, guilds: int, cells: int,
) -> None:  # fmt: skip
    """What is left after metabolism is energy; what is lacking starves."""
    for guild in range(guilds):
        for j in range(0, cells, WIDTH):
            net = assimilation[guild] * load(consumption[guild], j) - load(metabolism[guild], j)
            surplus = where_below(net, 0.0, 0.0)
            store(energy[guild], j, surplus)
            starving = (surplus - net) * load(starvation_per_gram[guild], j)
            store(starvation_mortality[guild], j, starving)


@Stage
def hunt(
    hunger: Matrix, clearance: Matrix, guild_numbers: Matrix, pressure: Matrix,
    guilds: int, cells: int,
) -> None:  # fmt: skip
    """The volume that the fish of each cell clear of prey."""
    for guild in range(guilds):
        for j in range(0, cells, WIDTH):
            searching = load(hunger[guild], j) * load(guild_numbers[guild], j)
            store(pressure[guild], j, load(clearance[guild], j) * searching)


@Stage
def sum_mortality(
    predation_mortality: Matrix, starvation_mortality: Matrix, background_mortality: Matrix,
    fishing_mortality: Matrix, mortality: Matrix, guild: Ints, reach: Ints, groups: int,
) -> None:  # fmt: skip
    for group in range(groups):
        eaten, starved = predation_mortality[guild[group]], starvation_mortality[guild[group]]
        other, fished = background_mortality[group], fishing_mortality[group]
        summed = mortality[group]
        for j in range(0, reach[group], WIDTH):
            store(summed, j, load(other, j) + load(fished, j) + load(eaten, j) + load(starved, j))


@Stage
def grow(
    energy: Matrix, pace: Matrix, pace_above: Matrix, second_order: int, leaving: Matrix,
    guild: Ints, reach: Ints, groups: int,
) -> None:  # fmt: skip
    """Growth, as the rate of leaving a cell. The second-order scheme takes it at the upper edge."""
    for group in range(groups):
        surplus, own, above = energy[guild[group]], pace[group], pace_above[group]
        target = leaving[group]
        for j in range(0, reach[group], WIDTH):
            rate = load(own, j) * load(surplus, j)
            if second_order:
                rate = rate + load(above, j) * load(surplus, j + 1)
            store(target, j, rate)


@Stage
def spawn(
    energy: Matrix, fecundity: Matrix, numbers: Matrix, egg_production: Vector,
    guild: Ints, reach: Ints, groups: int,
) -> None:  # fmt: skip
    """Rp = (efficiency / egg weight) ∫ ψ E N dw."""
    for group in range(groups):
        surplus, each, own = energy[guild[group]], fecundity[group], numbers[group]
        eggs = filled(0.0)
        for j in range(0, reach[group], WIDTH):
            eggs = eggs + load(each, j) * load(surplus, j) * load(own, j)
        egg_production[group] = total(eggs)


@Stage
def recruit(
    egg_production: Vector, relation: Ints, recruitment_scale: Vector,
    recruitment_exponent: Vector, recruitment_factor: Vector, recruitment: Vector, groups: int,
) -> None:  # fmt: skip
    for group in range(groups):
        eggs, scale = egg_production[group], recruitment_scale[group]
        crowding, exponent = eggs / scale, recruitment_exponent[group]
        if relation[group] == _CONSTANT:
            recruits = scale
        elif relation[group] == _RICKER:
            recruits = eggs * math.exp(-crowding)
        else:
            recruits = eggs / (1 + (crowding if exponent == 1 else max(crowding, 0.0) ** exponent))
        recruitment[group] = recruitment_factor[group] * recruits
