"""Models that therMizer saved."""

import numpy as np
import pytest
from climates import assert_as_thermizer
from references import FOLDER

import traitcomm as tc

pytestmark = pytest.mark.filterwarnings("error::traitcomm.InputWarning")


@pytest.mark.parametrize("case", ["plankton", "feeding", "monthly"])
def test_runs_match_thermizer(case):
    result = tc.simulate(FOLDER / f"thermizer-{case}.rds")
    assert result.time[[0, -1]].values.tolist() == [2000, 2012]
    assert_as_thermizer(result, f"saved-{case}")
    np.testing.assert_array_equal(tc.simulate(result).biomass, result.biomass)


def test_its_climate_can_be_changed_by_keys():
    saved = tc.load_scenario(FOLDER / "thermizer-plankton.rds")
    assert saved.forcing.realms["surface"].share["Small pelagic"] == 1
    colder = tc.simulate(saved.with_values({"forcing.realms.deep.temperature": 4.5}))
    assert (colder.temperature.sel(realm="deep") == 4.5).all()
    mixed = tc.simulate(saved.with_values({"forcing.temperature": 9, "grid.cells": 60}))
    assert "realm" not in mixed.dims
