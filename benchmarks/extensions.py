"""What Python functions at every step cost, against a plain run and against plain mizer."""

import functools

from timing import best_times, show  # first, since it sets the number of threads

# isort: split
from speed import mizer_seconds
from webs import NORTH_SEA, twelve_species

import traitcomm as tc


@tc.modifier("mortality")
def seals(mortality, state, extra=0.1):
    return mortality + extra * (state.w > 100) * (state.biomass / state.biomass.sum())[:, None]


@tc.component(clearance=lambda state: 1e-11 * state.w**0.8)
def carrion(amount, state, discarded=0.3, decay=4.0):
    return discarded * state.catch_rate.sum(), decay


if __name__ == "__main__":
    name, web = twelve_species()
    mizer = mizer_seconds(str(NORTH_SEA)) if NORTH_SEA.is_dir() else None
    cases = {"plain": [], "one modifier": [seals], "one component": [carrion]}
    scenarios = [tc.load_scenario(web, extensions=extensions) for extensions in cases.values()]
    times = best_times([functools.partial(tc.simulate, each) for each in scenarios], 9)
    for label, time in zip(cases, times, strict=True):
        show(f"{name}, 200 years, {label}", 1e3 * time, "ms")
        if mizer:
            target = 8 if label == "one modifier" else None
            show("  faster than plain mizer", mizer / time, "×", at_least=target)
    if not mizer:
        print("mizer was not timed: R cannot load it, or the tables are absent")
