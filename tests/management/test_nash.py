"""The Nash point, checked by steady states that know nothing of the search."""

import numpy as np
import pytest

import traitcomm as tc
from traitcomm._studies.nash.game import Game, Play

TWO_GEARS = {
    "gears.small": {"effort": 0.2, "w_inf_range": [0, 2000], "min_landing_weight": 5.0},
    "gears.large": {"effort": 0.2, "w_inf_range": [2000, 1e9]},
    "grid.expansion": 0.25,
}


def landings(scenario, efforts):
    keys = {scenario.effort_key(gear): float(effort) for gear, effort in efforts.items()}
    state = tc.steady_state(scenario.with_values(keys))
    return state.get("gear_landings_rate", state.gear_catch_rate).sum("group")


@pytest.mark.parametrize(("name", "keys"), [("managed", {}), ("unfished", TWO_GEARS)])
def test_no_gear_gains_from_more_or_less(name, keys):
    found = tc.nash(tc.load_scenario(name, keys))
    scenario = tc.load_scenario(name, keys | {"management": None})
    efforts = found.effort.to_series().to_dict()
    there = landings(scenario, efforts)
    assert found.found
    np.testing.assert_allclose(found.gear_yield, there, rtol=1e-6)
    for gear, effort in efforts.items():
        for factor in (0.5, 0.9, 0.99, 1.01, 1.1, 2):
            changed = landings(scenario, efforts | {gear: factor * effort})
            assert changed.sel(gear=gear) < there.sel(gear=gear)
    gear = next(iter(efforts))
    curve = tc.msy(scenario, gear=gear, points=9)
    assert float(found.fmsy.sel(gear=gear)) == pytest.approx(float(curve.fmsy), rel=2e-3)


def test_a_yield_without_a_peak_is_said_to_have_none():
    with pytest.warns(tc.InputWarning, match="trawl has no peak up to an effort of 0.01"):
        found = tc.nash("fished", max_effort=0.01)
    assert not found.found
    assert found.effort.isnull().all() and found.fmsy.isnull().all()


def test_a_game_without_a_nash_point_leaves_a_gain():
    class Chase(Game):
        """The first gear does best at the second's effort, and the second far from the first's."""

        def __init__(self):
            self.lands, self._unit, self.most = np.ones(2, bool), np.ones(2), np.full(2, 16.0)

        def play(self, effort, near=None):
            x, y = np.log(effort)
            far = np.exp(-((y - 1) ** 2)) * (1 - np.tanh(x)) + np.exp(-((y + 1) ** 2)) * (
                1 + np.tanh(x)
            )
            return Play(effort, np.array([np.exp(-((x - y) ** 2) / 9), far**4]), None)

    assert Chase().search()[1].max() > 1e-3


def test_a_scenario_without_gears_is_refused():
    with pytest.raises(tc.InputError, match="has no gears"):
        tc.nash("unfished")
