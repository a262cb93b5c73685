"""A small neural network that learns the misses from the runs made so far.

It only proposes: the model itself accepts or rejects, so its errors cost time and nothing else.
"""

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._solve.stepping import Progress
from traitcomm._studies.fit.errors import ErrorModel
from traitcomm._studies.fit.kernels import Network
from traitcomm._studies.fit.work import Arrays, output
from traitcomm._studies.tasks.outcome import Output

_BATCH = 96
_RATE = 4e-3
_RIDGE = 1e-3
_LASSO = 0.03
_MOST_STEPS = 12_000
_FAR = 4.0  # times the median squared distance, from where only relative errors count


def network(parts: Arrays) -> Network:
    """What `trained` gives, laid out for the compiled moves."""
    layers = [np.array(parts[name], np.float32) for name in ("first", "second", "last")]
    back = [np.array(layer[:-1].T, order="C") for layer in layers]
    return Network(np.array(parts["centre"]), np.array(parts["spread"]), *layers, *back)


def trained(
    errors: ErrorModel,
    runs: Arrays,
    frame: tuple[FloatArray, FloatArray],
    earlier: Arrays,
    seed: list[int],
    progress: Progress | None,
) -> Output:
    """`runs` has each one's `z`, `misses` and `weight`; `frame` is the centre and spread."""
    random, (centre, spread) = np.random.default_rng(seed), frame
    y = np.linalg.solve(spread.T, (runs["z"] - centre).T).T
    usual = np.median(runs["misses"][runs["weight"] >= np.median(runs["weight"])], axis=0)
    white = errors.likeliest(usual).whiten(runs["misses"] - usual)
    weight = runs["weight"] * (_underrated(errors, runs, earlier) if earlier else 1)
    for distance in ((white**2).sum(axis=1), (y**2).sum(axis=1)):
        weight /= np.maximum(distance / (_FAR * np.median(distance) + 1e-12), 1)
    weight = np.sqrt(weight / weight.mean())[:, None]

    # The hidden layers learn the few directions in which the misses really vary.
    weighted = (white * weight).astype(np.float32)
    sketch = weighted.T @ (
        weighted @ random.standard_normal((white.shape[1], 2 * centre.size + 12))
    )
    targets = white @ np.linalg.qr(sketch)[0]
    targets /= np.sqrt(np.mean((targets * weight) ** 2)) * 2 + 1e-12
    # They learn from the keys themselves, not from mixtures, since a series depends on few keys.
    scale = np.sqrt((spread**2).sum(axis=0))
    layers = _first_layers((centre, np.diag(scale)), earlier, random)
    steps = min(12 * centre.size**2 + 200 + len(y) // 2, _MOST_STEPS)
    first, second = _adam(y @ spread / scale, targets, weight, *layers, steps, random, progress)
    first[:-1] = spread / scale @ first[:-1]
    last = _regression(_features(y, first, second), runs["misses"] - usual, weight)
    last[-1] += usual
    return output(None, centre=centre, spread=spread, first=first, second=second, last=last)


def _underrated(errors: ErrorModel, runs: Arrays, earlier: Arrays) -> FloatArray:
    """More weight where the earlier emulator is too gloomy, since a chain sticks fast there."""
    y = np.linalg.solve(earlier["spread"].T, (runs["z"] - earlier["centre"]).T).T
    guesses, sums = (
        _features(y, earlier["first"], earlier["second"]) @ earlier["last"],
        errors.room(),
    )
    true, guessed = (
        np.array([errors.log_likelihood(misses, sums) for misses in rows])
        for rows in (runs["misses"], guesses)
    )
    return 1 + np.clip(true - guessed, 0, 5) ** 2 * runs["weight"] ** 2


def _first_layers(
    frame: tuple[FloatArray, FloatArray], earlier: Arrays, random: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Random ones, or the earlier ones carried into the new frame."""
    centre, spread = frame
    if not earlier:
        width = min(16 * (2 + centre.size // 4), 160)
        first, second = (random.standard_normal((n + 1, width)) for n in (centre.size, width))
        return first / np.sqrt(centre.size + 1), second / np.sqrt(width)
    on_z = np.linalg.solve(earlier["spread"], earlier["first"][:-1])
    bias = earlier["first"][-1] + (centre - earlier["centre"]) @ on_z
    return np.vstack((spread @ on_z, bias)), earlier["second"]


def _layer(inputs: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Its values, as `kernels._activate` gives them, and their slopes."""
    sums = inputs @ weights[:-1] + weights[-1]
    root = np.sqrt(sums * sums + 1)
    values = (sums + root) * 0.5
    return values, values / root


def _features(y: FloatArray, first: FloatArray, second: FloatArray) -> FloatArray:
    return np.column_stack((_layer(_layer(y, first)[0], second)[0], y, np.ones(len(y))))


def _regression(features: FloatArray, targets: FloatArray, weight: FloatArray) -> FloatArray:
    weighted = features * weight**2
    gram = features.T @ weighted
    ridge = _RIDGE * features.shape[1] ** 2 / len(features)
    return np.linalg.solve(gram + ridge * np.eye(len(gram)), weighted.T @ targets)


def _adam(
    y: FloatArray,
    targets: FloatArray,
    weight: FloatArray,
    first: FloatArray,
    second: FloatArray,
    steps: int,
    random: np.random.Generator,
    progress: Progress | None,
) -> tuple[FloatArray, FloatArray]:
    """The hidden layers after Adam's descent of the weighted squared error."""
    start = (first, second, _regression(_features(y, first, second), targets, 0.03 * weight))
    flat = np.concatenate([layer.ravel() for layer in start]).astype(np.float32)
    slope, mean, square = np.zeros((3, flat.size), np.float32)
    cuts = np.cumsum([layer.size for layer in start[:-1]])
    (first, second, last), (by_first, by_second, by_last) = (
        [part.reshape(like.shape) for part, like in zip(np.split(whole, cuts), start, strict=True)]
        for whole in (flat, slope)
    )
    y, targets, weight = (values.astype(np.float32) for values in (y, targets, weight**2))
    width, ones = len(second) - 1, np.ones((_BATCH, 1), np.float32)
    for step, rows in enumerate(random.integers(len(y), size=(steps, _BATCH)), start=1):
        inputs = y[rows]
        hidden, first_slopes = _layer(inputs, first)
        outer, second_slopes = _layer(hidden, second)
        features = np.concatenate((outer, inputs, ones), axis=1)
        error = (features @ last - targets[rows]) * weight[rows]
        np.matmul(features.T, error, out=by_last)
        error = (error @ last[:width].T) * second_slopes
        by_second[:-1], by_second[-1] = hidden.T @ error, error.sum(axis=0)
        error = (error @ second[:-1].T) * first_slopes
        by_first[:-1], by_first[-1] = inputs.T @ error, error.sum(axis=0)
        mean += (slope - mean) * 0.1
        square += (slope * slope - square) * max(0.01, 1 / step)
        rate = _RATE * min(step / 50, 1.02 - step / steps)
        flat -= rate * mean / (np.sqrt(square) + 1e-6)
        first[:-1] -= np.clip(first[:-1], -rate * _LASSO, rate * _LASSO)
        if progress and step % 100 == 0:
            progress(step, steps)
    return first.astype(float), second.astype(float)
