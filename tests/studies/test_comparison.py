import json
from pathlib import Path

import numpy as np
import pytest
from communities import NAMES, community

import traitcomm as tc

REFERENCE = Path(__file__).parents[1] / "reference"


def test_changes_by_group_are_those_of_the_reference_runs():
    found = tc.compare(REFERENCE / "unfished.toml", REFERENCE / "large-fish.toml")
    before, after = (
        json.loads((REFERENCE / f"{name}.json").read_text()) for name in ("unfished", "large-fish")
    )
    assert list(found.case) == ["unfished", "large-fish"]
    for name in ("biomass", "ssb"):
        first, second = np.array(before[name][-1]), np.array(after[name][-1])
        np.testing.assert_allclose(found[f"{name}_change"], second / first - 1, atol=1e-6)
        total = float(found[f"total_{name}_change"])
        assert total == pytest.approx(second.sum() / first.sum() - 1, abs=1e-6)
    assert found.catch_rate_change.isnull().all()
    assert found.excluded.sum("group").values.tolist() == [0, 1]

    # The cascade: fewer large fish, more of their prey, and fewer of those fish's prey.
    large, prey, their_prey = found.relative_spectrum.sel(w=[20_000, 200, 2], method="nearest")
    assert max(large, their_prey) < 0.2 and prey > 5


@pytest.mark.parametrize("name", NAMES)
def test_a_community_does_not_differ_from_itself(name):
    found = tc.compare(community(name), community(name))
    assert found.case[0] != found.case[1]
    np.testing.assert_array_equal(found.biomass_change.isnull(), found.excluded[0])
    assert not found.biomass_change.fillna(0).any()
    assert (found.relative_spectrum.fillna(1) == 1).all()


def test_a_settled_run_is_its_steady_state():
    found = tc.compare(community("fished"), community("steady"))
    assert list(found.state) == ["year 200", "steady state"]
    np.testing.assert_allclose(found.biomass_change, 0, atol=1e-6)


def test_species_are_matched_by_name():
    run = community("species")
    found = tc.compare(run, run.isel(group=[4, 2, 1, 0]))
    np.testing.assert_array_equal(found.biomass_change, [0, 0, 0, np.nan, 0])
    assert found.excluded.values[1].tolist() == [False, False, False, True, False]


def test_different_groups_and_grids_compare_as_wholes():
    finer = tc.load_scenario("fished", {"community.groups": 10, "grid.expansion": 0.09})
    found = tc.compare(community("steady"), tc.steady_state(finer))
    assert "group" not in found.dims
    np.testing.assert_allclose(found.relative_spectrum.sel(w=slice(0.002, 0.5)), 1, atol=0.1)


def test_a_time_picks_that_state():
    found = tc.compare(community("unfished"), community("fished"), time=20)
    np.testing.assert_array_equal(found.biomass[1], community("fished").biomass.sel(time=20))
    with pytest.raises(tc.InputError, match=r"time 25 is not saved\. The nearest is 20"):
        tc.compare(community("unfished"), "fished", time=25)


def test_each_of_many_differs_from_the_baseline_as_it_does_alone():
    results = [community(name) for name in ("unfished", "fished", "steady")]
    found = tc.compare(*results, names=["a", "b", "c"])
    assert found.biomass_change.sel(case="a").isnull().all()
    for case, other in zip("bc", results[1:], strict=True):
        pair = tc.compare(results[0], other)
        for name in ("ssb_change", "total_biomass_change", "relative_spectrum"):
            np.testing.assert_array_equal(found[name].sel(case=case), pair[name])
        assert found.mean_weight.sel(case=case) == pair.mean_weight[1]


def test_a_sweeps_cases_are_compared_in_the_order_that_they_are_given():
    cases = {"none": {"gears.trawl.effort": 0}, "some": {}, "much": {"gears.trawl.effort": 0.8}}
    swept = tc.sweep("fished", cases=cases, mode="steady").sel(case=["much", "none"])
    found = tc.compare(swept)
    assert found.case.values.tolist() == ["much", "none"]
    np.testing.assert_allclose(found.biomass, swept.biomass, rtol=1e-9)
    assert tc.compare(tc.load_scenario(swept)).sizes["case"] == 3
    with pytest.raises(tc.InputError, match="two communities or more"):
        tc.compare("fished")
