"""Fits. Name any of `best`, `posterior` and `coverage`; the last two take minutes each.

The North Sea's tables must be at hand for the first two, and R with mizer for the first's ratio.
"""

import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path

from timing import show  # isort: skip (it limits the threads before NumPy loads)

import numpy as np
from histories import NORTH_SEA_HISTORY, north_sea_history, ranks_of_the_truth

import traitcomm as tc

DATA_SETS = 100


def timed_fit(label: str, **options):
    scenario, wall, cpu = north_sea_history(), time.perf_counter(), time.process_time()
    fit = tc.fit(scenario, **options)
    wall = time.perf_counter() - wall
    show(f"North Sea, {label}: runs of the model", int(fit.trials))
    show(f"North Sea, {label}: processor time", time.process_time() - cpu, "s")
    return fit, wall


def best() -> None:
    tc.simulate(north_sea_history())  # compiles
    fit, seconds = timed_fit("best fit", errors="equal", draws=0)
    show("North Sea, best fit: sum of squared log misses", float(fit.sum_of_squares), at_most=160)
    show("North Sea, best fit: time", seconds, "s")
    if shutil.which("Rscript"):
        command = ["Rscript", Path(__file__).with_name("mizer_history.R"), NORTH_SEA_HISTORY]
        mizer = subprocess.run(command, capture_output=True, text=True, check=False)
        if mizer.returncode == 0:
            show("... in mizer's runs of that history", seconds / float(mizer.stdout), at_most=5)


def posterior() -> None:
    fit, seconds = timed_fit("posterior")
    show("North Sea, posterior: greatest R-hat", float(fit.r_hat.max()), at_most=1.05)
    show("North Sea, posterior: least effective size", float(fit.ess.min()), at_least=200)
    show("North Sea, posterior: time", seconds / 60, "min", at_most=15)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 1e6 * (1 if sys.platform == "darwin" else 1024)
    show("North Sea, posterior: memory", megabytes, "MB", at_most=1000)


def coverage() -> None:
    started = time.process_time()
    ranks = np.array([ranks_of_the_truth(seed, draws=120)[0] for seed in range(DATA_SETS)])
    covered = 100 * (np.abs(ranks - 0.5) <= 0.45)
    label = f"90% intervals that cover the truth, on {DATA_SETS} data sets"
    show(label, covered.mean(), "%", at_least=85)
    show(label, covered.mean(), "%", at_most=95)
    for key, share in enumerate(covered.mean(axis=0), start=1):
        show(f"... of key {key}", share, "%")
    show("... processor time", time.process_time() - started, "s")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["best"]:
        if part == "coverage" or NORTH_SEA_HISTORY.is_dir():
            {"best": best, "posterior": posterior, "coverage": coverage}[part]()
        else:
            print(f"{part}: left out, since {NORTH_SEA_HISTORY} is absent.")
