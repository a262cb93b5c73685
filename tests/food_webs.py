"""The five invented species as DataFrames, for tests to change."""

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
