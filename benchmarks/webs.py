"""Food webs to time and to test on."""

from pathlib import Path

import numpy as np
import pandas as pd

import traitcomm as tc

# mizer's own tables are not part of this project.
NORTH_SEA = Path(__file__).parents[2] / "shared" / "thirdparty" / "north-sea"


def invented_web(count: int, seed: int = 0) -> tc.Scenario:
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


def twelve_species() -> tuple[str, tc.Scenario]:
    """The North Sea and its name, or an invented web of its size where its tables are absent."""
    if not NORTH_SEA.is_dir():
        return "12 invented species", invented_web(12)
    tables = {
        "table": NORTH_SEA / "NS_species_params.csv",
        "interaction": NORTH_SEA / "NS_interaction.csv",
    }
    return "North Sea", tc.load_scenario({"species": tables | {"effort": 0.5}})
