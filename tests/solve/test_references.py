"""The book's own code gave these results."""

import numpy as np
import pytest
from references import TRAIT_SCENARIOS, assert_groups_match, expected, scenario

import traitcomm as tc
from traitcomm._model.build import build_model


@pytest.mark.parametrize("name", TRAIT_SCENARIOS)
def test_run_matches(name):
    wanted = expected(name)
    result = tc.simulate(scenario(name)).sel(time=wanted["time"])
    for variable in ("biomass", "ssb", "catch_rate"):
        assert_groups_match(result[variable], wanted[variable], rtol=1e-7)
    assert result.sizes["w"] == wanted["fish_cells"]
    assert result.sizes["w_resource"] == wanted["resource_cells"]


@pytest.mark.parametrize("name", TRAIT_SCENARIOS)
def test_derived_values_match(name):
    wanted, derived = expected(name), build_model(scenario(name)).derived
    for key in ("w_inf", "gamma", "a", "r_max"):
        np.testing.assert_allclose(derived[key].value, wanted[key], rtol=1e-9)
