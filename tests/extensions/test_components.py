"""Components against closed forms and against mizer."""

import json
from pathlib import Path

import numpy as np
import pytest
from references import scenario

import traitcomm as tc

SMALL = {"community.groups": 3, "grid.expansion": 0.4, "run.years": 4}


@tc.component(start=[0.1, 3.0], units="g m-2")
def weed(amount, state, rate=0.05, ceiling=(1.0, 2.0)):
    return rate * amount, rate * amount / ceiling


def weedy(keys=None):
    return tc.load_scenario("fished", SMALL | (keys or {}), extensions=weed)


@pytest.mark.parametrize(("scheme", "order"), [("upwind", 1), ("second_order", 2)])
def test_logistic_growth_at_the_order_of_the_scheme(scheme, order):
    ceiling, start = np.array([1, 2]), np.array([0.1, 3])
    exact = ceiling / (1 + (ceiling / start - 1) * np.exp(-4))
    keys = {"grid.scheme": scheme, "extensions.weed.rate": 1}
    coarse, fine = (tc.simulate(weedy(keys | {"run.dt": dt})).weed for dt in (0.02, 0.01))
    assert fine.dims == ("time", "weed_part") and fine.units == "g m-2"
    np.testing.assert_allclose((coarse[-1] - exact) / (fine[-1] - exact), 2**order, rtol=0.05)


def test_its_equilibrium_eigenvalue_and_elasticity():
    keys = {"extensions.weed.rate": 0.01}
    state = tc.steady_state(weedy(keys), stability=True, sensitivity="gears.trawl.effort")
    np.testing.assert_allclose(state.weed, [1, 2], rtol=1e-9)
    assert float(state.eigenvalue_real[0]) == pytest.approx(-0.01, rel=1e-3)
    started = tc.simulate(weedy(keys | {"run.initial": "steady"}))
    np.testing.assert_allclose(started.weed[0], [1, 2], rtol=1e-9)


def test_one_that_runs_out_has_a_steady_state(examples):
    keys = SMALL | {"extensions.carrion.start": 0.01}
    state = tc.steady_state(tc.load_scenario("unfished", keys, extensions=examples["carrion"]))
    assert abs(state.carrion) < 1e-15


@pytest.mark.parametrize(("start", "death", "rate"), [(0, 0.2, 0.3), (1, 0.52, -0.02)])
def test_one_that_is_absent_has_its_eigenvalue(start, death, rate):
    jelly = tc.component(start, name="jelly")(lambda x, state: (0.5 * x, death + 0.25 * x))
    sea = tc.load_scenario("fished", SMALL, extensions=jelly)
    state = tc.steady_state(sea, stability=True)
    assert float(state.eigenvalue_real[0]) == pytest.approx(rate, rel=1e-5)
    assert bool(state.stable) == (rate < 0)
    assert 0 <= tc.simulate(sea, initial=state).jelly[0] < 1e-10


@pytest.mark.parametrize(("growth", "said"), [(0.05, "invader still rises by 4.9%"), (-0.2, "")])
def test_a_run_has_not_settled_while_one_moves_unless_it_has_run_out(growth, said):
    invader = tc.component(1e-12, name="invader")(lambda x, state: ((0.2 + growth) * x, 0.2))
    run = tc.simulate(tc.load_scenario("fished", SMALL | {"run.years": 200}, extensions=invader))
    notes = " ".join(tc.caveats(run))
    assert said in notes and bool(notes) == bool(said)


def test_a_restart_names_what_it_passes_over():
    earlier = tc.simulate(weedy())
    with pytest.warns(tc.InputWarning, match="weed.start: has no effect"):
        tc.simulate(weedy({"extensions.weed.start": [5, 5]}), initial=earlier)
    with pytest.warns(tc.InputWarning, match="has weed, which this scenario leaves out"):
        tc.simulate(tc.load_scenario("fished", SMALL), initial=earlier)


def test_a_restart_and_a_spin_up_go_on_from_the_amount(examples, tmp_path):
    whole = tc.load_scenario("fished", SMALL, extensions=[examples["carrion"], weed])
    half = whole.with_values({"run.years": 2})
    tc.save_result(tc.simulate(half), tmp_path / "half.nc")
    for keys in ({"run.initial": str(tmp_path / "half.nc")}, {"run.spin_up": 2}):
        later = tc.simulate(half.with_values(keys))
        for name in ("carrion", "weed", "biomass"):
            np.testing.assert_allclose(later[name][-1], tc.simulate(whole)[name][-1], rtol=1e-10)


@pytest.mark.parametrize(
    ("name", "found", "message"),
    [
        ("mud", 1.0, "mud must return two values"),
        ("mud", (-1, 0), "at time 0, the extension mud gave gain = -1"),
        ("mud", (np.ones(3), 0), r"gain the shape \(3,\), where it must be one number"),
        ("resource", (1, 1), "rename it"),
        ("r0", (1, 1), "rename it"),
    ],
)
def test_mistakes_are_named(name, found, message):
    component = tc.component(name=name)(lambda amount, state: found)
    with pytest.raises(tc.TraitcommError, match=message):
        tc.simulate(tc.load_scenario("fished", SMALL, extensions=component))


@tc.modifier("mortality")
def crowding(mortality, state):
    season = 1 + np.sin(2 * np.pi * state.time)
    return mortality + season * (state.biomass / state.biomass.sum())[:, None] * (state.w > 5)


@tc.component(start=1e9, clearance=lambda state: 2e-10 * state.w**0.7)
def offal(amount, state):
    return 0.5 * state.catch_rate.sum(), 2.0


@pytest.mark.parametrize("extension", [crowding, offal], ids=lambda each: each.name)
def test_the_same_change_in_mizer(extension):
    path = Path(__file__).parents[1] / "reference" / "five-extended.json"
    wanted = json.loads(path.read_text("utf-8"))[extension.name]
    plain = scenario("five-species", {"run.years": 20, "run.save_every": 5})
    result = tc.simulate(tc.load_scenario(plain, extensions=extension))
    for name, values in wanted.items():
        np.testing.assert_allclose(result[name], values, rtol=1e-9)
    assert abs(result.biomass / tc.simulate(plain).biomass - 1).max() > 0.05


def test_a_component_can_gather_the_discards_of_a_modified_gear():
    heap = tc.component(name="heap")(lambda amount, state: (state.discard_rate.sum(), 1))
    wider = tc.modifier("selectivity", name="wider")(lambda given, state: given**0.5)
    keys = {"gears.Trawl.Cod.min_landing_length": 60}
    state = tc.steady_state(tc.load_scenario("food-web", keys, extensions=[heap, wider]))
    discards = float((state.catch_rate - state.landings_rate).sum())
    assert discards > 0 and float(state.heap) == pytest.approx(discards, rel=1e-9)
