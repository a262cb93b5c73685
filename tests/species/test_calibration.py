"""Calibration finds the values that made the observations, and says what it cannot meet."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from food_webs import five, five_tables
from webs import invented_web

import traitcomm as tc


def observed(state, **columns):
    found = {"species": state.group.values, "biomass_observed": state.biomass.values}
    return pd.DataFrame(found | columns)


def column(scenario, name):
    return np.array([scenario.value(f"species.{one}.{name}") for one in scenario.web.species])


def scaled(scenario, name, factors):
    values = column(scenario, name) * factors
    keys = (f"species.{one}.{name}" for one in scenario.web.species)
    return scenario.with_values(dict(zip(keys, values, strict=True)))


@pytest.mark.parametrize("seed", range(3))
def test_r_max_is_recovered_from_starts_100_times_off(seed):
    truth = invented_web(12, seed)
    start = scaled(truth, "R_max", np.random.default_rng(seed).choice([0.01, 100], 12))
    result = tc.calibrate(start, observations=observed(tc.steady_state(truth)))
    assert result.met.all()
    np.testing.assert_allclose(
        column(tc.load_scenario(result), "R_max"), column(truth, "R_max"), 1e-4
    )


def test_r_max_of_the_north_sea_is_recovered(shared):
    truth = tc.load_scenario(shared / "reference" / "north-sea.toml")
    start = scaled(truth, "R_max", np.tile([0.01, 100], 6))
    fitted = tc.load_scenario(tc.calibrate(start, observations=observed(tc.steady_state(truth))))
    np.testing.assert_allclose(column(fitted, "R_max"), column(truth, "R_max"), rtol=1e-4)


def test_catchability_is_recovered_from_yields():
    state, gears = tc.steady_state(five()), five_tables()["gears"]
    start = scaled(five(gears=gears.assign(catchability=gears.catchability * 0.4)), "R_max", 7)
    observations = observed(state, yield_observed=state.catch_rate.values)
    result = tc.calibrate(start, observations=observations, fit="catchability")
    np.testing.assert_allclose(result.fishing_mortality, state.fishing_mortality, rtol=1e-4)


def test_h_is_fitted_to_age_at_maturity():
    ages = [1.5, 2.5, 2.0, 4.0, 9.0]
    observations = observed(tc.steady_state(five()), age_mat=ages)
    result = tc.calibrate(five(), observations=observations, fit=["h", "erepro"])
    assert result.met.all()
    # Against growth integrated along its path, which the fit does not use.
    grown = tc.weight_at_age(tc.steady_state(tc.load_scenario(result)), ages)
    np.testing.assert_allclose(np.diag(grown), five_tables()["table"].w_mat, rtol=0.15)


def test_kappa_follows_observations_in_other_units():
    state = tc.steady_state(five())
    observations = observed(state, biomass_observed=state.biomass.values * 1e-9)
    result = tc.calibrate(five(), observations=observations, fit="kappa")
    assert tc.load_scenario(result).resource.kappa == pytest.approx(1e11 * 1e-9, rel=1e-4)
    np.testing.assert_allclose(result.biomass, state.biomass * 1e-9, rtol=1e-6)


def test_a_biomass_that_needs_an_efficiency_above_1_is_infeasible():
    observations = observed(tc.steady_state(five()))
    overfished = five({"gears.Line.Dogfish.catchability": 12})
    result = tc.calibrate(overfished, observations=observations, fit="erepro")
    assert result.met.values.tolist() == [True] * 4 + [False]
    assert result.reason[4].item().startswith("infeasible")
    assert column(tc.load_scenario(result), "erepro").max() <= 1


def test_the_command_writes_a_ready_scenario_and_a_figure(cli):
    printed = json.loads(cli("calibrate", "food-web", "--json").out)
    assert printed["all_met"] and Path("food-web-calibrated.png").exists()
    assert json.loads(cli("calibrate", "food-web", "--json", "-o", "again.toml").out) == printed
    state = tc.steady_state("food-web-calibrated.toml")
    (cod,) = (t for t in printed["targets"] if (t["species"], t["quantity"]) == ("Cod", "yield"))
    assert state.catch_rate.sel(group="Cod") == pytest.approx(cod["observed"], rel=1e-6)


def test_nothing_to_fit_to():
    with pytest.raises(tc.InputError, match="nothing to calibrate to"):
        tc.calibrate(five())
    with pytest.raises(tc.InputError, match=r"has no \[species\]"):
        tc.calibrate("unfished")
