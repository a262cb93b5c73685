"""The yield curve of one of a fit's draws, at the efforts of the best fit's curve."""

import math

import numpy as np

from traitcomm._errors import NumericalError
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.stepping import Progress
from traitcomm._studies.msy.fishery import Fishery, Point
from traitcomm._studies.msy.search import Search
from traitcomm._studies.tasks.outcome import Output


def drawn_curve(
    gear: str | None,
    group: str | int | None,
    efforts: list[float],
    scenarios: list[Scenario],
    progress: Progress | None,
) -> Output:
    fishery, curve, point = Fishery(scenarios[0], gear, group), dict[float, Point](), None
    for effort in efforts:
        if point := fishery.at(effort, near=point):
            curve[effort] = point
        if progress:
            progress(len(curve), len(efforts))
    if len(curve) < 2:
        raise NumericalError("too few steady states were found for a curve.")
    fmsy, best = Search(fishery, curve).peak(slice(None))
    yields = [curve[effort].yields.sum() if effort in curve else math.nan for effort in efforts]
    return Output(
        {
            "total_yield": (("effort",), np.array(yields)),
            "fmsy": ((), np.array(fmsy)),
            "msy": ((), np.array(best.yields.sum() if best else math.nan)),
        },
        {},
    )
