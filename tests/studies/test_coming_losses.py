import pytest

import traitcomm as tc


def near_threshold(k_rmax):
    keys = {"community.groups": 20, "community.k_rmax": k_rmax}
    return tc.simulate(tc.load_scenario("unfished", keys))


@pytest.mark.parametrize("study", [tc.compare, tc.sheldon])
def test_studies_of_a_last_state_tell_of_the_groups_that_are_still_to_go(study):
    result = study(near_threshold(0.65), near_threshold(0.7), names=["below", "above"])
    below, above = tc.caveats(result)
    assert "LOST" not in below
    assert "1 of 20 groups gone so far, but 3 at equilibrium. Still to go: 57.5 g, 167 g." in above
