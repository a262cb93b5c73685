"""Error against time on the North Sea, for both of our schemes and both of mizer's.

It needs R with mizer 3.2, and takes some minutes. With a file name, it also draws the figure.
"""

import functools
import subprocess
import sys
from pathlib import Path

from timing import best_time, show  # first, since it sets the number of threads

# isort: split
import numpy as np
from matplotlib.figure import Figure
from webs import NORTH_SEA, twelve_species

import traitcomm as tc

YEARS = 50
GOAL = 0.01
# Cells and steps. Each scheme's line joins those that no other beats in both time and error.
UPWIND = [(100, 0.1), (200, 0.1), (400, 0.1), (800, 0.05), (3200, 0.025)]
SECOND_ORDER = [(100, 0.1), (200, 0.1), (256, 0.0625), (400, 0.05)]
Point = tuple[float, float, tuple[int, float]]  # seconds, error, setting


def scenario_at(scheme: str, cells: int, dt: float) -> tc.Scenario:
    keys = {"grid.scheme": scheme, "grid.cells": cells, "run.dt": dt, "run.years": YEARS}
    return twelve_species()[1].with_values(keys)


def outputs(scenario: tc.Scenario) -> np.ndarray:
    return tc.simulate(scenario).biomass.values[-1]


def ours(scheme: str, settings: list[tuple[int, float]], limit: np.ndarray) -> list[Point]:
    cases = [scenario_at(scheme, *setting) for setting in settings]
    times = [best_time(functools.partial(tc.simulate, case), 3) for case in cases]
    errors = [np.abs(outputs(case) / limit - 1).max() for case in cases]
    return list(zip(times, errors, settings, strict=True))


def mizers(second: bool, settings: list[tuple[int, float]], limit: np.ndarray) -> list[Point]:
    command = ["Rscript", str(Path(__file__).with_suffix(".R")), str(NORTH_SEA), str(YEARS)]
    lines = "".join(f"{cells} {dt} {second:d}\n" for cells, dt in settings)
    printed = subprocess.check_output(command, input=lines, text=True, stderr=subprocess.DEVNULL)
    rows = np.loadtxt(printed.splitlines())
    return list(zip(rows[:, 0], np.abs(rows[:, 1:] / limit - 1).max(axis=1), settings, strict=True))


def front(points: list[Point]) -> list[Point]:
    return [p for p in sorted(points) if not any(q[0] < p[0] and q[1] <= p[1] for q in points)]


def draw(lines: dict[str, list[Point]], path: str) -> None:
    figure = Figure((6, 3.8), layout="constrained")
    ax = figure.subplots()
    for label, points in lines.items():
        colour = "#D55E00" if label.startswith("mizer") else "#0072B2"
        style = "o-" if label.endswith("second order") else "s--"
        times, errors, _ = zip(*front(points), strict=True)
        ax.loglog(times, 100 * np.array(errors), style, color=colour, markersize=4, label=label)
    ax.axhline(100 * GOAL, color="0.6", linewidth=0.8, label="1% error")
    ax.set(xlabel=f"Time for {YEARS} North Sea years (s)", ylabel="Largest error in a biomass (%)")
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=3, frameon=False, fontsize="small")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    if not NORTH_SEA.is_dir():
        sys.exit(f"The North Sea's tables are not in {NORTH_SEA}.")
    coarse, fine = (outputs(scenario_at("second_order", n, 25 / n)) for n in (1000, 2000))
    limit = fine + (fine - coarse) / 3
    show("The limit is known to", 100 * np.abs(limit / fine - 1).max(), "%")
    lines = {
        "traitcomm, upwind": ours("upwind", UPWIND[:-1], limit),
        "traitcomm, second order": ours("second_order", SECOND_ORDER, limit),
        "mizer, upwind": mizers(False, UPWIND, limit),
        "mizer, second order": mizers(True, SECOND_ORDER, limit),
    }
    for label, points in lines.items():
        for seconds, error, (cells, dt) in front(points):
            show(f"{label}, {cells} cells, step {dt}: error {error:.2%}", seconds, "s")
    every = [(label, *point) for label, points in lines.items() for point in points]
    our_time = min(p[1] for p in every if p[0].startswith("traitcomm") and p[2] < GOAL)
    theirs = [p for p in every if p[0].startswith("mizer")]
    if reached := [p[1] for p in theirs if p[2] < GOAL]:
        show("Sooner than mizer to 1%", min(reached) / our_time, "×", at_least=100)
    else:
        best = min(theirs, key=lambda p: p[2])
        show(f"To 1%, sooner than mizer to its best of {best[2]:.1%}", best[1] / our_time, "×")
    if sys.argv[1:]:
        draw(lines, sys.argv[1])
