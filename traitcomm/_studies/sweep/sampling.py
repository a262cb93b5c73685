"""The numbers that ranges and distributions stand for."""

import math
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._scenario.sweep import SweepSection
from traitcomm._scenario.sweep_values import Distribution, Range

# The unit interval's ends would be infinite under an uncut normal distribution.
_EDGE = 1e-12


def range_values(span: Range) -> list[float]:
    """Rounded, so that `sel(effort=0.3)` finds its value; whole, if they all are."""
    if span.scale == "log":
        exact = np.geomspace(span.first, span.last, span.size)
    else:
        exact = np.linspace(span.first, span.last, span.size)
        exact[np.abs(exact) < 1e-12 * abs(exact[1] - exact[0])] = 0.0
    values = [float(f"{value:.13g}") for value in exact]
    whole = all(value.is_integer() and abs(value) < 2**53 for value in values)
    return [int(value) for value in values] if whole else values


def sample_count(section: SweepSection) -> int:
    blocks = len(section.distributions) + 2 if section.indices else 1
    return (section.samples or 1) * blocks


def draw_samples(section: SweepSection) -> dict[str, list[float]]:
    """Each sampled key's value at each point.

    For indices the points come in blocks: two samples A and B, then for each key A with that
    key's values taken from B.
    """
    # Imported late: it is slow to load, and grids do not need it.
    from scipy.stats import qmc

    count, random = len(section.distributions), np.random.default_rng(section.seed)
    if section.indices:
        a, b = np.hsplit(qmc.Sobol(2 * count, rng=random).random(section.samples), 2)
        unit = np.concatenate([a, b, *(np.where(taken, b, a) for taken in np.eye(count))])
    else:
        engine = qmc.Sobol if section.draws_sobol else qmc.LatinHypercube
        unit = engine(count, rng=random).random(section.samples)
    return {
        key: _quantiles(given, np.clip(shares, _EDGE, 1 - _EDGE)).tolist()
        for (key, given), shares in zip(section.distributions.items(), unit.T, strict=True)
    }


def _quantiles(given: Distribution, shares: FloatArray) -> Any:
    from scipy import stats

    low = -math.inf if given.low is None else given.low
    high = math.inf if given.high is None else given.high

    def normal(mean: Any, sd: Any, low: float, high: float) -> FloatArray:
        return stats.truncnorm.ppf(shares, (low - mean) / sd, (high - mean) / sd, mean, sd)

    match given.distribution:
        case "uniform":
            return low + (high - low) * shares
        case "log_uniform":
            return stats.loguniform.ppf(shares, low, high)
        case "integer":
            return np.floor(low + (high + 1 - low) * shares).astype(np.int64)
        case "triangular":
            return stats.triang.ppf(
                shares, ((given.peak or 0) - low) / (high - low), low, high - low
            )
        case "normal":
            return normal(given.mean, given.sd, low, high)
        case "log_normal":
            log_low = math.log(low) if low > 0 else -math.inf
            return np.exp(
                normal(math.log(given.median or 1), given.sd_log, log_low, math.log(high))
            )
