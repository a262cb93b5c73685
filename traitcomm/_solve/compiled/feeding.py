"""Who eats whom: food, feeding level, energy and predation, once for each guild."""

from traitcomm._model.schedule import CLEARANCE, INTAKE, METABOLISM
from traitcomm._solve.compiled.jit import kernel
from traitcomm._solve.compiled.lanes import WIDTH, filled, load, store, where_below
from traitcomm._solve.compiled.layout import Constants, Rates, Work
from traitcomm._solve.compiled.products import add_to, clear, mix


@kernel
def gather_prey(constants: Constants, work: Work) -> None:
    """Biomass that each guild can eat: its share of the resource and of every guild."""
    guilds = len(constants.diet)
    for guild in range(guilds):
        clear(work.guild_numbers[guild])
    for group in range(len(constants.guild)):
        own, summed = work.numbers[group], work.guild_numbers[constants.guild[group]]
        for j in range(0, constants.last[group] + 1, WIDTH):
            add_to(summed, j, load(own, j))
    mix(constants.diet, work.guild_numbers, 0, constants.cells, work.edible_numbers)
    for guild in range(guilds):
        prey, fish = work.prey[guild], work.edible_numbers[guild]
        clear(prey)
        share = constants.resource_diet[guild]
        for j in range(0, constants.resource_cells, WIDTH):
            store(prey, j, share * load(work.resource, j) * load(constants.resource_mass, j))
        for j in range(0, constants.cells, WIDTH):
            add_to(prey, constants.fish_offset + j, load(fish, j) * load(constants.w, j))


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
    mix(constants.exposure, work.risk, constants.fish_offset, constants.cells, rates.predation)
