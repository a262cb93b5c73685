"""Discards, balanced harvesting and selectivity from a table."""

import numpy as np
import pandas as pd
import pytest

import traitcomm as tc
from traitcomm._model.build import build_model
from traitcomm._model.schedule import run_schedule
from traitcomm._solve.twin import Twin

SCHEMES = ["upwind", "second_order"]


def trawled(scheme="upwind", years=10, **gear):
    keys = {f"gears.trawl.{key}": value for key, value in gear.items()}
    return tc.load_scenario("fished", {"run.years": years, "grid.scheme": scheme} | keys)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_survivors_lessen_the_effort(scheme):
    run = tc.simulate(trawled(scheme, effort=1.0, discard_share=0.4, discard_survival=0.25))
    same = tc.simulate(trawled(scheme, effort=0.9))
    np.testing.assert_allclose(run.biomass, same.biomass, rtol=1e-10)
    np.testing.assert_allclose(run.landings, same.catch * 0.6 / 0.9, rtol=1e-10)
    np.testing.assert_allclose(run.discards, same.catch * 0.3 / 0.9, rtol=1e-10)
    np.testing.assert_allclose(run.landings_rate, same.catch_rate * 0.6 / 0.9, rtol=1e-10)


def test_fish_under_the_landing_length_are_not_landed():
    keys = {"gears.Trawl.Cod.min_landing_length": 60, "gears.Line.effort": 0, "run.years": 5}
    run = tc.simulate(tc.load_scenario("food-web", keys | {"run.save_every": 0.1}))
    cod = run.sel(group="Cod")
    legal = cod.w >= 0.009 * 60**3.03
    wanted = (cod.fishing_mortality * cod.abundance * cod.w * cod.dw * legal).sum("w")
    np.testing.assert_allclose(cod.landings_rate, wanted, rtol=1e-10)
    np.testing.assert_allclose(cod.landings[1:], 0.1 * wanted[1:], rtol=1e-10)
    assert (cod.discards[1:] > 0).all()
    np.testing.assert_allclose(run.landings.sel(group="Sprat"), run.catch.sel(group="Sprat"))


def test_a_sweep_sums_landings_over_the_times_that_it_skips():
    scenario = trawled(min_landing_weight=500.0)
    keep = ["landings", "discards"]
    swept = tc.sweep(scenario, {"gears.trawl.effort": [0.3, 0.6]}, keep=keep, times="last")
    run = tc.simulate(scenario.with_values({"gears.trawl.effort": 0.6}))
    catch = run.catch.sum("time")  # Discards are a difference, so they round as this does.
    for name in keep:
        assert (abs(swept[name][1] - run[name].sum("time")) < 1e-13 * catch).all()


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("balance", ["production", "productivity"])
def test_balanced_fishing_follows_production(balance, scheme):
    scenario = trawled(scheme, 1, balance=balance, selectivity="knife_edge", size=10.0, effort=0.2)
    scenario = scenario.with_values({"gears.trawl.min_landing_weight": 100, "grid.expansion": 0.3})
    run = tc.simulate(scenario)
    end = run.isel(time=-1)
    weight = end.growth * (end.abundance * end.w if balance == "production" else 1 / end.w)
    ratios = (end.fishing_mortality / weight).where((end.w > 12) & (weight > 0))
    assert float(ratios.max() / ratios.min()) == pytest.approx(1, rel=1e-9)
    removed = (run.fishing_mortality * run.abundance * run.w * run.dw).sum("w")
    np.testing.assert_allclose(run.catch_rate, removed, rtol=1e-9)
    np.testing.assert_allclose(tc.rates(run).fishing_mortality, end.fishing_mortality, rtol=1e-9)
    plain = tc.simulate(scenario.with_values({"gears.trawl.balance": "none"}))
    assert float(run.catch_rate[0].sum()) == pytest.approx(float(plain.catch_rate[0].sum()))
    model = build_model(scenario)
    twin = Twin(model, run_schedule(scenario, model)).run(scenario._timeline, ("catch", "landings"))
    np.testing.assert_allclose(run.catch, twin["catch"], rtol=1e-8)
    np.testing.assert_allclose(run.landings, twin["landings"], rtol=1e-8)


def test_a_balanced_steady_state_is_where_a_run_ends():
    keys = {"gears.Trawl.balance": "production", "gears.Trawl.discard_share": 0.1, "run.years": 400}
    scenario = tc.load_scenario("food-web", keys)
    steady, run = tc.steady_state(scenario, stability=True), tc.simulate(scenario).isel(time=-1)
    assert steady.stable
    np.testing.assert_allclose(steady.gear_catch_rate, run.gear_catch_rate, rtol=1e-5)
    np.testing.assert_allclose(steady.landings_rate, run.landings, rtol=1e-5)


@pytest.mark.parametrize("gear", [{"balance": "production"}, {"min_landing_weight": 300.0}])
def test_msy_is_of_the_fishing_that_acts_and_of_landings(gear):
    curve = tc.msy(trawled(**gear), max_effort=0.4, points=3)
    steady = tc.steady_state(trawled(effort=0.2, **gear))
    wanted = steady.get("landings_rate", steady.catch_rate)
    np.testing.assert_allclose(curve.group_yield.sel(effort=0.2), wanted, rtol=1e-6)


def test_a_table_of_the_sigmoid_is_the_sigmoid(tmp_path):
    wanted = tc.simulate(trawled(size=200.0))
    w = wanted.w.values
    table = pd.DataFrame({"w": w, "selectivity": 1 / (1 + (w / 200) ** -3)})
    table.to_csv(tmp_path / "s.csv", sep=";", decimal=",", index=False)
    run = tc.simulate(trawled(table=str(tmp_path / "s.csv")))
    (tmp_path / "s.csv").unlink()
    np.testing.assert_allclose(tc.simulate(run).catch, wanted.catch, rtol=1e-9)


def test_a_table_by_group_holds_its_ends():
    table = pd.DataFrame({"8": [0, 1], "note": ["a", "b"], "7": [0, 0.5], "w": [10, 100]})
    with pytest.warns(tc.InputWarning, match='"note": holds no numbers'):
        fishing = tc.simulate(trawled(table=table, effort=2.0)).fishing_mortality.isel(time=0)
    assert fishing.sel(w=500, method="nearest").values.tolist() == [0] * 7 + [1, 2]
    assert not fishing.sel(w=slice(0, 10)).any()


def test_a_food_web_takes_a_table_with_discards():
    table = pd.DataFrame({"w": [100, 1000], "Cod": [0, 0.5]})
    keys = {"arrays.selectivity.Line": table, "species.effort": 0.0, "gears.Line.effort": 1.0}
    keys |= {"gears.Line.discard_share": 1, "gears.Line.discard_survival": 0.5, "run.years": 1}
    run = tc.simulate(tc.load_scenario("food-web", keys))
    assert run.fishing_mortality.sel(group="Cod").sel(w=2000, method="nearest")[0] == 0.25
    assert not run.landings.any()
