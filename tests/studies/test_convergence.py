import json

import numpy as np
import pytest
from references import expected, scenario

import traitcomm as tc


def with_settings(case, settings):
    pairs = (word.split("=") for word in str(settings.values).split())
    return case.with_values({key: x if x[0].isalpha() else json.loads(x) for key, x in pairs})


@pytest.mark.parametrize("scheme", ["upwind", "second_order"])
def test_reported_error_is_the_true_one_and_the_advice_holds(scheme):
    case, truth = scenario("unfished", {"grid.scheme": scheme}), expected("continuum")["unfished"]
    study = tc.converge(case, steady=True, tolerance=0.02)
    true_error = study.biomass.values / truth - 1
    # The continuum is itself known to 1e-3.
    np.testing.assert_allclose(study.biomass_error, true_error, rtol=0.1, atol=1e-3)
    for settings in study.settings:
        found = tc.steady_state(with_settings(case, settings)).biomass
        np.testing.assert_allclose(found, truth, rtol=0.02)


def test_the_error_of_a_run_is_that_against_a_much_finer_one():
    case = scenario("trawl", {"community.groups": 3, "run.years": 8, "run.save_every": 8})
    study = tc.converge(case, tolerance=0.05)
    fine = {"grid.scheme": "second_order", "grid.expansion": 0.004, "run.dt": 0.004}
    truth = tc.simulate(case.with_values(fine)).isel(time=-1)
    advised = tc.simulate(with_settings(case, study.settings.sel(scheme="second_order")))
    for name in ("biomass", "ssb", "catch_rate"):
        true_error = study[name].values / truth[name].values - 1
        np.testing.assert_allclose(study[f"{name}_error"], true_error, rtol=0.1, atol=2e-3)
        np.testing.assert_allclose(advised[name][-1], truth[name], rtol=0.05)
    assert (study.step_error.diff("dt") < 0).all() and study.group_error.notnull().all()


def test_the_command_on_a_food_web(cli):
    outcome = cli("converge", "food-web", "--steady", "--tolerance", 0.1, "-o", "error.nc",
                  "--plot", "error.png")  # fmt: skip
    study = tc.open_result("error.nc")
    assert study.settings_error.sel(scheme="second_order") <= 0.1
    assert "grid.scheme=second_order" in outcome.out and "groups" not in study.dims


def test_a_tolerance_in_percent_is_refused():
    with pytest.raises(tc.InputError, match=r"such as 0\.01"):
        tc.converge("unfished", tolerance=5)
