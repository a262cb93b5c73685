"""The stages of fishing that is ruled, balanced or partly discarded (see `_solve/fishing.py`).

`selectivity` has a row for each gear and group, gear by gear.
"""

from traitcomm._solve.compiled.jit import Ints, Matrix, Stage, Vector
from traitcomm._solve.compiled.lanes import NEGLIGIBLE, WIDTH, filled, load, store, total


@Stage
def impose(ruled_effort: Vector, effort: Vector, gears: int) -> None:
    """A gear that no rule has spoken for has a negative `ruled_effort`."""
    for gear in range(gears):
        if ruled_effort[gear] >= 0:
            effort[gear] = ruled_effort[gear]


@Stage
def balance(
    selectivity: Matrix, first_row: int, per_gram: int, energy: Matrix, to_growth: Matrix,
    numbers: Matrix, w: Vector, per_log_width: Vector, guild: Ints, groups: int, cells: int,
) -> None:  # fmt: skip
    """Multiply one gear's selectivity by production, over its mean in the selected biomass.

    Production is g N w, for a unit of ln w. Productivity, `per_gram`, is g / w.
    """
    selected, weighted = filled(0.0), filled(0.0)
    for group in range(groups):
        row, surplus, own = selectivity[first_row + group], energy[guild[group]], numbers[group]
        for j in range(0, cells, WIDTH):
            growth = load(surplus, j) * load(to_growth[group], j)
            if per_gram:
                weight = growth / (load(w, j) + NEGLIGIBLE)
            else:
                weight = growth * load(own, j) * load(per_log_width, j)
            biomass = load(row, j) * load(own, j) * load(w, j)
            selected, weighted = selected + biomass, weighted + biomass * weight
            store(row, j, load(row, j) * weight)
    scale = total(selected) / total(weighted) if total(weighted) > 0 else 0.0
    for group in range(groups):
        row = selectivity[first_row + group]
        for j in range(0, cells, WIDTH):
            store(row, j, scale * load(row, j))


@Stage
def tally_landings(
    rate: Matrix, numbers: Matrix, span: Vector, fishing_mortality: Matrix, effort: Vector,
    selectivity: Matrix, landed_mass: Matrix, pairs: Ints, count: int,
    gear_landings: Vector, landings: Vector, reach: Ints, groups: int,
) -> None:  # fmt: skip
    """Share out what `products.tally` takes by `rate`, to the rows that `pairs` lists."""
    for index in range(count):
        pair = pairs[index]
        gear, group = pair // groups, pair % groups
        summed = filled(0.0)
        for j in range(0, reach[group], WIDTH):
            share = load(selectivity[pair], j) / (load(fishing_mortality[group], j) + NEGLIGIBLE)
            taken = load(rate[group], j) * load(numbers[group], j)
            summed = summed + share * taken * load(landed_mass[pair], j)
        landed = span[0] * effort[gear] * total(summed)
        gear_landings[pair] += landed
        landings[group] += landed
