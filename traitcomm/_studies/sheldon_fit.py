"""Bins of W∞, and how well a power law describes the amounts in them."""

import math
from typing import NamedTuple

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray, IntArray
from traitcomm._studies.indicators import power_law
from traitcomm._studies.surveys import log_widths

FIGURES = {
    "exponent": "fitted exponent against W∞",
    "exponent_error": "standard error of the exponent",
    "r_squared": "share of the variance in logarithms that the fit explains",
    "misfit": "largest factor between a bin and the fit",
    "curvature": "middle of a fitted parabola over its ends",
    "spread": "largest over smallest bin",
    "empty_bins": "bins with no fish",
}
_CURVED_SHARE = 0.5  # of the variance about the line, that a parabola must explain


class Bins(NamedTuple):
    centres: FloatArray
    widths: FloatArray  # in ln W∞
    member: IntArray  # the bin of each group

    def density(self, amounts: FloatArray) -> FloatArray:
        return np.bincount(self.member, amounts, self.centres.size) / self.widths

    def holding(self, groups: BoolArray) -> BoolArray:
        return np.isin(np.arange(self.centres.size), self.member[groups])


def own_bins(w_inf: FloatArray) -> Bins:
    return Bins(w_inf, log_widths(w_inf), np.arange(w_inf.size))


def pooled_bins(w_inf: FloatArray, bins: int | None) -> Bins:
    """Equal bins, the outer two centred on the smallest and the largest species."""
    centres = np.geomspace(w_inf.min(), w_inf.max(), bins or math.ceil(math.sqrt(w_inf.size)))
    width = math.log(centres[1] / centres[0])
    member = np.rint(np.log(w_inf / centres[0]) / width).astype(np.int64)
    return Bins(centres, np.full(centres.size, width), member)


def fit_figures(
    centres: FloatArray, density: FloatArray, fitted: BoolArray, empty: BoolArray
) -> tuple[dict[str, float], FloatArray]:
    """The FIGURES, and the fitted line. Logarithms cannot take empty bins, so the spread does."""
    figures = dict.fromkeys(FIGURES, math.nan) | {"empty_bins": float(empty.sum())}
    if (count := int(fitted.sum())) < 2:
        return figures, np.full(centres.size, math.nan)
    exponent, coefficient = power_law(centres[fitted], density[fitted])
    line = coefficient * centres**exponent
    x, y = np.log(centres[fitted]), np.log(density[fitted])
    x -= x.mean()
    figures["exponent"] = float(exponent)
    figures["spread"] = math.inf if empty.any() else math.exp(np.ptp(y))
    if count > 2:
        residual = y - np.log(line[fitted])
        squares = float(residual @ residual)
        figures["exponent_error"] = math.sqrt(squares / (count - 2) / (x @ x))
        figures["r_squared"] = 1 - squares / (count * y.var()) if y.var() else 1.0
        figures["misfit"] = math.exp(np.abs(residual).max())
        figures["curvature"] = 1.0
    if count > 4:
        # The part of x² that a line cannot follow.
        bend = x**2 - x @ x / count - x * (x**2 @ x) / (x @ x)
        size = bend @ residual / (bend @ bend)
        if size * (bend @ residual) > _CURVED_SHARE * squares:
            figures["curvature"] = math.exp(-size * (np.ptp(x) / 2) ** 2)
    return figures, line
