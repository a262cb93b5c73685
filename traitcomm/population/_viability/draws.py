"""Binomial and Poisson draws for counts held as floats, so that they cannot wrap around.

NumPy's binomial sets itself up anew whenever n changes, which would be most of a simulation.
"""

import math

import numpy as np
from scipy.special import gammaln

from traitcomm._arrays import FloatArray
from traitcomm._solve.compiled.jit import entry_point, kernel

# Beyond this mean, chance is under 1 part in 30,000, and the mean is used.
_CERTAIN = 1e9
_LOG_FACTORIALS = gammaln(np.arange(1.0, 2049.0))


def thinned(counts: FloatArray, chance: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Binomial draws, with `counts` and `chance` broadcast together."""
    shape = np.broadcast_shapes(counts.shape, chance.shape)
    drawn, chances = (np.broadcast_to(values, shape).flatten() for values in (counts, chance))
    _thin(drawn, chances, rng, _LOG_FACTORIALS)
    return drawn.reshape(shape)


def born(expected: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Poisson draws."""
    is_certain = expected > _CERTAIN
    return np.where(is_certain, np.rint(expected), rng.poisson(np.where(is_certain, 0, expected)))


@entry_point
def _thin(
    counts: FloatArray, chances: FloatArray, rng: np.random.Generator, table: FloatArray
) -> None:
    for i in range(len(counts)):
        n, p = counts[i], min(chances[i], 1 - chances[i])
        if n == 0 or not p > 0:
            rare = 0.0
        elif n * p > _CERTAIN:
            rare = np.rint(n * p)
        elif n * p < 14:
            rare = _by_inversion(n, p, rng.random())
        else:
            # Past this n, log-factorials lose their digits, and only the mean of a draw matters.
            trials = min(n, 100 * _CERTAIN)
            rare, p = -1.0, p * n / trials
            while rare < 0:
                rare = _by_rejection(trials, p, rng.random() - 0.5, rng.random(), table)
        counts[i] = rare if chances[i] <= 0.5 else n - rare


@kernel
def _by_inversion(n: float, p: float, uniform: float) -> float:
    """Walk up the distribution from 0 until its sum passes the uniform draw."""
    odds = p / (1 - p)
    mass = math.exp(n * (math.log(1 - p) if p > 1e-4 else math.log1p(-p)))
    k = 0.0
    while uniform > mass > 0 and k < n:
        uniform -= mass
        mass *= odds * (n - k) / (k + 1)
        k += 1
    return k


@kernel
def _by_rejection(n: float, p: float, u: float, v: float, table: FloatArray) -> float:
    """One try of Hörmann's transformed rejection (BTRS, 1993), for np ≥ 10; -1 if rejected."""
    sd = math.sqrt(n * p * (1 - p))
    b = 1.15 + 2.53 * sd
    a = -0.0873 + 0.0248 * b + 0.01 * p
    margin = 0.5 - abs(u)
    k = np.floor((2 * a / margin + b) * u + n * p + 0.5)
    if not 0 <= k <= n:
        return -1.0
    if margin >= 0.07 and v * b <= 0.92 * b - 4.2:
        return k
    mode = np.floor((n + 1) * p)
    log_mass_ratio = (
        (_log_factorial(mode, table) - _log_factorial(k, table))
        + (_log_factorial(n - mode, table) - _log_factorial(n - k, table))
        + (k - mode) * math.log(p / (1 - p))
    )
    height = v * (2.83 + 5.1 / b) * sd / (a / margin**2 + b)
    return k if height <= math.exp(log_mass_ratio) else -1.0


@kernel
def _log_factorial(k: float, table: FloatArray) -> float:
    if k < len(table):
        return table[int(k)]
    return (k + 0.5) * math.log(k) - k + 0.5 * math.log(2 * math.pi) + 1 / (12 * k)
