"""How time and memory grow with cells, groups, years and species, and in a collapse."""

import functools
import math
import tracemalloc

from timing import best_times, show  # first, since it sets the number of threads

# isort: split
from webs import invented_web

import traitcomm as tc

TENFOLD = {
    "cells": {"grid.expansion": 1.1**0.1 - 1},
    "groups": {"community.groups": 90},
    "years": {"run.years": 2000},
}


def time_ratio(changed: tc.Scenario, base: tc.Scenario) -> float:
    slow, quick = best_times([functools.partial(tc.simulate, one) for one in (changed, base)])
    return slow / quick


def memory(scenario: tc.Scenario) -> int:
    tracemalloc.start()
    tc.simulate(scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


if __name__ == "__main__":
    unfished, fished = tc.load_scenario("unfished"), tc.load_scenario("fished")
    for name, keys in TENFOLD.items():
        larger = unfished.with_values(keys)
        show(f"Ten times the {name}: time", time_ratio(larger, unfished), "×", at_most=12)
        show("  memory", memory(larger) / memory(unfished), "×", at_most=12)
    collapsing = fished.with_values({"gears.trawl.effort": 50})
    show("A collapsing community against a healthy one", time_ratio(collapsing, fished), "×")
    for few, many in ((12, 120), (60, 120)):
        power = math.log(time_ratio(invented_web(many), invented_web(few)), many / few)
        show(f"Exponent of time in species, from {few} to {many}", power, at_most=2)
    second_order = unfished.with_values({"grid.scheme": "second_order"})
    show("The second-order scheme against upwind", time_ratio(second_order, unfished), "×")
