"""The leading growth rate along a yield curve. It costs several times what the curve does."""

import itertools
import math

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._solve.stepping import Progress
from traitcomm._studies.msy.fishery import Fishery

_STEPS_FOR_A_RATE = 200
_FIRST_SPANS = 6
_STRAIGHT = 0.25  # of the least margin of stability in a span


def growth_rates(
    fishery: Fishery, efforts: FloatArray, progress: Progress | None
) -> tuple[FloatArray, BoolArray]:
    """The rate at each effort, and whether it was worked out there.

    Where all would take long, spans are halved until they are stable and nearly straight at both
    ends and the middle, and then interpolated.
    """
    rates, known = np.full(efforts.size, math.nan), np.zeros(efforts.size, dtype=bool)
    thorough = efforts.size * _STEPS_FOR_A_RATE < fishery.steps_in_a_second

    def rate_at(place: int) -> float:
        if not known[place]:
            point = fishery.at(efforts[place], stability=True)
            rates[place], known[place] = point.growth_rate if point else math.nan, True
        return rates[place]

    ends = np.unique(np.linspace(0, efforts.size - 1, _FIRST_SPANS + 1).round().astype(int))
    spans = list(itertools.pairwise(ends))
    while spans:
        low, high = spans.pop(0)
        places = [low, (low + high) // 2, high]
        found = np.array([rate_at(place) for place in places])
        bend = abs(found[1] - np.interp(efforts[places[1]], efforts[places[::2]], found[::2]))
        if not thorough and bend < _STRAIGHT * -found.max():
            rates[low:high] = np.interp(efforts[low:high], efforts[places], found)
        elif high - low > 2:
            spans[:0] = itertools.pairwise(places)
        if progress:
            progress(spans[0][0] if spans else efforts.size, efforts.size)
    return rates, known
