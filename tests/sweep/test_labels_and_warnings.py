"""Swept keys carry their units, and a study of many Models gives each warning once."""

import warnings

import pytest

import traitcomm as tc
from traitcomm._scenario.key_meaning import meaning

SMALL = {"grid.cells": 30, "run.years": 2}


@pytest.mark.parametrize(
    ("scenario", "key", "units"),
    [
        ("food-web", "species.cod.W_MAT", "g"),
        ("food-web", "species.Cod.R_max", "m-3 year-1"),
        ("food-web", "species.Cod.gamma", "m3 g^-q year-1"),
        ("food-web", "species.Cod.interaction.Sprat", "1"),
        ("food-web", "physiology.z0", "year-1"),
        ("food-web", "gears.Trawl.effort", "year-1"),
        ("food-web", "species.effort", "year-1"),
        ("food-web", "gears.Trawl.Cod.l50", "cm"),
        ("food-web", "resource.kappa", "g^(lambda-1) m-3"),
        ("food-web", "forcing.temperature", "degC"),
        ("fished", "physiology.growth_coefficient", "g^(1-n) year-1"),
        ("fished", "community.r_max", "m-3 year-1"),
        ("fished", "physiology.f0", "1"),
    ],
)
def test_units_of_keys(scenario, key, units):
    assert meaning(tc.load_scenario(scenario), key)[1] == units


def test_a_swept_web_has_them():
    keys = {"species.Cod.w_mat": [900, 1000], "gears.Trawl.effort": [0.1, 0.2]}
    result = tc.sweep(tc.load_scenario("food-web", SMALL), keys)
    assert (result.w_mat.units, result.effort.units) == ("g", "year-1")


def heard(study):
    with warnings.catch_warnings(record=True, action="always") as found:
        study()
    return [str(one.message) for one in found]


STUDIES = {
    "sweep": lambda web: tc.sweep(web, {"resource.rate": [5, 10, 12]}),
    "elasticities": lambda web: tc.steady_state(web, sensitivity="resource.rate"),
    "calibrate": tc.calibrate,
    "compare": lambda web: tc.compare(web, web.with_values({"resource.rate": 5})),
    "rates": lambda web: tc.rates(tc.simulate(web)),
    "diet": lambda web: tc.diet(tc.simulate(web)),
}


@pytest.mark.parametrize("study", STUDIES)
def test_warnings_from_building_a_model_come_once(study):
    idle = {"species.Cod.temp_min": 2, "species.Cod.temp_max": 9, "gears.Line.discard_survival": 1}
    web = tc.load_scenario("food-web", SMALL | idle)
    said = heard(lambda: STUDIES[study](web))
    assert [sum(word in line for line in said) for word in ("temp_min", "survival")] == [1, 1]


def test_a_range_that_holds_no_group_is_named_once():
    scenario = tc.load_scenario("fished", {"run.years": 1, "gears.trawl.w_inf_range": [1e7, 1e8]})
    said = heard(lambda: tc.simulate(scenario))
    said += heard(lambda: tc.sweep(scenario, {"community.w_inf_max": [1e4, 2e4, 3e4]}))
    assert sum("w_inf_range: holds no group" in line for line in said) == 2
