import numpy as np
import pandas as pd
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


def test_a_knife_edge_has_an_elasticity_under_either_scheme():
    key = "gears.trawl.relative_size"
    case = tc.load_scenario("fished", {"gears.trawl.selectivity": "knife_edge"})
    with pytest.warns(tc.InputWarning, match="moves in whole cells"):
        upwind = tc.steady_state(case, sensitivity=key)
    assert upwind.ssb_elasticity[0, -1] > 0.1
    smooth = tc.steady_state(case.with_values({"grid.scheme": "second_order"}), sensitivity=key)
    assert smooth.ssb_elasticity[0, -1] > 0.1


@pytest.mark.parametrize(
    ("key", "group", "wanted"),
    [
        ("species.Perch.w_mat", "Perch", -0.23),  # the gear's edge
        ("species.Zander.w_inf", "Smelt", 0.65),  # the top of the grid, and so every cell
        ("species.Perch.w_min", "Smelt", 0.0),  # the cell that eggs enter
        ("resource.w_cut", "Zander", 0.098),
    ],
)
def test_an_edge_that_moves_in_whole_cells_is_followed(key, group, wanted):
    """The wanted values are those on 800 second-order cells."""
    table = pd.DataFrame(
        [
            ("Smelt", 40, 10, 0.7, 2000, 1.5, 0.1, 2e11),
            ("Perch", 900, 120, 0.3, 200, 1.5, 0.1, 2e10),
            ("Zander", 9000, 1100, 0.2, 80, 1.3, 0.1, 1e9),
        ],
        columns=["species", "w_inf", "w_mat", "k_vb", "beta", "sigma", "erepro", "R_max"],
    )
    with pytest.warns(tc.InputWarning, match="moves in whole cells"):
        state = tc.steady_state({"species": {"table": table, "effort": 0.3}}, sensitivity=key)
    assert state.catch_rate_elasticity.sel(group=group).item() == pytest.approx(wanted, abs=0.025)
