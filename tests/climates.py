"""The invented climate of `reference/thermizer.json`, for the five species."""

import json

import numpy as np
from food_webs import five, five_tables
from references import FOLDER

THERMIZER = json.loads((FOLDER / "thermizer.json").read_text())
YEARS = np.arange(2000, 2012)
AGE = YEARS - 2000


def by_year(values):
    return dict(zip(YEARS.tolist(), values.tolist(), strict=True))


SURFACE = by_year(10 + 0.3 * AGE + np.sin(AGE))
REALMS = {
    "surface": {
        "temperature": SURFACE,
        "share": {
            "Small pelagic": 1,
            "Flatfish": {0: 1, 5: 0},
            "Large gadoid": {0: 0.75, 100: 0.25},
        },
    },
    "deep": {"temperature": by_year(5 + 0.2 * AGE), "exposure": {"Dogfish": 0.8}},
}
POWER_LAW = {"kappa": by_year(1e11 * (1 - 0.03 * AGE)), "lambda": by_year(2.05 + 0.002 * AGE)}


def ranged(forcing, overrides=None):
    table = five_tables()["table"]
    table = table.assign(temp_min=[2, 0, 1, -1, 4], temp_max=[20, 17, 18.5, 16, 24])
    keys = {"forcing": {"response": "thermal_range", **forcing}, "run.years": 11}
    return five(keys | (overrides or {}), table=table)


def assert_as_thermizer(result, case, rtol=3e-4):
    found = result.biomass.sel(time=[2001, 2005, 2011])
    np.testing.assert_allclose(found, THERMIZER[case], rtol=rtol)
