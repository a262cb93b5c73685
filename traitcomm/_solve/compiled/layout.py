"""The arrays that kernels work on. Fish are counted as numbers in a cell, not as densities."""

import math
from typing import NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._solve.compiled.lanes import WIDTH

# Dying groups are set to 0 below this. Denormal numbers, or squares that are, would be very slow.
NEGLIGIBLE = 1e-140


class Convolution(NamedTuple):
    """Banded products within Work.stages; see `_solve/banded.py`."""

    # Columns: inputs; first output, input and weight; the shift in output and in input to each of
    # three more blocks with these weights, or 0; the step from one input's weights to the next's.
    blocks: IntArray
    weights: FloatArray
    # The part of the buffer that is summed into
    start: int
    stop: int


class Constants(NamedTuple):
    second_order: bool
    starves: bool
    resource_dynamics: int
    cells: int
    resource_cells: int  # those that can hold anything
    fish_offset: int  # where fish start among the prey
    # By cell
    w: FloatArray
    per_w: FloatArray
    # By group, or by group and cell
    guild: IntArray
    entry: IntArray
    last: IntArray
    entry_share: FloatArray
    pace: FloatArray  # rate of leaving a cell, for a unit of energy
    fecundity: FloatArray  # eggs, for a unit of energy
    background_mortality: FloatArray
    selectivity: FloatArray
    recruitment: IntArray
    recruitment_scale: FloatArray
    recruitment_exponent: FloatArray
    # By guild, or by guild and cell
    clearance: FloatArray
    max_intake: FloatArray
    metabolism: FloatArray
    assimilation: FloatArray
    diet: FloatArray
    exposure: FloatArray  # its transpose
    resource_diet: FloatArray
    # By resource cell
    resource_mass: FloatArray  # w dw
    capacity: FloatArray
    regrowth: FloatArray


class Rates(NamedTuple):
    """What transport needs to know of the community. All are views into `flat`."""

    flat: FloatArray
    energy: FloatArray  # (guild, cell): net energy per gram of fish, 1/year
    starvation: FloatArray
    predation: FloatArray
    resource_predation: FloatArray
    recruits: FloatArray


class Work(NamedTuple):
    numbers: FloatArray  # (group, cell)
    resource: FloatArray  # density
    eggs: FloatArray
    catch: FloatArray  # since it was last reset
    guild_numbers: FloatArray
    edible_numbers: FloatArray  # of all guilds, by their weight in each one's diet
    feeding_level: FloatArray
    # One buffer for the convolutions, and views into it by guild
    stages: FloatArray
    prey: FloatArray  # biomass in each prey cell
    food: FloatArray  # that biomass, weighted by each predator cell's preference
    pressure: FloatArray  # volume cleared by each predator cell
    risk: FloatArray  # that volume, weighted by the preference for each prey cell
    # Under the present forcing
    factors: FloatArray
    recruit_factors: FloatArray
    fishing: FloatArray
    mortality: FloatArray  # background and fishing
    # Kept between the stages of a second-order step
    flux: FloatArray
    earlier_numbers: FloatArray
    earlier_resource: FloatArray
    early_rates: FloatArray
    late_rates: FloatArray


class Engine(NamedTuple):
    constants: Constants
    to_food: Convolution
    to_risk: Convolution
    rates: Rates
    work: Work


class Record(NamedTuple):
    """Saved states with their rates. The first axis is the save; rows are not padded."""

    abundance: FloatArray
    resource: FloatArray
    eggs: FloatArray
    recruits: FloatArray
    catch: FloatArray
    feeding_level: FloatArray
    energy: FloatArray
    starvation: FloatArray
    predation: FloatArray
    resource_predation: FloatArray


def padded(cells: int) -> int:
    """A row's length, such that eight lanes can be read from any of its cells."""
    return (cells + 2 * WIDTH - 1) // WIDTH * WIDTH


def aligned_zeros(*shape: int) -> FloatArray:
    """Zeros that start on a cache line; lanes that straddle two load at half the speed."""
    size = math.prod(shape)
    buffer = np.zeros(size + WIDTH)
    start = -buffer.__array_interface__["data"][0] // 8 % WIDTH
    return buffer[start : start + size].reshape(shape)
