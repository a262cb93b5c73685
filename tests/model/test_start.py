"""Starting a run from the equilibrium, or after a spin-up."""

import numpy as np
import pytest

import traitcomm as tc

SMALL = {"community.groups": 6, "run.years": 4}
STOPPING = {"gears.trawl.effort": {"0": 0.3, "2": 0.0}}


def fished(**run):
    keys = {f"run.{key}": value for key, value in run.items()}
    return tc.load_scenario("fished", SMALL | STOPPING | keys)


@pytest.mark.parametrize("scheme", ["upwind", "second_order"])
def test_a_steady_start_rests_until_the_effort_changes(scheme):
    scenario = fished(initial="Steady").with_values({"grid.scheme": scheme})
    run = tc.simulate(scenario)
    rest = tc.steady_state(scenario.with_values({"gears.trawl.effort": 0.3}))
    for year in (0, 2):
        np.testing.assert_allclose(run.biomass.sel(time=year), rest.biomass, rtol=1e-7)
    assert run.biomass[-1, -1] > 1.1 * rest.biomass[-1]
    assert tc.load_scenario(run).run.initial == "steady"


def test_a_spin_up_is_an_earlier_run_at_the_first_effort_without_noise():
    noise = {"noise.sigma": 0.5}
    earlier = tc.simulate(fished(years=7).with_values({"gears.trawl.effort": 0.3}))
    wanted = tc.simulate(fished().with_values(noise), initial=earlier)
    run = tc.simulate(fished(spin_up=7).with_values(noise))
    np.testing.assert_allclose(run.biomass, wanted.biomass, rtol=1e-10)
    np.testing.assert_allclose(run.catch, wanted.catch, rtol=1e-10)
    assert run.time[0] == 0
    assert not run.catch[0].any()


@pytest.mark.parametrize("start", [{"initial": "steady"}, {"spin_up": 3.25}])
def test_a_sweep_starts_its_members_in_the_same_way(start):
    scenario = fished(**start)
    swept = tc.sweep(scenario.with_values({"sweep": {"community.k_rmax": [0.1, 0.25]}}))
    np.testing.assert_allclose(swept.biomass[1], tc.simulate(scenario).biomass, rtol=1e-12)


@pytest.mark.parametrize("years", [-1, 1e30])
def test_an_impossible_spin_up_is_refused(years):
    with pytest.raises(tc.InputError, match=r"run\.spin_up"):
        fished(spin_up=years)


def test_a_run_that_rests_on_an_unstable_equilibrium_says_so():
    keys = {"community.groups": 5, "community.k_rmax": 2, "gears.trawl.effort": 1.3}
    scenario = tc.load_scenario("fished", keys | {"run.initial": "steady", "run.years": 2})
    assert "UNSTABLE" in tc.caveats(tc.simulate(scenario))[0]


def test_a_group_that_the_steady_start_lacks_is_named():
    keys = {"gears.large.effort": {"0": 0.7, "1": 0}, "run.initial": "steady", "run.years": 2}
    assert (
        "come back in this run: 4 g"
        in tc.caveats(tc.simulate(tc.load_scenario("large-fish", keys)))[-1]
    )
