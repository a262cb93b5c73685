import numpy as np
import pytest
from references import scenario

import traitcomm as tc

TRAIT_KEYS = (
    "community.k_rmax", "community.mu0", "gears.trawl.effort", "gears.trawl.relative_size",
    "physiology.beta", "physiology.sigma", "physiology.f0", "physiology.n", "physiology.eps_r",
    "resource.kappa", "resource.rate", "forcing.resource_capacity",
)  # fmt: skip


@pytest.mark.parametrize(
    ("name", "changes", "keys"),
    [
        ("trawl", {"community.groups": 7}, TRAIT_KEYS),
        ("trawl", {"community.groups": 7, "grid.scheme": "second_order"}, TRAIT_KEYS[:6]),
        ("large-fish", {}, ("community.k_rmax", "physiology.eta_m")),
        ("five-species", {}, ("resource.kappa", "species.effort.Otter")),
    ],
)
def test_elasticities_match_central_differences(name, changes, keys):
    case, step = scenario(name, changes), 1e-5
    state = tc.steady_state(case, sensitivity=keys)
    for key in keys:
        lower, upper = (
            tc.steady_state(case.with_values({key: case.value(key) * (1 + change)}))
            for change in (-step, step)
        )
        for output in ("biomass", "ssb", "catch_rate"):
            slope = (upper[output] - lower[output]) / (2 * step)
            wanted = slope / state[output].where(state[output] > 0)
            found = state[f"{output}_elasticity"].sel(key=key)
            np.testing.assert_allclose(found, wanted, rtol=1e-4, atol=1e-5, err_msg=key)


def test_biomass_is_proportional_to_kappa():
    state = tc.steady_state("unfished", sensitivity="resource.kappa")
    np.testing.assert_allclose(state.biomass_elasticity, 1, atol=1e-6)


def test_a_derived_value_has_an_elasticity():
    derived = tc.steady_state("unfished", sensitivity="physiology.gamma")
    given = scenario("unfished", {"physiology.gamma": 1877.3018431})
    wanted = tc.steady_state(given, sensitivity="physiology.gamma").biomass_elasticity
    np.testing.assert_allclose(derived.biomass_elasticity, wanted, atol=1e-6)


@pytest.mark.parametrize(
    ("key", "cause"),
    [("community.groups", "a count"), ("title", "not a number"), ("community.krmax", "k_rmax")],
)
def test_keys_without_one(key, cause):
    with pytest.raises(tc.InputError, match=cause):
        tc.steady_state("unfished", sensitivity=key)


def test_a_knife_edge_has_an_elasticity_under_the_second_order_scheme_alone():
    key = "gears.trawl.relative_size"
    case = tc.load_scenario("fished", {"gears.trawl.selectivity": "knife_edge"})
    with pytest.warns(tc.InputWarning, match="moves in whole cells"):
        tc.steady_state(case, sensitivity=key)
    smooth = tc.steady_state(case.with_values({"grid.scheme": "second_order"}), sensitivity=key)
    assert smooth.ssb_elasticity[0, -1] > 0.1
