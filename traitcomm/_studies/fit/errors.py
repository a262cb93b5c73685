"""Log-normal errors: a first-order autoregression for each series, across any gaps."""

from collections.abc import Callable

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._studies.fit import kernels
from traitcomm._studies.fit.series import History

# The autocorrelation's prior is even within ±0.98. Cells are finer near the ends, where the
# likelihood changes fastest.
_EDGES = 0.98 * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 49) * 0.9) / np.sin(0.45 * np.pi)


class ErrorModel:
    def __init__(self, history: History, kind: str) -> None:
        self._edges = _EDGES if kind == "autocorrelated" else np.zeros(2)
        self.nodes = (self._edges[1:] + self._edges[:-1]) / 2
        self._log_widths = np.log(np.diff(self._edges)) if self.nodes.size > 1 else np.zeros(1)
        self._series, years = np.nonzero(history.used)
        counts, relative = history.used.sum(axis=1), history.relative
        first = np.concatenate(([0], np.cumsum(counts)))
        carry = self.nodes ** np.maximum(np.diff(years, prepend=0), 1)[:, None]
        carry[first[:-1]] = 0.0
        precision = 1 / (1 - carry**2)
        level_precision = np.add.reduceat(precision * (1 - carry) ** 2, first[:-1])
        determinants = np.add.reduceat(np.log(precision), first[:-1])
        determinants -= relative[:, None] * np.log(level_precision)
        pool = np.arange(counts.size) * (kind != "equal")
        pooled = np.eye(pool[-1] + 1)[pool].T
        self.tables = kernels.Errors(
            first, pool, relative, carry, precision, level_precision,
            shape=kernels.PRIOR_SHAPE + pooled @ (counts - relative) / 2,
            log_weight=pooled @ determinants / 2 + self._log_widths,
        )  # fmt: skip

    def room(self) -> kernels.Sums:
        level, weight = self.tables.level_precision, self.tables.log_weight
        scale, chance = np.zeros((2, *weight.shape))
        return kernels.Sums(np.zeros_like(level), scale, chance, np.zeros(self._series.size))

    def log_likelihood(self, misses: FloatArray, sums: kernels.Sums | None = None) -> float:
        """Minus infinity for a trial that failed."""
        if np.isnan(misses[0]):
            return -np.inf
        return kernels.log_likelihood(np.array(misses, float), self.tables, sums or self.room())

    def likeliest(self, misses: FloatArray) -> "Likeliest":
        return Likeliest(self, misses)

    def draw(self, misses: FloatArray, random: np.random.Generator) -> FloatArray:
        """Rows of standard deviation, autocorrelation and log scale, given these misses."""
        tables, sums = self.tables, self.room()
        self.log_likelihood(misses, sums)
        pools = np.arange(tables.shape.size)
        below = sums.chance.cumsum(axis=1)[:, :-1] < random.random((pools.size, 1))
        node = below.sum(axis=1)
        sd = np.sqrt(sums.scale[pools, node] / random.gamma(tables.shape))[tables.pool]
        correlation = random.uniform(self._edges[node], self._edges[node + 1])[tables.pool]
        own = np.arange(sd.size), node[tables.pool]
        level = random.normal(sums.level[own], sd / np.sqrt(tables.level_precision[own]))
        return np.array([sd, correlation, level * tables.relative])


class Likeliest:
    """The errors that suit some misses best. Arrays are by series."""

    def __init__(self, errors: ErrorModel, misses: FloatArray) -> None:
        tables, sums = errors.tables, errors.room()
        errors.log_likelihood(misses, sums)
        costs = tables.shape[:, None] * np.log(sums.scale) - tables.log_weight + errors._log_widths
        self.cost = float(costs.min(axis=1).sum())  # minus the log likelihood
        self._errors, self._node = errors, costs.argmin(axis=1)[tables.pool]
        self.sd = np.sqrt(sums.scale[tables.pool, self._node] / tables.shape[tables.pool])
        self.autocorrelation = errors.nodes[self._node]
        self.level = sums.level[np.arange(self._node.size), self._node]

    @property
    def whiten(self) -> Callable[[FloatArray], FloatArray]:
        """The linear map, along the last axis, that makes misses independent and of variance 1."""
        tables, series = self._errors.tables, self._errors._series
        own = np.arange(series.size), self._node[series]
        carry, weight = tables.carry[own], np.sqrt(tables.precision[own])
        level = weight * (1 - carry) * tables.relative[series]
        level /= np.sqrt(tables.level_precision[series, self._node[series]])

        def whitened(misses: FloatArray) -> FloatArray:
            new = weight * (misses - carry * np.roll(misses, 1, axis=-1))
            along = np.add.reduceat(new * level, tables.first[:-1], axis=-1)
            return (new - level * along[..., series]) / self.sd[series]

        return whitened
