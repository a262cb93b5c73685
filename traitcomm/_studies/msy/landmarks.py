"""Peaks and collapses, found between the efforts of a yield curve."""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from traitcomm._arrays import FloatArray
from traitcomm._studies.msy.fishery import Fishery, Point

Curve = dict[float, Point]  # by rising effort, where a steady state was found

_PRECISION = 1e-4  # of the effort


def peak(
    fishery: Fishery, curve: Curve, yield_of: Callable[[Point], float]
) -> tuple[float, Point | None]:
    """The effort of the greatest yield. NaN if there is none, or it lies beyond the curve."""
    efforts, yields = list(curve), [yield_of(point) for point in curve.values()]
    best = int(np.argmax(yields))
    if best == len(efforts) - 1:
        return math.nan, None
    tried = {efforts[best]: curve[efforts[best]]}

    def loss(effort: float) -> float:
        if (point := fishery.at(effort, near=curve[efforts[best]])) is None:
            return 0.0
        tried[effort] = point
        return -yield_of(point)

    # With no yield at any effort of the curve, a peak may still hide before the first.
    if yields[best] > 0 or yield_of(fishery.at(_PRECISION * efforts[1]) or tried[efforts[0]]) > 0:
        low, high = efforts[max(best - 1, 0)], efforts[best + 1]
        while yields[best] == 0 and loss(high / 2) == 0 and high > _PRECISION * efforts[1]:
            high /= 2
        options = {"xatol": _PRECISION * high}
        minimize_scalar(loss, bounds=(low, high), method="bounded", options=options)
    effort = max(tried, key=lambda effort: yield_of(tried[effort]))
    return (effort, tried[effort]) if yield_of(tried[effort]) > 0 else (math.nan, None)


def collapse_efforts(fishery: Fishery, curve: Curve) -> FloatArray:
    """For each group, the least effort at which it goes from present to excluded, or NaN."""
    efforts = list(curve)
    excluded = np.array([point.equilibrium.excluded for point in curve.values()])
    found = np.full(excluded.shape[1], np.nan)
    # Backwards, so that the first collapse of a group is the one that stands.
    for group, step in dict(
        np.argwhere(excluded[1:] & ~excluded[:-1])[::-1, ::-1].tolist()
    ).items():
        low, high, near = efforts[step], efforts[step + 1], curve[efforts[step]]
        while high - low > _PRECISION * efforts[step + 1]:
            middle = (low + high) / 2
            if (point := fishery.at(middle, near)) is None:
                break
            if point.equilibrium.excluded[group]:
                high = middle
            else:
                low, near = middle, point
        found[group] = (low + high) / 2
    return found
