"""The peaks and collapses that lie between the efforts of a yield curve."""

import functools
import math

import numpy as np
from scipy.optimize import minimize_scalar

from traitcomm._studies.msy.fishery import Fishery, Point

PRECISION = 1e-4  # of the effort
_JUST_SHORT = 1 - 10 * PRECISION


class Search:
    """`curve` is by rising effort, and holds those at which a steady state was found."""

    def __init__(self, fishery: Fishery, curve: dict[float, Point]) -> None:
        self._fishery, self._curve, self._efforts = fishery, curve, list(curve)
        # A search starts from a point of the curve, and neighbouring groups often from the same.
        self._start_at = functools.lru_cache(maxsize=4)(fishery.at)

    def peak(self, groups: int | slice) -> tuple[float, Point | None]:
        """The effort of these groups' greatest yield. NaN if there is none within the curve."""

        def yield_of(point: Point | None) -> float:
            return float(point.yields[groups].sum()) if point else 0.0

        efforts, yields = self._efforts, [yield_of(point) for point in self._curve.values()]
        best, least = int(np.argmax(yields)), PRECISION * self._efforts[1]
        # With no yield at any effort of the curve, a peak may still hide before the first.
        if not (yields[best] or yield_of(self._start_at(least))):
            return math.nan, None
        # The last point may be the highest, and yet lie past the peak.
        last = len(efforts) - 1
        if best == last and yield_of(self._start_at(_JUST_SHORT * efforts[last])) <= yields[last]:
            return math.nan, None
        found = efforts[best], self._start_at(efforts[best])

        def loss(effort: float) -> float:
            nonlocal found
            point = self._fishery.at(effort, near=found[1])
            if yield_of(point) > yield_of(found[1]):
                found = effort, point
            return -yield_of(point)

        low, high = efforts[max(best - 1, 0)], efforts[min(best + 1, last)]
        while yields[best] == 0 and loss(high / 2) == 0 and high > least:
            high /= 2
        options = {"xatol": PRECISION * high}
        minimize_scalar(loss, bounds=(low, high), method="bounded", options=options)
        return found if yield_of(found[1]) > 0 else (math.nan, None)

    def collapse(self, group: int) -> float:
        """The least effort at which a group goes from present to excluded, or NaN."""
        excluded = np.array([point.excluded[group] for point in self._curve.values()])
        steps = np.flatnonzero(excluded[1:] & ~excluded[:-1])
        if not steps.size:
            return math.nan
        low, high = self._efforts[steps[0] : steps[0] + 2]
        near, width = self._start_at(low), PRECISION * high
        # Not SciPy's bisect: each state starts from the last that kept the group, and may fail.
        while high - low > width:
            middle = (low + high) / 2
            if (point := self._fishery.at(middle, near)) is None:
                break
            if point.excluded[group]:
                high = middle
            else:
                low, near = middle, point
        return (low + high) / 2
