"""Random recruitment: its law, and that one seed gives one set of numbers."""

import numpy as np
import pytest
from scipy import stats
from sweep_checks import NOISY, assert_members_equal_lone, assert_same

import traitcomm as tc
from traitcomm._model.schedule import recruitment_factors
from traitcomm._scenario.sections import Noise

SCENARIO = tc.load_scenario("fished", NOISY)


def correlation(a, b):
    return np.corrcoef(a.ravel(), b.ravel())[0, 1]


@pytest.mark.parametrize(("sigma", "rho"), [(0.3, 0.0), (0.6, 0.7), (0.5, -0.5)])
def test_factors_are_log_normal_with_mean_one_and_the_given_memory(sigma, rho):
    factors = recruitment_factors(Noise(sigma=sigma, autocorrelation=rho), 10, 100_000)
    logs = np.log(factors)
    # In every year, the first too. Each bound is about four standard errors.
    np.testing.assert_allclose(factors.mean(axis=1), 1, atol=0.014 * sigma)
    np.testing.assert_allclose(logs.std(axis=1), sigma, rtol=0.01)
    assert stats.kstest(logs[-1], stats.norm(-(sigma**2) / 2, sigma).cdf).pvalue > 1e-3
    for lag in (1, 2, 3):
        assert correlation(logs[lag:], logs[:-lag]) == pytest.approx(rho**lag, abs=0.008)
    assert correlation(logs[:, 1:], logs[:, :-1]) == pytest.approx(0, abs=0.008)


def test_a_run_multiplies_each_years_recruits_by_such_a_factor():
    calm = tc.load_scenario("unfished", {"run.save_every": 0.5})
    noisy = calm.with_values({"noise.sigma": 0.5, "noise.autocorrelation": 0.6})
    ensemble = tc.sweep(noisy, replicates=12, keep=["recruitment", "egg_production"])
    lone = tc.simulate(calm)
    ceiling = 1 / (1 / lone.recruitment[-1] - 1 / lone.egg_production[-1])  # Beverton–Holt's Rmax
    factors = (ensemble.recruitment * (1 / ensemble.egg_production + 1 / ceiling)).values
    yearly, mid_year = factors[:, 2:-1:2], factors[:, 3::2]
    np.testing.assert_allclose(mid_year, yearly, rtol=1e-9)
    logs = np.log(yearly)
    assert yearly.mean() == pytest.approx(1, abs=0.025)
    assert logs.std() == pytest.approx(0.5, abs=0.015)
    assert correlation(logs[:, 1:], logs[:, :-1]) == pytest.approx(0.6, abs=0.025)


def test_a_replicate_is_the_lone_run_of_that_number():
    result = tc.sweep(SCENARIO, replicates=3)
    assert_members_equal_lone(result, SCENARIO, {"noise.replicate": [0, 1, 2]})
    assert len(np.unique(result.biomass[:, -1, 0])) == 3


def test_numbers_do_not_depend_on_workers_order_or_the_other_members():
    efforts = [0.0, 0.3, 0.6]
    one = tc.sweep(SCENARIO, {"gears.trawl.effort": efforts}, replicates=4, workers=1)
    assert_same(one, tc.sweep(SCENARIO, {"gears.trawl.effort": efforts}, replicates=4, workers=5))
    turned = tc.sweep(SCENARIO, {"noise.replicate": [3, 1], "gears.trawl.effort": efforts[:0:-1]})
    same = one.biomass.sel(replicate=[3, 1], effort=efforts[:0:-1])
    np.testing.assert_array_equal(turned.biomass, same.transpose(*turned.biomass.dims))


def test_a_longer_run_starts_alike_and_another_seed_does_not():
    short = tc.simulate(SCENARIO).biomass
    longer = tc.simulate(SCENARIO.with_values({"run.years": 9})).biomass
    other = tc.simulate(SCENARIO.with_values({"noise.seed": 8})).biomass
    np.testing.assert_array_equal(longer[:7], short)
    assert (other[-1] != short[-1]).all()


def test_a_steady_state_has_no_noise():
    calm = SCENARIO.with_values({"noise.sigma": 0})
    np.testing.assert_array_equal(tc.steady_state(SCENARIO).biomass, tc.steady_state(calm).biomass)
