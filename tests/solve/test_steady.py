"""The direct solver finds where a long run ends, and says when it has not."""

import json

import numpy as np
import pytest
from references import TRAIT_SCENARIOS, assert_groups_match, random_community, scenario, trawled

import traitcomm as tc
from traitcomm._results.steady import equilibrium_of
from traitcomm._solve.steady import newton
from traitcomm._solve.steady.stability import invasion_rates

# The slowest of these communities closes its gap by e in 250 years.
LONG = {"run.years": 8000, "run.save_every": 8000}


@pytest.mark.parametrize("name", [*TRAIT_SCENARIOS, "five-species"])
def test_agrees_with_a_long_run(name):
    state, run = tc.steady_state(scenario(name)), tc.simulate(scenario(name, LONG))
    assert state.residual < 1e-10 and "time" not in state.dims
    for variable in ("biomass", "ssb", "catch_rate"):
        assert_groups_match(state[variable], run[variable][-1], rtol=1e-6)


@pytest.mark.parametrize("name", ["trawl", "five-species"])
def test_second_order_agrees_with_a_long_run(name):
    case = scenario(name, {"grid.scheme": "second_order", "run.years": 800, "run.save_every": 800})
    assert_groups_match(tc.steady_state(case).biomass, tc.simulate(case).biomass[-1], rtol=1e-6)


@pytest.mark.parametrize("dynamics", ["logistic", "constant"])
def test_other_resource_dynamics(dynamics):
    case = scenario("five-species", {"resource.dynamics": dynamics})
    state = tc.steady_state(case)
    np.testing.assert_allclose(tc.simulate(case, initial=state).biomass[-1], state.biomass, 1e-8)


def test_random_communities_are_at_rest_and_exclude_only_groups_that_cannot_invade():
    solved = with_exclusion = 0
    for seed in range(200):
        case = random_community(seed).with_values({"run.years": 1})
        try:
            state = tc.steady_state(case)
        except tc.NumericalError:
            continue
        solved, with_exclusion = solved + 1, with_exclusion + bool(state.excluded.any())
        after = tc.simulate(case, initial=state).biomass[-1]
        np.testing.assert_allclose(after, state.biomass, rtol=1e-9)
        np.testing.assert_array_equal(state.excluded, state.biomass == 0)
        np.testing.assert_array_equal(state.excluded, state.r0 < 1)
    assert solved >= 196 and with_exclusion > 20


def test_an_excluded_group_dies_out_at_its_invasion_rate():
    state = tc.steady_state(scenario("large-fish"))
    assert state.excluded.values.nonzero()[0].tolist() == [0]
    seeded = state.copy(deep=True)
    seeded.abundance[0] = 1e-20 * tc.simulate(scenario("large-fish")).abundance[0, 0]

    def rate(dt):
        keys = {"run.years": 150, "run.dt": dt, "run.save_every": 10}
        biomass = tc.simulate(scenario("large-fish", keys), initial=seeded).biomass[:, 0]
        return float(np.log(biomass[-1] / biomass[-2]) / 10)

    invasion = invasion_rates(equilibrium_of(scenario("large-fish")))
    assert invasion[0] == pytest.approx(2 * rate(0.005) - rate(0.01), rel=1e-3)


def test_starving_fish():
    state = tc.steady_state(scenario("unfished", {"forcing.resource_capacity": 0.25}))
    assert (state.growth.where(state.w < state.w_inf) == 0).any() and state.biomass.sum() > 0
    run = tc.simulate(scenario("unfished", {"forcing.resource_capacity": 0.25} | LONG))
    assert_groups_match(state.biomass, run.biomass[-1], rtol=1e-6)


def test_a_community_fished_out():
    state = tc.steady_state(trawled(9, 0.25, 50), stability=True)
    assert state.excluded.all() and state.stable
    np.testing.assert_allclose(state.resource, 0.005 * state.w_resource**-2.05)


def test_a_saddle_is_passed_over():
    case = trawled(4, 2.6, 0, LONG)
    assert_groups_match(tc.steady_state(case).biomass, tc.simulate(case).biomass[-1], rtol=1e-6)


def test_an_unconverged_state_is_never_called_steady(monkeypatch, cli):
    monkeypatch.setattr(newton, "_MAX_ITERATIONS", 0)
    outcome = cli("steady", "fished", "--set", "community.groups=5", "--set", "community.k_rmax=2",
                  "--set", "gears.trawl.effort=1.3", "-o", "state.nc")  # fmt: skip
    assert (outcome.code, outcome.out) == (1, "")
    assert "did not converge" in outcome.err


def test_the_command(cli):
    keys = ("community.k_rmax", "gears.trawl.effort")
    outcome = cli("steady", "fished", "--stability", "--sensitivity", *keys, "--json",
                  "-o", "state.nc", "--plot", "state.png")  # fmt: skip
    printed, stored = json.loads(outcome.out), tc.open_result("state.nc")
    assert printed["biomass"] == stored.biomass.values.tolist()
    assert printed["residual"] < 1e-10 and printed["stable"] is True
    assert tuple(printed["biomass_elasticity"]) == keys
    assert "Stable" in cli("steady", "fished").out
