"""Calibration, a large yield curve, many stocks, and a large viability study."""

from timing import best_time, peak_memory, seconds, show  # first: it sets the number of threads

# isort: split
from pathlib import Path

import numpy as np
import pandas as pd
from webs import invented_web, twelve_species

import traitcomm as tc

# Two sexes in 20 classes, with weather and a ceiling.
HERD = """
import traitcomm as tc
keys = {"sweep": None, "genetics": None, "simulation.replicates": 100_000, "simulation.years": 100}
tc.viability("bighorn", keys)
"""


CURVE = """
import sys
sys.path.insert(0, {folder!r})
import traitcomm as tc
from webs import invented_web
tc.msy(invented_web(120), points={points})
"""


def yield_curve() -> None:
    web = invented_web(120)
    steady = best_time(lambda: tc.steady_state(web, stability=True), 2)
    time = seconds(lambda: tc.msy(web))
    show("A yield curve of 120 species", time, "s")
    show("  in steady states with stability", time / steady)
    folder = str(Path(__file__).parent)
    few, many = (peak_memory(["-c", CURVE.format(folder=folder, points=n)]) for n in (11, 101))
    show("  peak memory with 101 points, over that with 11", many / few, at_most=1.1)


def calibration() -> None:
    name, truth = twelve_species()
    state = tc.steady_state(truth)
    keys = [f"species.{one}.R_max" for one in state.group.values]
    wanted = np.array([truth.value(key) for key in keys])
    start = truth.with_values(dict(zip(keys, wanted * np.tile([100, 0.01], 6), strict=True)))
    seen = pd.DataFrame({"species": state.group.values, "biomass_observed": state.biomass.values})
    time = best_time(lambda: tc.calibrate(start, observations=seen), 2)
    fitted = tc.load_scenario(tc.calibrate(start, observations=seen))
    errors = np.array([fitted.value(key) for key in keys]) / wanted - 1
    show(f"Calibrating the {name} from 100× off", time, "s", at_most=10)
    show("  largest error in R_max", np.abs(errors).max(), at_most=1e-4)


if __name__ == "__main__":
    calibration()
    yield_curve()
    stocks = best_time(lambda: tc.stock(np.geomspace(10, 1e6, 1000)), 2)
    show("All reference points of 1,000 stocks", stocks, "s", at_most=5)
    peaks: list[float] = []
    time = seconds(lambda: peaks.append(peak_memory(["-c", HERD])))
    show("Viability, 100,000 replicates × 100 years", time, "s", at_most=30)
    show("  peak memory", peaks[0], "MB", at_most=500)
