"""Gear selectivities, from 0 to 1. `z` is weight relative to the gear's size."""

import numpy as np

from traitcomm._arrays import FloatArray, Floats
from traitcomm._biology.growth import switch

TRAWL_RELATIVE_SIZE = 0.05
TRAWL_STEEPNESS = 3.0


def by_name(
    name: str, z: Floats, steepness: float, width: float, cell_width: float = 0.0
) -> FloatArray:
    """The selectivity of a community's or a stock's gear."""
    if name == "sigmoid":
        return sigmoid(z, steepness)
    if name == "gillnet":
        return gillnet(z, width)
    return knife_edge(z, cell_width)


def sigmoid(z: Floats, steepness: Floats) -> FloatArray:
    """A trawl: S(z, steepness)."""
    return switch(z, steepness)


def knife_edge(z: Floats, cell_width: float = 0.0) -> FloatArray:
    """1 from z = 1 on. For a cell of `cell_width` in ln w about z, the share that lies above."""
    if cell_width == 0:
        return np.asarray(np.greater_equal(z, 1), dtype=float)
    with np.errstate(divide="ignore"):
        return np.clip(0.5 + np.log(z) / cell_width, 0, 1)


def gillnet(z: Floats, width: Floats) -> FloatArray:
    """A bell on the log scale: exp(-(ln z / width)²)."""
    return np.exp(-((np.log(z) / width) ** 2))


def sigmoid_length(length: Floats, l25: float, l50: float) -> FloatArray:
    """A logistic in length through a quarter at `l25` and a half at `l50`; it may fall."""
    with np.errstate(over="ignore"):
        return 1 / (1 + np.power(3.0, (l50 - length) / (l50 - l25)))
