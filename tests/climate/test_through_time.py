"""Interpolation, repeated spin-ups, and noise across restarts."""

import numpy as np
import pytest

import traitcomm as tc

pytestmark = pytest.mark.filterwarnings("error::traitcomm.InputWarning")
SMALL = tc.load_scenario("fished", {"community.groups": 3, "grid.expansion": 0.5})
MONTHLY = {2000 + month / 12: 10 + 4 * np.sin(month) for month in range(48)}


def run(keys, **arguments):
    return tc.simulate(SMALL.with_values(keys), **arguments)


@pytest.mark.parametrize("interpolation", ["hold", "linear"])
@pytest.mark.parametrize("seed", range(3))
def test_each_step_takes_the_mean_over_its_span(interpolation, seed):
    random = np.random.default_rng(seed)
    years, values = np.sort(random.choice(400, 25, replace=False)) / 100, random.uniform(0, 20, 25)
    keys = {"forcing.temperature": dict(zip(years, values, strict=True)), "run.start": seed - 1}
    keys |= {"forcing.interpolation": interpolation, "run.years": 5, "run.save_every": 0.1}
    with pytest.warns(tc.InputWarning, match="holds all the year"):
        found = run(keys).temperature
    moments = found.time.values[:, None] + (np.arange(100) + 0.5) / 1000
    held = values[(np.searchsorted(years, moments) - 1).clip(min=0)]
    wanted = held if interpolation == "hold" else np.interp(moments, years, values)
    np.testing.assert_allclose(found, wanted.mean(axis=1), rtol=1e-10)


def test_a_spin_up_repeats_its_stretch_and_ends_with_it():
    keys = {"run.dt": 1 / 12, "forcing.temperature": MONTHLY}
    keys |= {"gears.trawl.effort": {2000: 0.1, 2002: 0.9, 2003: 0.4}}
    state = None
    for start in (2002, 2001, 2002, 2001, 2002):
        state = run(keys | {"run.start": start, "run.years": 1}, initial=state)
    spun = run(keys | {"run.spin_up": 5, "run.spin_up_repeat": [2001, 2002]})
    np.testing.assert_allclose(spun.biomass, run(keys, initial=state).biomass, rtol=1e-10)


def test_seasons_that_are_averaged_away_are_told_of():
    scenario = SMALL.with_values({"forcing.temperature": MONTHLY})
    with pytest.warns(tc.InputWarning, match="has seasons, but a steady state"):
        tc.steady_state(scenario)
    with pytest.warns(tc.InputWarning, match="has seasons, but .*spin_up_repeat"):
        tc.simulate(scenario.with_values({"run.spin_up": 3}))
    with pytest.warns(tc.InputWarning, match="no effort or forcing is given for 1950 to 1951"):
        keys = {"run.spin_up": 3, "run.spin_up_repeat": [1950, 1951]}
        run(keys | {"forcing.temperature": {2000: 9, 2001: 11}})
    assert "one moment of the year" in tc.caveats(tc.simulate(scenario))[0]


def with_lean_winters(**keys):
    months = np.arange(48)
    kappa = dict(zip(2000 + months / 12, 0.01 - 0.007 * np.cos(months * np.pi / 6), strict=True))
    seasons = {"forcing.plankton.kappa": kappa, "run.dt": 1 / 12, "run.years": 4}
    return tc.load_scenario("food-web", seasons | {k.replace("__", "."): keys[k] for k in keys})


@pytest.mark.parametrize("interpolation", ["hold", "sample"])
def test_a_steady_start_under_seasons_is_that_of_their_mean(interpolation):
    scenario = with_lean_winters(run__initial="steady", forcing__interpolation=interpolation)
    wanted = tc.steady_state(tc.load_scenario("food-web", {"forcing.plankton.kappa": 0.01})).ssb
    with pytest.warns(tc.InputWarning, match="their mean"):
        np.testing.assert_allclose(tc.simulate(scenario).ssb[0], wanted, rtol=1e-6)
        np.testing.assert_allclose(tc.steady_state(scenario).ssb, wanted, rtol=1e-6)


@pytest.mark.filterwarnings("error::traitcomm.InputWarning")
def test_unfished_ssb_under_seasons_is_where_an_unfished_run_ends():
    long = with_lean_winters(species__effort=0, run__spin_up=600, run__spin_up_repeat=[2001, 2001])
    wanted = tc.simulate(long).ssb[0]
    rule = {"Trawl": {"effort": 0.5, "group": "Cod", "trigger": 2}}
    scenario = with_lean_winters(management__rules__stick=rule, management__start=2001)
    found = tc.evaluate(scenario, replicates=1)
    np.testing.assert_allclose(found.unfished_ssb[0], wanted, rtol=2e-3)
    ruled = tc.simulate(scenario)
    share = float(ruled.ssb.sel(time=2002, group="Cod") / wanted.sel(group="Cod"))
    effort = float(ruled.yearly_effort.sel(year=2002, gear="Trawl"))
    assert effort == pytest.approx(0.5 * share / 2, rel=2e-3)


NOISY = {"noise.sigma": 0.6, "noise.autocorrelation": 0.5, "noise.seed": 3}


@pytest.mark.parametrize(("years", "clocked"), [(1, False), (2.5, True)])
def test_short_noisy_runs_each_started_from_the_last_equal_one_of_forty_years(years, clocked):
    state = None
    for start in np.arange(0, 40, years):
        keys = {"run.years": years, "run.save_every": years, "run.start": 1990 + start * clocked}
        state = run(NOISY | keys, initial=state)
    whole = run(NOISY | {"run.years": 40})
    np.testing.assert_allclose(state.biomass[-1], whole.biomass[-1], rtol=1e-10)


def test_a_restart_from_the_middle_goes_on_from_there_and_can_be_run_again(tmp_path):
    tc.save_result(run(NOISY | {"run.years": 9}), tmp_path / "whole.nc")
    whole = tc.open_result(tmp_path / "whole.nc")
    rest = run(NOISY | {"run.years": 5}, initial=whole.sel(time=4))
    np.testing.assert_allclose(rest.biomass, whole.biomass[4:], rtol=1e-10)
    np.testing.assert_array_equal(tc.simulate(rest).biomass, rest.biomass)


def test_a_stored_restart_that_names_no_noise_begins_its_series_afresh():
    keys = NOISY | {"run.years": 3}
    stored = tc.load_scenario(run(keys, initial=run(keys))).to_dict()
    del stored["run"]["initial"]["noise"]
    again, first = tc.simulate(stored), run(keys)
    ceiling = tc.load_scenario(first).derived.r_max
    factors = (x.recruitment * (1 / x.egg_production + 1 / ceiling) for x in (again, first))
    np.testing.assert_allclose(*factors, rtol=1e-10)


@pytest.mark.parametrize(
    ("temperature", "effort", "start", "said"),
    [
        ({1990: 8, 2000: 12}, 0.4, 0, "temperature: its table covers 1990 .* first value holds"),
        ({0: 8, 30: 12}, {1990: 0.2, 1995: 0.4}, None, "temperature: .* from 1990 .* last value"),
        ({1990: 8, 1995: 12}, {0: 0.2, 20: 0.4}, None, "trawl.effort: its table covers 0 to 20"),
        (10, {300: 0.5}, None, "trawl.effort: has no effect"),
    ],
)
@pytest.mark.parametrize("study", [tc.simulate, tc.steady_state])
def test_a_run_wholly_outside_a_table_says_so(temperature, effort, start, said, study):
    keys = {"forcing.temperature": temperature, "gears.trawl.effort": effort}
    keys |= {} if start is None else {"run.start": start, "run.years": 5}
    with pytest.warns(tc.InputWarning, match=said) as caught:
        study(tc.load_scenario("fished", keys | {"grid.tolerance": 0.2}))
    assert len(caught) == 1
