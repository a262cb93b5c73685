"""Preferences for prey, as functions of x = ln(predator weight / prey weight)."""

import math

import numpy as np

from traitcomm._arrays import FloatArray


def lognormal(x: FloatArray, beta: float, sigma: float) -> FloatArray:
    """exp(-(x - ln β)² / 2σ²)."""
    return np.exp(-(((x - math.log(beta)) / sigma) ** 2) / 2)


def power_law(
    x: FloatArray, exponent: float, rise_at: float, rise: float, fall_at: float, fall: float
) -> FloatArray:
    """The ratio to a power, between a logistic rise and a logistic fall in x."""
    edges = np.logaddexp(0, rise * (rise_at - x)) + np.logaddexp(0, fall * (x - fall_at))
    return np.exp(exponent * x - edges)


def window(x: FloatArray, low: float, high: float, cell_width: float = 0.0) -> FloatArray:
    """1 from `low` to `high`. For a cell of `cell_width` about x, the share that lies between."""
    if cell_width == 0:
        return ((low <= x) & (x <= high)).astype(float)
    inside = np.minimum(x + cell_width / 2, high) - np.maximum(x - cell_width / 2, low)
    return np.maximum(inside, 0) / cell_width
