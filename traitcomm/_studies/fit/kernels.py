"""The sampler's inner loops: the likelihood, the emulator, and moves over the two together.

They are in one file, since compiled code is renewed when its own file changes.
"""

import math
from typing import Any, NamedTuple

from traitcomm._arrays import BoolArray, FloatArray, IntArray
from traitcomm._solve.compiled.jit import entry_point, kernel

# A variance's inverse-gamma prior, which counts as one more observation that misses by 0.1.
PRIOR_SHAPE, PRIOR_SCALE = 0.5, 0.005


class Errors(NamedTuple):
    """A node is one value of the autocorrelation. A pool is the series that share a variance."""

    first: IntArray  # (series + 1): where each starts among the observations
    pool: IntArray  # (series)
    relative: BoolArray  # (series)
    carry: FloatArray  # (observation, node): the share of the last miss that is still there
    precision: FloatArray  # (observation, node): of what is new, for a variance of 1
    level_precision: FloatArray  # (series, node): likewise, of an index's log scale
    shape: FloatArray  # (pool): of the variance's posterior
    log_weight: FloatArray  # (pool, node): the prior, and the determinants


class Sums(NamedTuple):
    """What `log_likelihood` works out on its way."""

    level: FloatArray  # (series, node): an index's likeliest log scale
    scale: FloatArray  # (pool, node): of the variance's posterior
    chance: FloatArray  # (pool, node): each node's posterior probability
    pull: FloatArray  # (observation): the gradient


class Network(NamedTuple):
    """From y to the misses, where z = centre + y @ spread. Layers have their biases last."""

    centre: FloatArray
    spread: FloatArray
    first: Any  # float32, as are the rest
    second: Any
    last: Any  # takes the second layer, then y, then 1
    first_back: Any  # the transposes
    second_back: Any
    last_back: Any


@entry_point
def log_likelihood(misses: FloatArray, errors: Errors, sums: Sums) -> float:
    return _log_likelihood(misses, errors, sums)


@kernel
def _log_likelihood(misses: Any, errors: Errors, sums: Sums) -> float:
    """With variances and scales integrated out exactly, and autocorrelations over their nodes."""
    nodes, total = errors.carry.shape[1], 0.0
    for pool in range(errors.shape.size):
        for node in range(nodes):
            sums.scale[pool, node] = PRIOR_SCALE
    for series in range(errors.pool.size):
        level, scale = sums.level[series], sums.scale[errors.pool[series]]
        for node in range(nodes):
            level[node] = 0.0
        if errors.relative[series]:
            for at in range(errors.first[series], errors.first[series + 1]):
                for node in range(nodes):
                    carry = errors.carry[at, node]
                    weight = errors.precision[at, node] / errors.level_precision[series, node]
                    level[node] += weight * (1 - carry) * (misses[at] - carry * misses[at - 1])
        for at in range(errors.first[series], errors.first[series + 1]):
            now, before = misses[at], misses[at - 1]
            for node in range(nodes):
                new = now - level[node] - errors.carry[at, node] * (before - level[node])
                scale[node] += 0.5 * errors.precision[at, node] * new * new
    for pool in range(errors.shape.size):
        chance, top, summed = sums.chance[pool], -math.inf, 0.0
        for node in range(nodes):
            spread = errors.shape[pool] * math.log(sums.scale[pool, node])
            chance[node] = errors.log_weight[pool, node] - spread
            top = max(top, chance[node])
        for node in range(nodes):
            chance[node] = math.exp(chance[node] - top)
            summed += chance[node]
        for node in range(nodes):
            chance[node] /= summed
        total += top + math.log(summed)
    return total


@kernel
def _pull(misses: Any, errors: Errors, sums: Sums) -> None:
    """The gradient of the last likelihood. It only steers, so unlikely nodes are left out."""
    for at in range(misses.size):
        sums.pull[at] = 0.0
    for series in range(errors.pool.size):
        pool = errors.pool[series]
        for node in range(errors.carry.shape[1]):
            if sums.chance[pool, node] > 0.003:
                weight = sums.chance[pool, node] * errors.shape[pool] / sums.scale[pool, node]
                level = sums.level[series, node]
                for at in range(errors.first[series], errors.first[series + 1]):
                    carry = errors.carry[at, node]
                    new = misses[at] - level - carry * (misses[at - 1] - level)
                    new *= weight * errors.precision[at, node]
                    sums.pull[at] -= new
                    sums.pull[at - 1] += carry * new


@kernel
def _product(vector: Any, matrix: Any, out: Any) -> None:
    """Four rows at a time, so that the sums stay in registers."""
    rows, columns = matrix.shape
    for j in range(columns):
        out[j] = 0
    for i in range(0, rows - 3, 4):
        a, b, c, d = vector[i], vector[i + 1], vector[i + 2], vector[i + 3]
        p, q, r, s = matrix[i], matrix[i + 1], matrix[i + 2], matrix[i + 3]
        for j in range(columns):
            out[j] += (a * p[j] + b * q[j]) + (c * r[j] + d * s[j])
    for i in range(rows - rows % 4, rows):
        a, p = vector[i], matrix[i]
        for j in range(columns):
            out[j] += a * p[j]


@kernel
def _activate(values: Any, slopes: Any, count: int) -> None:
    """Squareplus: a smooth hinge, as the logarithm of a saturating rate is."""
    for j in range(count):
        root = math.sqrt(values[j] * values[j] + 1)
        values[j] = (values[j] + root) / 2
        slopes[j] = values[j] / root


@kernel
def _emulated(
    y: Any, slope: Any, heat: float, net: Network, errors: Errors, sums: Sums, room: Any
) -> float:
    """The emulator's log posterior. Its gradient goes into `slope`."""
    size, width, count = y.size, net.second.shape[1], sums.pull.size
    inputs, hidden, features, misses = room[0], room[1], room[2], room[3][:count]
    first_slopes, second_slopes = room[4], room[5]
    for i in range(size):
        inputs[i] = features[width + i] = y[i]
    inputs[size] = hidden[width] = features[width + size] = 1
    _product(inputs, net.first, hidden)
    _activate(hidden, first_slopes, width)
    _product(hidden, net.second, features)
    _activate(features, second_slopes, width)
    _product(features, net.last, misses)
    density = heat * _log_likelihood(misses, errors, sums)
    _pull(misses, errors, sums)
    for at in range(count):
        misses[at] = sums.pull[at]
    _product(misses, net.last_back, features)
    for j in range(width):
        features[j] *= second_slopes[j]
    _product(features, net.second_back, hidden)
    for j in range(width):
        hidden[j] *= first_slopes[j]
    _product(hidden, net.first_back, inputs)
    for i in range(size):
        slope[i] = heat * (inputs[i] + features[width + i])
    for j in range(size):
        z = net.centre[j]
        for i in range(size):
            z += y[i] * net.spread[i, j]
        density -= z * z / 2
        for i in range(size):
            slope[i] -= z * net.spread[i, j]
    return density


@entry_point
def wander(
    y: FloatArray, pushes: FloatArray, leaps: IntArray, steps: FloatArray, bars: FloatArray,
    heat: float, net: Network, errors: Errors, sums: Sums, room: Any, points: FloatArray,
) -> tuple[float, int]:  # fmt: skip
    """Move `y` by Metropolis steps on the emulator: Hamiltonian, or a plain jump if no `leaps`.

    `pushes` are the momenta or the jumps, and `bars` the logarithms of uniform numbers. It gives
    the rise in log density, and how many Hamiltonian moves were taken.
    """
    slope, there, slope_there, size, taken = points[0], points[1], points[2], y.size, 0
    density = start = _emulated(y, slope, heat, net, errors, sums, room)
    for move in range(leaps.size):
        push, step, gain, found = pushes[move], steps[move], 0.0, 0.0
        for i in range(size):
            there[i], slope_there[i] = y[i] + (0.0 if leaps[move] else push[i]), slope[i]
            gain += push[i] * push[i] / 2
        for _ in range(max(leaps[move], 1)):
            for i in range(size):
                push[i] += step / 2 * slope_there[i]
                there[i] += step * push[i]
            found = _emulated(there, slope_there, heat, net, errors, sums, room)
            for i in range(size):
                push[i] += step / 2 * slope_there[i]
        for i in range(size):
            gain -= push[i] * push[i] / 2
        if bars[move] < found - density + gain:
            density, taken = found, taken + (leaps[move] > 0)
            for i in range(size):
                y[i], slope[i] = there[i], slope_there[i]
    return density - start, taken
