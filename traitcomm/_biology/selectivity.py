"""Gear selectivities, from 0 to 1. `z` is weight relative to the gear's size."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray, Floats
from traitcomm._biology.growth import switch

TRAWL_RELATIVE_SIZE = 0.05
TRAWL_STEEPNESS = 3.0


class Shape(NamedTuple):
    select: Callable[[Floats, Any, float], FloatArray]  # of z, the gear, and a cell's width
    span: Callable[[Any], float]  # the gear's scale of change in ln w; 0 for a sharp edge


class Sizes(NamedTuple):
    """Where a species is caught: weights, a and b of w = a length^b, and a cell's width in ln w."""

    w: FloatArray
    a: float
    b: float
    cell_width: float


# The gears of communities and stocks.
SHAPES = {
    "sigmoid": Shape(lambda z, gear, _: switch(z, gear.steepness), lambda gear: 1 / gear.steepness),
    "knife_edge": Shape(lambda z, _, cell_width: knife_edge(z, cell_width), lambda _: 0.0),
    "gillnet": Shape(lambda z, gear, _: gillnet(z, gear.width), lambda gear: gear.width / 4),
}
# The gears of food webs. After the Sizes, each argument is a column of the gear table.
SPECIES_SHAPES: dict[str, Callable[..., FloatArray]] = {
    "knife_edge": lambda at, knife_edge_size: knife_edge(at.w / knife_edge_size, at.cell_width),
    "knife_edge_length": lambda at, knife_edge_length: knife_edge(
        at.w / (at.a * knife_edge_length**at.b), at.cell_width
    ),
    "sigmoid_weight": lambda at, sigmoidal_weight, sigmoidal_sigma: switch(
        at.w / sigmoidal_weight, sigmoidal_sigma
    ),
    "sigmoid_length": lambda at, l25, l50: sigmoid_length(at, l25, l50),
    "double_sigmoid_length": lambda at, l25, l50, l50_right, l25_right: (
        sigmoid_length(at, l25, l50) * sigmoid_length(at, l25_right, l50_right)
    ),
}


def knife_edge(z: Floats, cell_width: float = 0.0) -> FloatArray:
    """1 from z = 1 on. For a cell of `cell_width` in ln w about z, the share that lies above."""
    if cell_width == 0:
        return np.asarray(np.greater_equal(z, 1), dtype=float)
    with np.errstate(divide="ignore"):
        return np.clip(0.5 + np.log(z) / cell_width, 0, 1)


def gillnet(z: Floats, width: Floats) -> FloatArray:
    """A bell on the log scale: exp(-(ln z / width)²)."""
    return np.exp(-((np.log(z) / width) ** 2))


def sigmoid_length(at: Sizes, l25: float, l50: float) -> FloatArray:
    """A logistic in length through a quarter at `l25` and a half at `l50`; it may fall."""
    with np.errstate(over="ignore"):
        return 1 / (1 + np.power(3.0, (l50 - (at.w / at.a) ** (1 / at.b)) / (l50 - l25)))
