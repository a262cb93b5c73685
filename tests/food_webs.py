"""The five invented species as DataFrames, for tests to change."""

import numpy as np
import pandas as pd
from references import FOLDER

import traitcomm as tc

EFFORT = {"Seine": 0.5, "Otter": 0.6, "Line": 0.2}


def five_tables():
    return {
        "table": pd.read_csv(FOLDER / "five-species.csv"),
        "interaction": pd.read_csv(FOLDER / "five-interaction.csv", index_col=0),
        "gears": pd.read_csv(FOLDER / "five-gears.csv"),
    }


def five(overrides=None, **tables):
    section = five_tables() | {"effort": EFFORT} | tables
    section = {key: value for key, value in section.items() if value is not None}
    return tc.load_scenario({"species": section, "run": {"years": 50}}, overrides)


def invented_web(count, seed=0):
    """A scenario of `count` species from 30 g to 30 kg, fished by one gear."""
    random = np.random.default_rng(seed)
    w_inf = np.geomspace(30, 30_000, count)
    table = pd.DataFrame(
        {
            "species": [f"S{index}" for index in range(count)],
            "w_inf": w_inf,
            "beta": np.exp(random.uniform(4, 7, count)),
            "sigma": random.uniform(1.1, 1.9, count),
            "h": random.uniform(22, 40, count),
            "R_max": 3e13 / count * w_inf**-1.0 * np.exp(random.normal(0, 0.5, count)),
        }
    )
    return tc.load_scenario({"species": {"table": table, "effort": 0.3}})
