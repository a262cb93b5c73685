import numpy as np
import pytest

import traitcomm as tc


@pytest.fixture(scope="module")
def found():
    return tc.threshold("k-rmax-sweep")


def test_the_threshold_is_where_the_book_and_a_fine_grid_put_it(found):
    assert 0.65 < found.threshold < 0.7
    assert found.search_error < 1e-3
    assert found.limit == pytest.approx(0.55, abs=0.015)
    assert found.limit_error < 0.01
    assert len(tc.plots.overview(found).axes) == 2


def test_long_runs_either_side_of_it_agree(found):
    for factor, lasts in ((0.99, True), (1.01, False)):
        keys = {"community.k_rmax": factor * float(found.threshold), "sweep": None}
        keys |= {"run.years": 4000, "run.save_every": 2000}
        biomass = tc.simulate(tc.load_scenario("k-rmax-sweep", keys)).biomass[:, found.first_lost]
        assert bool(biomass[2] > 0.9 * biomass[1]) == lasts


def test_any_key_can_be_searched_from_its_present_value():
    found = tc.threshold("fished", "gears.trawl.effort", stop=3, refine=False)
    sides = float(found.threshold) + 1.01 * float(found.search_error) * np.array([-1, 1])
    swept = tc.sweep("fished", {"gears.trawl.effort": sides.tolist()}, mode="steady")
    assert swept.coexisting.values.tolist() == [9, 8]
    assert np.isnan(found.limit)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("k-rmax-sweep", "community.k_rmax", 1), "lost already at community.k_rmax = 1"),
        (("unfished", "community.k_rmax", 0.1, 0.2), "no group is lost"),
        (("fished", "gears.trawl.effort"), "start and stop"),
        (("food-web",), "has no K_Rmax"),
    ],
)
def test_a_search_that_can_find_nothing_says_why(arguments, message):
    with pytest.raises(tc.InputError, match=message):
        tc.threshold(*arguments)
