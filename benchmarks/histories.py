"""Histories to fit: the North Sea's, and invented ones whose truth is known."""

import warnings

import numpy as np
import pandas as pd
from webs import NORTH_SEA

import traitcomm as tc

NORTH_SEA_HISTORY = NORTH_SEA.with_name("north-sea-history")
YEARS = np.arange(2000, 2020)
SMALL_WEB = {
    "species": {
        "table": [
            {"species": "Sprat", "w_inf": 30, "beta": 5000, "h": 25, "R_max": 3e11},
            {"species": "Cod", "w_inf": 10_000, "beta": 100, "h": 35, "R_max": 1e9, "erepro": 0.01},
        ],
        "effort": {2000: 0.2, 2005: 0.9, 2012: 0.4, 2019: 0.3},
    },
    "grid": {"cells": 25},
    "resource": {"w_min": 1e-8},
    "run": {"dt": 0.5, "start": 1990},
}
RANGES = {
    "species.Sprat.R_max": (3e10, 3e12),
    "species.Cod.R_max": (1e8, 1e10),
    "resource.kappa": (3e10, 3e11),
}


def log_uniform(low: float, high: float) -> dict:
    return {"distribution": "log_uniform", "low": low, "high": high}


def north_sea_history() -> tc.Scenario:
    """Twelve species' catches since 1947, and 26 keys to fit to them."""
    tables = {name: NORTH_SEA_HISTORY / f"{name}.csv" for name in ("gears", "effort")}
    tables |= {"table": NORTH_SEA_HISTORY / "species.csv"}
    priors = {
        "species.*.R_max": log_uniform(1e3, 1e15),
        "species.*.erepro": log_uniform(0.001, 1),
        "resource.kappa": log_uniform(1e3, 1e15),
        "resource.rate": log_uniform(1, 10),
    }
    catch = {"file": NORTH_SEA_HISTORY / "catchesMat.csv", "unit": "t"}
    return tc.load_scenario(
        {
            "species": tables | {"interaction": NORTH_SEA / "NS_interaction.csv"},
            "physiology": {"R_max": 1e10, "erepro": 0.1},
            "fit": {"observations": {"catch": catch}, "parameters": priors},
        }
    )


def drawn_history(seed: int) -> tuple[tc.Scenario, np.ndarray]:
    """A small web's catches, with its keys and their errors all drawn from the fit's priors."""
    random = np.random.default_rng(seed)
    truth = np.exp(random.uniform(*np.log(list(RANGES.values())).T))
    run = tc.simulate(tc.load_scenario(SMALL_WEB, dict(zip(RANGES, truth, strict=True))))
    sd, carried = 0.1 / np.abs(random.normal(size=2)), random.uniform(-0.98, 0.98, 2)
    errors = random.normal(size=(YEARS.size, 2))
    for year in range(1, YEARS.size):
        errors[year] = carried * errors[year - 1] + np.sqrt(1 - carried**2) * errors[year]
    catch = run.catch.sel(time=YEARS + 1).values * np.exp(np.minimum(sd, 30) * errors)
    table = pd.DataFrame(catch, columns=run.group.values).assign(year=YEARS)
    priors = {key: log_uniform(*ends) for key, ends in RANGES.items()}
    section = {"observations": {"catch": {"file": table}}, "parameters": priors, "seed": seed}
    return tc.load_scenario(SMALL_WEB | {"fit": section}), truth


def ranks_of_the_truth(seed: int, draws: int) -> tuple[np.ndarray, np.ndarray]:
    """For each key: the share of draws below its true value, and the share of its prior left."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tc.InputWarning)
        scenario, truth = drawn_history(seed)
        fit = tc.fit(scenario, draws=draws, chains=2, starts=2, max_thinning=1, workers=1)
    return (fit.posterior < truth).mean(("chain", "draw")).values, fit.width.values
