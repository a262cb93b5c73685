"""Pace, interaction and switching among the groups of the trait-based community."""

import numpy as np
import pytest
import xarray as xr

import traitcomm as tc

SMALL = {"community.groups": 4, "grid.expansion": 0.3, "run.years": 10}
NEUTRAL = {"pace": [1] * 4, "interaction": np.ones((4, 4)), "switching": 0}
ACTIVE = {"pace": [1, 1.2, 0.6, 1], "interaction": {"seed": 3}, "switching": 1.5}


def community(keys, more=None):
    return tc.load_scenario("fished", SMALL | {"community": keys} | (more or {}))


@pytest.mark.parametrize("scheme", ["upwind", "second_order"])
def test_neutral_settings_give_the_plain_model(scheme):
    plain, neutral = (community(keys, {"grid.scheme": scheme}) for keys in ({}, NEUTRAL))
    for study in (tc.simulate, tc.steady_state):
        wanted, found = (study(case)[["biomass", "catch_rate", "r0"]] for case in (plain, neutral))
        xr.testing.assert_allclose(found, wanted, rtol=1e-9, atol=0)


def test_doubling_every_pace_and_rate_makes_time_run_twice_as_fast():
    start = tc.simulate(community({}))
    plain = tc.simulate(community({}), initial=start)
    doubled = {"resource.rate": 8, "gears.trawl.effort": 2 * float(plain.effort[0, 0])}
    doubled |= {"run.years": 5, "run.dt": 0.05, "run.save_every": 0.5}
    quick = community({"pace": [2] * 4, "mu0": 2.4, "k_rmax": 0.5}, doubled)
    np.testing.assert_allclose(tc.simulate(quick, initial=start).biomass, plain.biomass, rtol=1e-9)


def test_pace_acts_on_its_own_group():
    plain, slow = (tc.rates(tc.simulate(community({"pace": [1, 1, x, 1]})), 0) for x in (1, 0.5))
    for name in ("max_intake", "clearance", "metabolism", "growth"):
        np.testing.assert_allclose(slow[name], plain[name] * [[1], [1], [0.5], [1]], rtol=1e-9)


def test_predators_are_in_rows():
    matrix = np.ones((4, 4))
    matrix[3, 0] = 0
    flow = tc.diet(community({"interaction": matrix})).flow.values
    assert flow[3, 0] == 0 and np.count_nonzero(flow) == 15


def test_a_seed_draws_one_web_and_a_sweep_many():
    drawn = community({"interaction": {"seed": 3, "low": 0.5, "high": 1.5, "connectance": 0.7}})
    matrix = tc.diet(drawn).interaction.values
    assert 0 < np.count_nonzero(matrix) < 16 and (abs(matrix[matrix > 0] - 1) <= 0.5).all()
    swept = tc.sweep(drawn, {"community.interaction.seed": [3, 4]}).biomass.isel(time=-1)
    given = tc.simulate(drawn.with_values({"community.interaction": matrix})).biomass[-1]
    np.testing.assert_allclose(swept[0], given, rtol=1e-12)
    assert not np.allclose(swept[1], given, rtol=0.01, atol=0)


@pytest.mark.parametrize("study", [tc.simulate, tc.steady_state])
def test_diet_balances_deaths_and_consumption(study):
    result = study(community(ACTIVE))
    diet, rates = tc.diet(result), tc.rates(result)
    numbers = rates.abundance * rates.dw
    deaths = (rates.predation_mortality * numbers * rates.w).sum("w")
    np.testing.assert_allclose(diet.flow.sum("group"), deaths, rtol=1e-9)
    eaten = diet.flow.sum("prey") + diet.resource_flow
    np.testing.assert_allclose(eaten, (rates.consumption * numbers).sum("w"), rtol=1e-9)


def test_switching_moves_deaths_to_common_groups_and_keeps_their_sum():
    plain, choosy = (tc.rates(tc.simulate(community({"switching": s})), 0) for s in (0, 2))
    np.testing.assert_allclose(choosy.encounter, plain.encounter, rtol=1e-9)
    shares = (plain.abundance / plain.abundance.sum("group")).sel(w=slice(0, 1e4))
    wanted = plain.predation_mortality * shares**2 / (shares**3).sum("group")
    np.testing.assert_allclose(choosy.predation_mortality.sel(w=wanted.w), wanted, rtol=1e-9)


def test_a_run_ends_in_the_steady_state():
    case = community(ACTIVE | {"k_rmax": 0.01}, {"run.years": 400})
    state = tc.steady_state(case, stability=True)
    assert state.stable
    np.testing.assert_allclose(tc.simulate(case).biomass[-1], state.biomass, rtol=1e-6)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pace": [1, 1]}, "community.pace: has 2 values for 4 groups"),
        ({"pace": [1, 0, 1, 1]}, "community.pace.1: must be greater than 0"),
        ({"interaction": [[1] * 4] * 3}, "community.interaction: has 3 rows for 4 groups"),
        ({"interaction": [[1] * 4] * 3 + [[1]]}, "community.interaction.3: has 1 values"),
        ({"interaction": [[1, 1, -1, 1]] * 4}, "community.interaction.0.2: must be greater"),
        ({"interaction": "random"}, "must be a list of rows, or a table"),
        ({"interaction": {"high": 1}}, "community.interaction.seed: is required"),
        ({"interaction": {"seed": 1, "low": 3}}, "interaction.low: must not exceed high = 2"),
        ({"switching": -1}, "community.switching: must be greater than or equal to 0"),
    ],
)
def test_mistakes_are_named(keys, message):
    with pytest.raises(tc.InputError, match=message):
        community(keys)
