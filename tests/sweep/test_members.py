"""Each member equals the single run of its scenario, whatever is kept of it."""

import numpy as np
import pytest
from communities import FIVE_SPECIES
from sweep_checks import SHORT, assert_equals_lone, assert_members_equal_lone, assert_same

import traitcomm as tc

FISHED = tc.load_scenario("fished", SHORT)
GRID = {"community.k_rmax": [0.075, 0.25, 1.0], "gears.trawl.effort": [0.0, 0.6]}
MODES = [("run", tc.simulate), ("steady", tc.steady_state)]


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize(("mode", "solve"), MODES)
def test_members_equal_lone_results(mode, solve, workers):
    result = tc.sweep(FISHED, GRID, mode=mode, workers=workers)
    assert result.status.dims == ("k_rmax", "effort")
    assert_members_equal_lone(result, FISHED, GRID, solve)


@pytest.mark.parametrize(("mode", "solve"), MODES)
def test_every_variable_of_a_lone_result_can_be_kept(mode, solve):
    keys = {"community.mu0": [1.0, 1.4]}
    names = list(solve(FISHED).data_vars)
    result = tc.sweep(FISHED, keys, mode=mode, keep=names)
    assert set(names) <= set(result.data_vars)
    assert_members_equal_lone(result, FISHED, keys, solve)


@pytest.mark.parametrize(("mode", "solve"), MODES)
def test_species_members_equal_lone_results(mode, solve):
    web = tc.load_scenario(FIVE_SPECIES, SHORT)
    name = solve(web).group.values[1]
    keys = {f"species.{name}.beta": [80, 150], "forcing.temperature": [9.0, 11.0]}
    result = tc.sweep(web, keys, mode=mode)
    assert result.biomass.sel(group=name, beta=80).notnull().all()
    assert_members_equal_lone(result, web, keys, solve)


def test_stability_can_be_kept():
    keys = {"community.k_rmax": [0.1, 0.25]}
    result = tc.sweep(FISHED, keys, mode="steady", keep=["stable", "return_time", "period"])
    assert_members_equal_lone(result, FISHED, keys, lambda s: tc.steady_state(s, stability=True))


@pytest.mark.parametrize(("times", "label"), [("last", 6), ([2, 5], [2, 5]), (4, [4])])
def test_chosen_times(times, label):
    member = tc.sweep(FISHED, GRID, times=times).sel(k_rmax=0.25, effort=0.6)
    lone = tc.simulate(FISHED.with_values({"gears.trawl.effort": 0.6})).sel(time=label)
    np.testing.assert_array_equal(member.time, label)
    for name in ("biomass", "ssb", "catch_rate", "recruitment"):
        np.testing.assert_allclose(member[name], lone[name], rtol=1e-14)


def test_catch_is_all_that_was_taken_since_the_last_kept_time():
    lone = tc.simulate(FISHED.with_values({"gears.trawl.effort": 0.6})).catch
    some = tc.sweep(FISHED, GRID, times=[2, 5]).catch.sel(k_rmax=0.25, effort=0.6)
    np.testing.assert_allclose(some, [lone[:3].sum("time"), lone[3:6].sum("time")], rtol=1e-14)
    last = tc.sweep(FISHED, GRID, times="last").catch.sel(k_rmax=0.25, effort=0.6)
    np.testing.assert_allclose(last, lone.sum("time"), rtol=1e-14)


def test_members_may_differ_in_groups_grid_and_length():
    keys = {"community.groups": [3, 5], "grid.expansion": [0.3, 0.2], "run.years": [2, 4]}
    result = tc.sweep(FISHED, keys, keep=["biomass", "abundance"])
    for groups, expansion, years in [(3, 0.3, 2), (5, 0.3, 4), (3, 0.2, 4), (5, 0.2, 2)]:
        lone = tc.simulate(
            FISHED.with_values(dict(zip(keys, (groups, expansion, years), strict=True)))
        )
        member = result.sel(groups=groups, expansion=expansion, years=years)
        assert member.abundance.count() == lone.abundance.size
        own = member.isel(group=slice(groups), cell=slice(lone.w.size), time=slice(years + 1))
        np.testing.assert_array_equal(own.w_inf, lone.w_inf)
        np.testing.assert_array_equal(own.w, lone.w)
        assert_equals_lone(own.swap_dims(cell="w"), lone)
        assert member.coexisting == groups


def test_cases_may_add_gears_which_are_matched_by_name():
    cases = {"as it is": {}, "with nets": {"gears.a_net.effort": 0.2}}
    result = tc.sweep(FISHED, cases=cases, keep=["gear_catch_rate"])
    lone = tc.simulate(FISHED.with_values(cases["with nets"]))
    assert_equals_lone(result.sel(case="with nets", gear=lone.gear), lone)
    assert result.gear_catch_rate.sel(case="as it is", gear="a_net").isnull().all()


def test_a_saved_sweep_runs_again_by_itself(tmp_path):
    result = tc.sweep(FISHED, GRID, cases={"é": {}, "warm": {"forcing.temperature": 12}})
    tc.save_result(result, tmp_path / "sweep.nc")
    opened = tc.open_result(tmp_path / "sweep.nc")
    assert_same(opened, result)
    assert_same(tc.sweep(tmp_path / "sweep.nc"), result)
    for name, variable in opened.variables.items():
        assert variable.attrs.keys() >= {"long_name", "units"}, name


# At 2.5 the 59 kg group cannot replace itself either, but takes a thousand years to go.
@pytest.mark.parametrize("mode", ["run", "steady"])
def test_k_rmax_excludes_groups_near_100_g(mode):
    keys = {"community.k_rmax": [0.25, 0.6, 0.75, 2.5]}
    result = tc.sweep("k-rmax-sweep", keys, mode=mode, times="last")
    assert result.coexisting.values.tolist() == [20, 20, 17, 12]
    lost = result.w_inf[result.excluded.sel(k_rmax=0.75)]
    assert lost.min() < 100 < lost.max() < 200
