"""Who eats whom: food, feeding level, energy and predation, once for each guild."""

from traitcomm._arrays import FloatArray
from traitcomm._model.schedule import CLEARANCE, INTAKE, METABOLISM
from traitcomm._solve.compiled.jit import kernel
from traitcomm._solve.compiled.lanes import WIDTH, filled, load, store, where_below
from traitcomm._solve.compiled.layout import Constants, Convolution, Rates, Work


@kernel
def convolve(convolution: Convolution, stages: FloatArray) -> None:
    blocks, weights = convolution
    for block in range(len(blocks)):
        output, first, count = blocks[block, 0], blocks[block, 1], blocks[block, 2]
        at, step = blocks[block, 3], blocks[block, 4]
        inputs = stages[first:]
        # Four sums, so that no addition waits for the one before it.
        a = load(stages, output) if blocks[block, 5] else filled(0.0)
        b = c = d = filled(0.0)
        for four in range(count >> 2):
            k = 4 * four
            a = a + load(weights, at) * inputs[k]
            b = b + load(weights, at + step) * inputs[k + 1]
            c = c + load(weights, at + 2 * step) * inputs[k + 2]
            d = d + load(weights, at + 3 * step) * inputs[k + 3]
            at += 4 * step
        for k in range(count & ~3, count):
            b = b + load(weights, at) * inputs[k]
            at += step
        store(stages, output, (a + b) + (c + d))


@kernel
def gather_prey(constants: Constants, work: Work) -> None:
    """Biomass that each guild can eat: its share of the resource and of every guild."""
    guilds = len(constants.diet)
    work.guild_numbers[:] = 0.0
    for group in range(len(constants.guild)):
        own, summed = work.numbers[group], work.guild_numbers[constants.guild[group]]
        for j in range(0, constants.last[group] + 1, WIDTH):
            store(summed, j, load(summed, j) + load(own, j))
    for guild in range(guilds):
        prey, diet = work.prey[guild], constants.diet[guild]
        prey[:] = 0.0
        share = constants.resource_diet[guild]
        for j in range(0, constants.resource_cells, WIDTH):
            store(prey, j, share * load(work.resource, j) * load(constants.resource_mass, j))
        for j in range(0, constants.cells, WIDTH):
            fish = filled(0.0)
            for other in range(guilds):
                fish = fish + diet[other] * load(work.guild_numbers[other], j)
            at = constants.fish_offset + j
            store(prey, at, load(prey, at) + fish * load(constants.w, j))


@kernel
def digest(constants: Constants, rates: Rates, work: Work) -> None:
    """From food: f = Ee / (Ee + h w^n), net energy, starvation, and pressure (1 - f) γ w^q N."""
    starves = 1.0 if constants.starves else 0.0
    factors = work.factors
    for guild in range(len(constants.diet)):
        for j in range(0, constants.cells, WIDTH):
            clearance = factors[CLEARANCE] * load(constants.clearance[guild], j)
            max_intake = factors[INTAKE] * load(constants.max_intake[guild], j)
            encounter = clearance * load(work.food[guild], j)
            inverse = 1.0 / (encounter + max_intake)
            level = encounter * inverse
            net = constants.assimilation[guild] * level * max_intake
            net = net - factors[METABOLISM] * load(constants.metabolism[guild], j)
            net = net * load(constants.per_w, j)
            energy = where_below(net, 0.0, 0.0)
            store(work.feeding_level[guild], j, level)
            store(rates.energy[guild], j, energy)
            store(rates.starvation[guild], j, starves * (energy - net))
            searching = max_intake * inverse * load(work.guild_numbers[guild], j)
            store(work.pressure[guild], j, clearance * searching)


@kernel
def share_out_predation(constants: Constants, rates: Rates, work: Work) -> None:
    """Predation mortality: each guild's risk, by the same weights that made its diet."""
    guilds = len(constants.diet)
    for j in range(0, len(rates.resource_predation), WIDTH):
        eaten = filled(0.0)
        for predator in range(guilds):
            eaten = eaten + constants.resource_diet[predator] * load(work.risk[predator], j)
        store(rates.resource_predation, j, eaten)
    for guild in range(guilds):
        for j in range(0, constants.cells, WIDTH):
            eaten = filled(0.0)
            for predator in range(guilds):
                risk = load(work.risk[predator], constants.fish_offset + j)
                eaten = eaten + constants.diet[predator, guild] * risk
            store(rates.predation[guild], j, eaten)
