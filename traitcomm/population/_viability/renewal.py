"""The renewal (Euler-Lotka) equation, in logarithms so that any rates and class counts are safe."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from traitcomm._arrays import FloatArray, Floats

# ln λ is sought between these: all that a float can hold.
_LOWEST, _HIGHEST = -700.0, 100.0


def log(values: Floats) -> FloatArray:
    """ln, with ln 0 = -∞ and no warning."""
    with np.errstate(divide="ignore"):
        return np.log(values)


def log_ages(survivals: FloatArray, log_lambda: float) -> FloatArray:
    """ln of the stable numbers in each class per newborn; `survivals` are φ0 and each φ.

    The last class is infinite if it is reached and shrinks more slowly than λ.
    """
    ages = np.cumsum(log(survivals[:-1]) - log_lambda)
    if ages[-1] > -np.inf:
        leaving = -np.expm1(np.minimum(log(survivals[-1]) - log_lambda, 0.0))
        ages[-1] -= log(abs(float(leaving)))
    return ages


def log_sum(log_numbers: FloatArray, weights: FloatArray) -> float:
    """ln Σ weights × numbers, in which a class of weight 0 does not count even if infinite."""
    counted = weights > 0
    terms = log_numbers[counted] + np.log(weights[counted])
    return float(np.logaddexp.reduce(terms, initial=-np.inf))


def solve_renewal(log_births: Callable[[float], float], floor: float = 0.0) -> float:
    """The λ above `floor` at which one birth leads to one birth, or `floor` if there is none."""
    lowest = max(float(log(floor)) + 1e-15, _LOWEST)

    def bounded(log_lambda: float) -> float:
        return min(max(log_births(log_lambda), -1e6), 1e6)

    if bounded(lowest) <= 0:
        return floor
    return float(np.exp(brentq(bounded, lowest, _HIGHEST, xtol=1e-15, rtol=1e-15, maxiter=500)))
