"""Effort, forcing and saved states act when they say that they do."""

import numpy as np
import pytest
import xarray as xr

import traitcomm as tc

SCHEMES = pytest.mark.parametrize("scheme", ["upwind", "second_order"])


def run(keys, name="fished", **arguments):
    return tc.simulate(tc.load_scenario(name, {"community.groups": 4} | keys), **arguments)


@SCHEMES
def test_effort_acts_over_its_own_year(scheme):
    keys = {"run.start": 1985, "grid.scheme": scheme}
    fished = run(keys | {"gears.trawl.effort": {1990: 0.5, 1991: 0, 2018: 1}})
    calm = run(keys | {"gears.trawl.effort": 0, "run.years": 34})
    assert fished.time[-1] == 2019
    xr.testing.assert_equal(fished.abundance.sel(time=1990), calm.abundance.sel(time=1990))
    assert fished.time[fished.catch.sum("group") > 0].values.tolist() == [1991, 2019]


def test_saved_rates_follow_the_effort_at_their_time_also_after_a_spin_up():
    keys = {"gears.trawl.effort": {0: 0.2, 2: 0.8}, "run.years": 4}
    result = run(keys, initial=run({"run.years": 30}))
    effort = np.array([0.2, 0.2, 0.8, 0.8, 0.8])
    np.testing.assert_array_equal(result.effort.sel(gear="trawl"), effort)
    selected = 1 / (1 + (result.w / (0.05 * result.w_inf)) ** -3)
    fishing = xr.DataArray(effort, dims="time") * selected.T
    np.testing.assert_allclose(result.fishing_mortality, fishing, rtol=1e-12)
    catch_rate = (fishing * result.abundance * result.w * result.dw).sum("w")
    np.testing.assert_allclose(result.catch_rate, catch_rate, rtol=1e-12)


def test_the_last_state_is_saved_and_labels_are_true():
    assert run({"run.years": 10, "run.save_every": 3}).time.values.tolist() == [0, 3, 6, 9, 10]
    with pytest.raises(tc.InputError, match=r"run\.save_every.*whole number of steps"):
        run({"run.save_every": 0.25})


@SCHEMES
def test_results_do_not_depend_on_saving(scheme):
    keys = {"run.years": 12, "grid.scheme": scheme}
    often, seldom = (run(keys | {"run.save_every": every}) for every in (1, 5))
    xr.testing.assert_equal(often.abundance[-1], seldom.abundance[-1])
    np.testing.assert_allclose(often.catch.sum("time"), seldom.catch.sum("time"), rtol=1e-13)


def test_catch_is_what_the_steps_removed():
    result = run({"run.years": 1, "run.save_every": 0.1, "gears.trawl.effort": 3})
    mass = (result.abundance * result.w * result.dw).values
    removed = 0.1 * (result.fishing_mortality.values[:-1] * mass[1:]).sum(axis=2)
    np.testing.assert_allclose(result.catch[1:], removed, rtol=1e-12)
    assert (result.catch[0] == 0).all()


def test_one_group_in_calendar_years():
    early, late = (
        tc.simulate(tc.load_scenario("single-population", {"run.start": start, "run.years": 3}))
        for start in (0, 2019)
    )
    assert late.time.values.tolist() == [2019, 2020, 2021, 2022]
    np.testing.assert_array_equal(late.biomass, early.biomass)


def test_warming_is_the_same_as_faster_physiology():
    gamma, factor = 1900.0, 3**0.5
    keys = {"run.years": 10, "community.k_rmax": None, "community.r_max": [0.1, 0.01, 1e-3, 1e-4]}
    warm = run(keys | {"physiology.gamma": gamma, "forcing.temperature": 15, "forcing.q10": 3})
    faster = {"physiology.growth_coefficient": 5.35 * factor, "community.mu0": 1.2 * factor}
    same = run(keys | faster | {"physiology.gamma": gamma * factor})
    np.testing.assert_allclose(warm.biomass, same.biomass, rtol=1e-10)
    np.testing.assert_allclose(warm.mortality, same.mortality, rtol=1e-10)


def test_each_q10_acts_on_its_own_rate():
    keys = {"run.years": 1, "forcing.temperature": 20, "forcing.q10": 1}
    calm = run(keys).isel(time=0)
    intake, clearance, metabolism, deadly = (
        run(keys | {f"forcing.q10_{rate}": 2}).isel(time=0)
        for rate in ("intake", "clearance", "metabolism", "mortality")
    )
    odds = calm.feeding_level / (1 - calm.feeding_level)
    np.testing.assert_allclose(intake.feeding_level, odds / (odds + 2), rtol=1e-12)
    np.testing.assert_allclose(clearance.feeding_level, odds / (odds + 0.5), rtol=1e-12)
    level = calm.feeding_level[:, 0]
    slower = metabolism.growth[:, 0] / calm.growth[:, 0]
    np.testing.assert_allclose(slower, (level - 0.4) / (level - 0.2), rtol=1e-12)
    np.testing.assert_allclose((deadly.mortality - calm.mortality)[:, 0], 1.2 * calm.w_inf**-0.25)


def test_an_uneaten_resource_follows_its_capacity_exactly():
    keys = {"community.k_rmax": 1e-30, "forcing.resource_capacity": {0: 1, 1: 3}, "run.years": 2}
    resource = run(keys).resource
    np.testing.assert_allclose(resource[1] / resource[0], 1, rtol=1e-12)
    np.testing.assert_allclose(resource[2] / resource[0], 3 - 2 * np.exp(-4), rtol=1e-12)
