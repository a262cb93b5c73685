"""A trait scenario gives the model that it asks for."""

import numpy as np
import pytest
import xarray as xr

import traitcomm as tc

SCHEMES = pytest.mark.parametrize("scheme", ["upwind", "second_order"])


def test_ssb_is_weighted_by_maturity_with_the_traits_as_given():
    keys = {"community": {"w_inf": [7.77, 123.4, 5555.0]}, "physiology": {"eta_m": 0.31}}
    result = tc.simulate(keys | {"grid": {"expansion": 0.5}, "run": {"years": 5}})
    assert result.w_inf.values.tolist() == [7.77, 123.4, 5555.0]
    mature = 1 / (1 + (result.w / (0.31 * result.w_inf)) ** -5)
    ssb = (result.abundance * mature * result.w * result.dw).sum("w")
    np.testing.assert_allclose(result.ssb, ssb, rtol=1e-12)


@SCHEMES
@pytest.mark.parametrize("expansion", [0.1, 1.0])
def test_weight_at_age_rises_to_w_inf_and_never_past_it(scheme, expansion):
    keys = {"grid.scheme": scheme, "grid.expansion": expansion}
    weight = tc.weight_at_age(
        tc.steady_state(tc.load_scenario("unfished", keys)), range(0, 2000, 5)
    )
    assert (weight <= weight.w_inf).all() and (weight.diff("age") >= 0).all()
    np.testing.assert_allclose(weight[:, 0], 0.001)
    np.testing.assert_allclose(weight[:, -1], weight.w_inf, rtol=1e-3)


def test_weight_at_age_of_a_well_fed_juvenile_is_the_closed_form():
    keys = {"physiology.gamma": 1e15, "community.k_rmax": 1e-30, "run.years": 1}
    ages = np.array([0.1, 0.5, 1.0])
    weight = tc.weight_at_age(tc.load_scenario("unfished", keys), ages)[-1]
    np.testing.assert_allclose(weight, (0.001**0.25 + 0.25 * 2 * 5.35 * ages) ** 4, rtol=2e-3)


@pytest.mark.parametrize(
    "change",
    [{"physiology.f0": 0.7}, {"physiology.beta": 100}, {"community.groups": 4},
     {"resource.kappa": 1.0}, {"community.w_inf_min": 20}, {"physiology.w_egg": 0.01}],
)  # fmt: skip
def test_a_change_to_a_result_equals_a_fresh_build(change):
    earlier = tc.simulate({"run": {"years": 2}})
    changed = tc.simulate(tc.load_scenario(earlier, change))
    ((key, value),) = change.items()
    section, name = key.split(".")
    assert changed.equals(tc.simulate({"run": {"years": 2}, section: {name: value}}))
    assert not np.array_equal(changed.biomass, earlier.biomass)


@SCHEMES
def test_tiny_and_large_offspring_live_in_one_model(scheme):
    case = {
        "community": {"w_inf": [0.2, 30.0, 6818.0]},
        "physiology": {"egg_ratio": 0.0044, "eps_r": 0.9, "eps_egg": 0.9},
        "resource": {"w_cut": 10.0},
        "grid": {"scheme": scheme},
        "run": {"years": 600, "save_every": 600},
    }
    state = tc.steady_state(case)
    assert not state.excluded.any()
    smallest = state.w.values[(state.abundance > 0).argmax("w")]
    np.testing.assert_allclose(smallest, [0.001, 0.132, 30], rtol=0.1)
    np.testing.assert_allclose(tc.simulate(case).biomass[-1], state.biomass, rtol=1e-6)


@SCHEMES
@pytest.mark.parametrize("factor", [1e13, 1e-13])
@pytest.mark.parametrize("solve", [tc.simulate, tc.steady_state])
def test_scaling_kappa_scales_biomass_and_nothing_else(solve, factor, scheme):
    case = tc.load_scenario("large-fish", {"grid.scheme": scheme, "run.years": 30})
    usual, scaled = solve(case), solve(case.with_values({"resource.kappa": 0.005 * factor}))
    np.testing.assert_allclose(scaled.biomass / factor, usual.biomass, rtol=1e-8)
    for name in ("feeding_level", "predation_mortality", "r0"):
        xr.testing.assert_allclose(scaled[name], usual[name], rtol=1e-8)


def test_gears_add_up_each_with_its_own_selectivity():
    gears = {
        "edge": {"selectivity": "knife_edge", "size": 30.0, "effort": 0.1},
        "net": {"selectivity": "gillnet", "relative_size": 0.3, "width": 0.7, "effort": 0.2},
        "trawl": {"size": 5.0, "steepness": 2, "effort": 0.3, "w_inf_range": [100, 1000]},
    }
    case = {"community": {"w_inf": [10, 100, 1000]}, "gears": gears, "run": {"years": 1}}
    state = tc.simulate(case).isel(time=0)
    w, w_inf = state.w.values, state.w_inf.values[:, None]
    fishing = 0.1 * (w >= 30) + 0.2 * np.exp(-((np.log(w / (0.3 * w_inf)) / 0.7) ** 2))
    fishing += 0.3 * (w_inf == 100) / (1 + (w / 5) ** -2)
    np.testing.assert_allclose(state.fishing_mortality, fishing, rtol=1e-12)
    np.testing.assert_allclose(state.gear_catch_rate.sum("gear"), state.catch_rate, rtol=1e-12)
