"""Whether chains have converged: rank-normalised split R-hat, and the bulk effective sample size.

They follow Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). Draws are (chain, draw, key).
"""

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from traitcomm._arrays import FloatArray


def r_hat(draws: FloatArray) -> FloatArray:
    """The worse of that for the draws, and that for their distances from the median."""
    folded = np.abs(draws - np.median(draws, axis=(0, 1)))
    within, overall = np.transpose(
        [_variances(_normal_scores(d)) for d in (draws, folded)], (1, 0, 2)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.nan_to_num(np.sqrt(overall / within), nan=np.inf, posinf=np.inf).max(axis=0)


def effective_size(draws: FloatArray) -> FloatArray:
    """By Geyer's initial monotone sequence."""
    scores = _normal_scores(draws)
    chains, length, _ = scores.shape
    within, overall = _variances(scores)
    power = np.abs(np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length, 1)) ** 2
    covariance = np.fft.irfft(power, axis=1)[:, :length].mean(axis=0) / length
    correlation = 1 - (within - covariance) / np.maximum(overall, 1e-300)
    correlation[0] = 1
    pairs = correlation[: length - 1 : 2] + correlation[1::2]
    time = 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum(axis=0) - 1
    return chains * length / np.maximum(time, 1 / np.log10(chains * length))


def _normal_scores(draws: FloatArray) -> FloatArray:
    """With each chain split in two, so that a drift shows."""
    half = draws.shape[1] // 2
    halves = np.concatenate((draws[:, :half], draws[:, -half:]))
    ranks = rankdata(halves.reshape(-1, draws.shape[2]), axis=0)
    return ndtri((ranks - 3 / 8) / (len(ranks) + 1 / 4)).reshape(halves.shape)


def _variances(scores: FloatArray) -> tuple[FloatArray, FloatArray]:
    within = scores.var(axis=1, ddof=1).mean(axis=0)
    return within, within * (1 - 1 / scores.shape[1]) + scores.mean(axis=1).var(axis=0, ddof=1)
