"""Sweeps keep figures of the whole community, and count the groups that last."""

import numpy as np
import pytest

import traitcomm as tc

KEPT = ["sheldon_exponent", "sheldon_spread", "large_fish_share", "spectrum_exponent", "ssb"]


def test_groups_that_are_still_on_their_way_out_do_not_coexist():
    swept = tc.sweep("k-rmax-sweep", {"community.k_rmax": [0.65, 0.7, 1.0, 2.5]})
    assert swept.attrs["mode"] == "run"
    assert swept.coexisting.values.tolist() == [20, 17, 15, 12]
    lines = tc.plots.sweep_profiles(swept).get_legend_handles_labels()
    assert lines[1] == ["0.65", "0.7", "1", "2.5", "Lost"]
    np.testing.assert_array_equal(lines[0][0].get_ydata(), swept.ssb[0, -1])


def test_a_cycling_member_is_judged_by_running_on():
    keys = {"community.groups": 5, "community.k_rmax": 2, "gears.trawl.effort": 1.3}
    scenario = tc.load_scenario("fished", keys)
    swept = tc.sweep(scenario, {"run.years": [197, 200, 203]}, times="last")
    peaks = tc.simulate(scenario.with_values({"run.years": 1500})).biomass[-100:].max("time")
    for member in swept.excluded:
        np.testing.assert_array_equal(member, peaks < 1e-9 * peaks.max())


@pytest.mark.parametrize("name", ["fished", "food-web"])
@pytest.mark.parametrize(("mode", "times"), [("run", "last"), ("run", [2, 5]), ("steady", None)])
def test_kept_figures_are_those_of_each_member(name, mode, times):
    scenario = tc.load_scenario(name, {"run.years": 5, "forcing.temperature": 11})
    options = {"mode": mode, "keep": KEPT} | ({"times": times} if times else {})
    swept = tc.sweep(scenario, {"forcing.temperature": [10, 11]}, **options)
    member = tc.simulate(scenario) if times else tc.steady_state(scenario)
    time = 2 if isinstance(times, list) else None
    kept, check = swept.isel(temperature=1), tc.sheldon(member, time=time)
    indicators = tc.indicators(member)
    if times:
        kept, indicators = kept.sel(time=2) if time else kept, indicators.sel(time=time or 5)
    for figure in ("exponent", "spread"):
        assert float(kept[f"sheldon_{figure}"]) == pytest.approx(float(check[figure]))
    for figure in ("large_fish_share", "spectrum_exponent"):
        assert float(kept[figure]) == pytest.approx(float(indicators[figure]))
    assert set(KEPT) <= set(tc.tidy(swept))
