"""The four examples of the manual do what it says."""

import numpy as np
import pytest

import traitcomm as tc

SMALL = {"community.groups": 5, "grid.expansion": 0.3, "run.years": 10}


def fished(extensions=(), **keys):
    return tc.load_scenario("fished", SMALL | keys, extensions=extensions)


def test_they_are_short(examples):
    assert sorted(examples) == ["allee", "carrion", "refuge", "season"]
    assert all(len(path.read_text("utf-8").splitlines()) < 25 for path in examples.values())


def test_a_refuge_saves_small_fish_and_diet_still_balances(examples):
    result = tc.simulate(fished(examples["refuge"]))
    plain, rates, diet = tc.rates(fished(), 0), tc.rates(result, 0), tc.diet(result, 0)
    largest = plain.w > 1e3  # prey of fish too large to miss the hidden ones
    spared = (rates.predation_mortality / plain.predation_mortality).isel(group=-1)
    assert (abs(spared[plain.w < 1] - 0.5) < 0.1).all() and (spared[largest][:3] > 0.99).all()
    deaths = (rates.predation_mortality * rates.abundance * rates.w * rates.dw).sum("w")
    np.testing.assert_allclose(diet.flow.sum("group"), deaths, rtol=1e-9)
    eaten = diet.diet.sum("prey") + diet.resource_diet
    np.testing.assert_allclose(eaten, rates.consumption, rtol=1e-8)


def test_under_an_allee_effect_a_rare_group_does_not_come_back(examples):
    scenario = fished(examples["allee"], **{"run.years": 100})
    healthy = tc.steady_state(scenario)
    rare = healthy.assign(abundance=healthy.abundance * np.array([1, 1, 1e-6, 1, 1])[:, None])
    assert not healthy.excluded[2] and not tc.steady_state(fished(), initial=rare).excluded[2]
    assert tc.steady_state(scenario, initial=rare).excluded[2]
    assert tc.simulate(scenario, initial=rare).biomass[-1, 2] < 1e-12


def test_a_season_moves_recruits_within_the_year(examples):
    keys = {"run.dt": 0.05, "run.save_every": 0.05, "run.years": 2, "run.start": 1990}
    result = tc.simulate(fished(examples["season"], **keys))
    r_max = tc.load_scenario(result).derived.r_max
    factor = result.recruitment * (1 / result.egg_production + 1 / r_max)
    np.testing.assert_allclose(factor[:20].mean("time"), 1, rtol=1e-9)
    assert (factor[:20].idxmax("time") == 1990.25).all()
    np.testing.assert_allclose(tc.rates(result, 1991.25).recruitment, result.recruitment[25])
    assert "season depends on time" in tc.caveats(result)[0]
    with pytest.warns(tc.InputWarning, match="season reads the time, which is held at 1992"):
        tc.steady_state(tc.load_scenario(result))


@pytest.mark.parametrize("scheme", ["upwind", "second_order"])
def test_steady_carrion_balances(examples, scheme):
    state = tc.steady_state(fished(examples["carrion"], **{"grid.scheme": scheme}))
    eaten, discards = tc.diet(state).other_flow.sum(), 0.3 * state.catch_rate.sum()
    assert 0.1 < eaten / discards < 0.99
    np.testing.assert_allclose(eaten + 4 * state.carrion, discards, rtol=1e-9)


@pytest.mark.parametrize(("scheme", "order"), [("upwind", 1), ("second_order", 2)])
def test_carrion_in_a_run_balances_to_the_order_of_the_scheme(examples, scheme, order):
    start, misses = tc.steady_state(fished(**{"grid.scheme": scheme})), []
    for dt in (0.01, 0.005):
        keys = {"grid.scheme": scheme, "run.years": 0.5, "run.dt": dt, "run.save_every": dt}
        run = tc.simulate(fished(examples["carrion"], **keys), initial=start)
        hungry = (1 - run.feeding_level) * run.abundance * run.dw
        searched = (300 * run.w**0.8 * (run.w > 10) * hungry).sum(("group", "w"))
        lost = ((4 + searched) * run.carrion).integrate("time")
        misses.append(abs(float((run.carrion[-1] + lost) / (0.3 * run.catch.sum())) - 1))
    assert misses[1] < 1e-3 and misses[0] / misses[1] > 0.9 * 2**order
