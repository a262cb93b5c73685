"""One run against the NumPy twin and mizer; steady states; where a run's time goes."""

import functools
import subprocess
from pathlib import Path

from timing import best_times, show  # first, since it sets the number of threads

# isort: split
import xarray as xr
from webs import NORTH_SEA, twelve_species

import traitcomm as tc
from traitcomm._model.build import build_model
from traitcomm._model.schedule import run_schedule
from traitcomm._results.run import run_dataset
from traitcomm._solve.engine import Engine
from traitcomm._solve.stepping import integrate
from traitcomm._solve.twin import Twin


def simulate_with_twin(scenario: tc.Scenario) -> xr.Dataset:
    model = build_model(scenario)
    schedule = run_schedule(scenario, model)
    return run_dataset(scenario, model, Twin(model, schedule).run(scenario._timeline))


def mizer_seconds(*arguments: str) -> float | None:
    command = ["Rscript", str(Path(__file__).with_name("mizer.R")), *arguments]
    try:
        return float(subprocess.check_output(command, stderr=subprocess.DEVNULL))
    except (OSError, subprocess.CalledProcessError):
        return None


def compare(name: str, scenario: tc.Scenario, target: float, mizer: float | None) -> None:
    solvers = (
        simulate_with_twin,
        tc.simulate,
        tc.steady_state,
        functools.partial(tc.steady_state, stability=True),
    )
    twin, run, steady, stable = best_times([functools.partial(f, scenario) for f in solvers], 15)
    show(f"{name}: 200 years", 1e3 * run, "ms")
    show("  faster than the NumPy twin", twin / run, "×")
    if mizer:
        show("  faster than mizer", mizer / run, "×", at_least=target)
    else:
        print("  mizer was not timed: R cannot load it, or the tables are absent")
    show("  steady state, in runs", steady / run, at_most=2)
    show("  steady state with stability, in runs", stable / run, at_most=10)
    profile(scenario)


def profile(scenario: tc.Scenario) -> None:
    model, timeline = build_model(scenario), scenario._timeline
    schedule = run_schedule(scenario, model)
    engine = Engine(model, schedule)
    record = integrate(engine, timeline)
    parts = {
        "set-up": lambda: Engine(build_model(scenario), schedule),
        "2,000 steps": lambda: integrate(engine, timeline),
        "Dataset": lambda: run_dataset(scenario, model, record),
    }
    for label, time in zip(parts, best_times(list(parts.values()), 15), strict=True):
        show(f"  {label} alone", 1e3 * time, "ms")


if __name__ == "__main__":
    accurate = {"grid.scheme": "second_order", "grid.expansion": 0.07}
    cases = (tc.load_scenario("unfished", keys) for keys in ({}, accurate))
    default, second = best_times([functools.partial(tc.simulate, case) for case in cases], 15)
    show("A second-order run within 1%, in default runs", second / default, at_most=5)
    compare("unfished", tc.load_scenario("unfished"), 280, mizer_seconds())
    compare(*twelve_species(), 120, mizer_seconds(str(NORTH_SEA)) if NORTH_SEA.is_dir() else None)
