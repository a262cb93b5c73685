"""Thermal ranges and depth realms."""

import dataclasses

import numpy as np
import pytest
from climates import POWER_LAW, REALMS, SURFACE, assert_as_thermizer, ranged
from food_webs import five

import traitcomm as tc
from traitcomm._model.build import build_model
from traitcomm._model.schedule import run_schedule
from traitcomm._solve.engine import Engine
from traitcomm._solve.stepping import integrate
from traitcomm._solve.twin import Twin

pytestmark = pytest.mark.filterwarnings("error::traitcomm.InputWarning")
CASES = {
    "range": {"temperature": SURFACE},
    "feeding": {"temperature": SURFACE, "range_acts_on": "feeding"},
    "metabolism": {"temperature": SURFACE, "range_acts_on": "metabolism"},
    "realms": {"realms": REALMS},
    "plankton": {"realms": REALMS, "plankton": POWER_LAW},
}


@pytest.mark.parametrize("case", CASES)
def test_runs_match_thermizer(case):
    assert_as_thermizer(tc.simulate(ranged(CASES[case])), case)


@pytest.mark.parametrize("scheme", ["upwind", "second_order"])
def test_the_engine_is_its_twin(scheme):
    keys = {"grid.scheme": scheme, "grid.cells": 30, "run.years": 2}
    scenario = ranged(CASES["plankton"] | {"interpolation": "linear"}, keys)
    model = build_model(scenario)
    model = dataclasses.replace(model, terms={"external_food": 0.3 * model.guilds.max_intake})
    schedule, timeline = run_schedule(scenario, model), scenario._timeline
    compiled, plain = (
        integrate(Engine(model, schedule), timeline),
        Twin(model, schedule).run(timeline),
    )
    for name in ("catch", "recruitment", "feeding_level", "resource"):
        np.testing.assert_allclose(compiled[name], plain[name], rtol=1e-7, err_msg=name)


def test_realms_are_labelled_in_results_sweeps_and_steady_states(tmp_path):
    scenario = ranged(CASES["plankton"], {"run.years": 2})
    tc.save_result(tc.simulate(scenario), tmp_path / "run.nc")
    run = tc.open_result(tmp_path / "run.nc")
    np.testing.assert_allclose(run.temperature.sel(realm="deep"), [5, 5.2, 5.4])
    np.testing.assert_array_equal(tc.simulate(run).biomass, run.biomass)
    np.testing.assert_allclose(tc.rates(run, 2001).growth, run.growth.sel(time=2001), rtol=1e-10)
    swept = tc.sweep(
        scenario, {"species.Flatfish.temp_max": [17, 25]}, keep=["biomass", "temperature"]
    )
    np.testing.assert_array_equal(swept.biomass[0], run.biomass)
    assert swept.realm.values.tolist() == ["surface", "deep"]
    later = scenario.with_values({"run.start": 2002, "run.years": 0.9, "run.save_every": 0.9})
    steady = tc.steady_state(scenario)
    np.testing.assert_allclose(tc.simulate(later, initial=steady).biomass[-1], steady.biomass, 1e-6)


def test_trait_groups_have_ranges_and_realms_of_their_own():
    realms = {"warm": {"temperature": 18, "share": {"0": 1, "1": 0}}, "cold": {"temperature": 6}}
    keys = {"community.groups": 3, "run.years": 1}
    plain = tc.rates(tc.load_scenario("unfished", keys))
    warmed = tc.rates(tc.load_scenario("unfished", keys | {"forcing.realms": realms}))
    by_q10 = [2**0.8, 2**-0.4, (2**0.8 + 2**-0.4) / 2]
    np.testing.assert_allclose((warmed.clearance / plain.clearance)[:, 50], by_q10)
    keys |= {"community.temp_min": [0, 6, 0], "community.temp_max": [6, 20, 9]}
    keys |= {"forcing.response": "thermal_range", "forcing.temperature": 6}
    ends = tc.rates(tc.load_scenario("unfished", keys))
    np.testing.assert_allclose((ends.clearance / plain.clearance)[:, 50], [0, 0, 1], atol=1e-3)
    np.testing.assert_allclose((ends.metabolism / plain.metabolism)[:2, 50], [1, 0])


def test_a_fish_out_of_its_range_is_told_of_only_where_it_lives():
    hot = {"hot": {"temperature": {2000: 10, 2003: 16.5}, "share": {"Large gadoid": 0}}}
    scenario = ranged({"realms": hot | {"deep": {"temperature": 5}}})
    tc.simulate(scenario)
    told = r'above temp_max for Large gadoid in "hot" \(first at 2003\).*no metabolism'
    with pytest.warns(tc.InputWarning, match=told):
        tc.simulate(scenario.with_values({"forcing.realms.hot.share.Large gadoid": 0.1}))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"forcing.realms.deep.share.Flatfish": 0.5}, "shares of Flatfish at 0.001 g sum to 1.5"),
        ({"forcing.realms.deep.share.Flatfsh": 0.5}, 'deep.share: .*Did you mean "Flatfish"'),
        ({"forcing.realms.deep.share.Dogfish": 50}, "must be from 0 to 1"),
        ({"forcing.realms": None}, "needs forcing.temperature"),
        ({"species.Dogfish.temp_min": "NA"}, "of Dogfish: .* needs both"),
        ({"species.Dogfish.temp_max": 297}, "4 to 297 is no range in °C"),
    ],
)
def test_mistakes_are_refused(keys, message):
    with pytest.raises(tc.InputError, match=message):
        tc.simulate(ranged(CASES["realms"], keys))


def test_keys_of_the_other_response_are_told_of():
    with pytest.warns(tc.InputWarning, match="q10: has no effect"):
        ranged(CASES["range"] | {"q10": 3})
    with pytest.warns(tc.InputWarning, match="temp_max have no effect"):
        tc.simulate(five({"physiology.temp_max": 20, "run.years": 1}))
