"""Preferences for prey, as functions of x = ln(predator weight / prey weight)."""

import math
from collections.abc import Callable

import numpy as np

from traitcomm._arrays import FloatArray, Floats

_TRUNCATED_AT = 3  # σ above ln β

# Each gives the preference, and the x from which and up to which it holds. After x, each argument
# is a column of the species table.
SHAPES: dict[str, Callable[..., tuple[Floats, float, float]]] = {
    "lognormal": lambda x, beta, sigma: (lognormal(x, beta, sigma), 0, math.inf),
    "truncated_lognormal": lambda x, beta, sigma: (
        lognormal(x, beta, sigma), 0, math.log(beta) + _TRUNCATED_AT * sigma
    ),
    "box": lambda x, ppmr_min, ppmr_max: (1, math.log(max(ppmr_min, 1)), math.log(ppmr_max)),
    "power_law": lambda x, kernel_exp, kernel_l_l, kernel_u_l, kernel_l_r, kernel_u_r: (
        power_law(x, kernel_exp, kernel_l_l, kernel_u_l, kernel_l_r, kernel_u_r), 0, math.inf
    ),
    "gaussian_mixture": lambda x, kernel_p, kernel_mean, kernel_sd: (
        gaussian_mixture(x, *map(listed, (kernel_p, kernel_mean, kernel_sd))), 0, math.inf
    ),
}  # fmt: skip


def lognormal(x: FloatArray, beta: float, sigma: float) -> FloatArray:
    """exp(-(x - ln β)² / 2σ²)."""
    return np.exp(-(((x - math.log(beta)) / sigma) ** 2) / 2)


def gaussian_mixture(x: FloatArray, p: FloatArray, mean: FloatArray, sd: FloatArray) -> FloatArray:
    """Normal densities in the proportions `p`, scaled so that their peaks add up to 1."""
    return np.exp(-(((x[..., None] - mean) / sd) ** 2) / 2) @ (p / sd) / (p / sd).sum()


def listed(numbers: str) -> FloatArray:
    """A column that holds several numbers has them as text, with spaces between."""
    return np.array(numbers.split(), dtype=float)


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
