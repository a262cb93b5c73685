"""A key that is set either changes the model, or draws a warning that says what is in its way."""

import dataclasses
import shutil
import warnings

import numpy as np
import pandas as pd
import pytest
from food_webs import five, five_tables

import traitcomm as tc
from traitcomm._model.build import build_model
from traitcomm._model.schedule import run_schedule
from traitcomm._scenario.examples import FOLDER
from traitcomm._scenario.species.columns import BIOLOGY, FISHING

GIVEN = five_tables()["table"].assign(h=30.0, ks=3.0, gamma=5e-11)


def heard(call, *arguments, **options):
    """What a call gives, and the warnings that it draws."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(*arguments, **options), [str(one.message) for one in caught]


def arrays(scenario):
    """What a solver is given, gathered otherwise than by the product's own digest."""
    model = build_model(scenario)
    schedule = run_schedule(scenario, model)
    parts = [model, *filter(dataclasses.is_dataclass, vars(model).values())]
    found = [getattr(part, field.name) for part in parts for field in dataclasses.fields(part)]
    found += [*model.dense_kernels(), *model.terms.values(), schedule.effort]
    found += [*schedule.factors.values(), len(model.attachments)]
    return [value for value in found if isinstance(value, np.ndarray | float | int)]


def numeric_keys(section, above=""):
    for name, field in type(section).model_fields.items():
        value, key = getattr(section, name), above + (field.alias or name)
        if hasattr(type(value), "model_fields") and name not in ("run", "grid", "calibration"):
            yield from numeric_keys(value, f"{key}.")
        elif isinstance(value, int | float) or "float" in str(field.annotation):
            yield key


def random_community(random):
    keys = {
        "community.groups": 3,
        "gears.trawl.selectivity": random.choice(["sigmoid", "knife_edge", "gillnet"]),
        "physiology.gamma": random.choice([None, 2000.0]),
        "physiology.egg_ratio": random.choice([1e-9, 1e-3]),
    }
    scenario = tc.load_scenario("fished", keys)
    return scenario, list(numeric_keys(scenario.gears["trawl"], "gears.trawl."))


def random_web(random):
    extra = {"h": 30, "ks": 3, "gamma": 5e-11, "z0": 0.1, "age_mat": 2, "z_ext": 0.1, "f0": 0.5}
    table = five_tables()["table"]
    table = table.assign(**{name: value for name, value in extra.items() if random.random() < 0.5})
    relation = random.choice(["beverton_holt", "none"])
    keys = {"grid.cells": 30, "physiology.stock_recruitment": relation}
    keys["resource.dynamics"] = random.choice(["semichemostat", "constant"])
    owners = {"species.Flatfish": BIOLOGY | FISHING, "physiology": BIOLOGY}
    owners |= dict.fromkeys(("gears.Seine", "gears.Otter.Flatfish"), FISHING)
    own = [f"{owner}.{name}" for owner, all_ in owners.items() for name in all_ if all_[name].rule]
    return five(keys, table=table), list(random.choice(own, 30, replace=False))


@pytest.mark.filterwarnings("ignore::traitcomm.InputWarning")
@pytest.mark.parametrize("seed", range(8))
def test_any_numeric_key_changes_the_model_or_draws_a_warning(seed):
    random = np.random.default_rng(seed)
    scenario, keys = (random_community, random_web)[seed % 2](random)
    shared = {"forcing.temperature": random.choice([None, 14.0]), "run.years": 3}
    scenario = scenario.with_values(shared | {"noise.sigma": random.choice([0, 0.3])})
    before, outcomes = arrays(scenario), set()
    for key in (*keys, *numeric_keys(scenario)):
        old = scenario.value(key, derived=True)
        old = None if old == np.inf else old
        new = old + 1 if isinstance(old, int) else (old or 0.4) * random.choice([0.8, 1.02, 1.2])
        try:
            changed, said = heard(scenario.with_values, {key: new})
            after, said_in_building = heard(arrays, changed)
        except tc.InputError:
            continue
        same = len(before) == len(after) and all(
            np.shape(x) == np.shape(y) and np.allclose(x, y, 1e-12, 0)
            for x, y in zip(before, after, strict=True)
        )
        assert not same or "no effect" in str(said + said_in_building), (key, old, new)
        # No trial raises a false alarm. An idle w_inf is still a label in the Model.
        assert same or key.endswith("w_inf") or "no effect" not in str(said), (key, old, new, said)
        outcomes.add(same)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"physiology.f0": 0.5}, "h and gamma are given"),
        ({"species.Flatfish.fc": 0.1}, "h and ks are given"),
        ({"species.Flatfish.age_mat": 3}, "h is given"),
        ({"species.Flatfish.d": -0.2}, "z_ext is 0"),
        ({"species.Flatfish.ppmr_min": 3}, 'pred_kernel_type is "lognormal"'),
        ({"physiology.sigma": 1}, "every species has its own"),
        ({"forcing.q10": 3}, "no forcing.temperature is given"),
        ({"noise.seed": 3}, "noise.sigma is 0"),
        ({"gears.Seine.knife_edge_size": 10.05}, "it moves no edge past a cell"),
        (
            {"gears.Seine.effort": {2000: 1}, "run.start": 0},
            "the table's years lie outside the run",
        ),
    ],
)
def test_the_warning_names_what_is_in_the_way(keys, reason):
    (said,) = heard(five, keys, table=GIVEN)[1]
    assert said.startswith(f"{next(iter(keys))}: has no effect, since {reason}")


def test_a_sweep_warns_once_and_not_of_a_key_that_it_wakes():
    table = GIVEN.assign(l_inf=[99, None, None, None, None])
    scenario, (mismatch,) = heard(five, {"run.years": 1}, table=table)
    assert "l_inf" in mismatch
    keys = {"physiology.f0": [0.5, 0.6, 0.7], "species.Dogfish.w_max": [5000, 5100]}
    cut, idle = heard(tc.sweep, scenario, keys)[1]
    assert "cuts off" in cut and idle.startswith("physiology.f0: has no effect, since h and gamma")
    warming = {"extends": "unfished", "run": {"years": 1}, "forcing": {"q10": 3}}
    assert heard(tc.sweep, warming, {"forcing.temperature": [10, 12]})[1] == []
    (said,) = heard(tc.sweep, warming, {"community.k_rmax": [0.1, 0.2]})[1]
    assert said.startswith("forcing.q10: has no effect")


def test_the_bundled_scenarios_draw_no_warning_even_as_a_users_own(cli):
    shutil.copytree(FOLDER, "mine")
    for path in FOLDER.glob("*.toml"):
        assert cli("show", f"mine/{path.name}").err == "", path.name
    written_out = tc.load_scenario("food-web").to_dict()
    assert heard(tc.load_scenario, written_out)[1] == []


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ({"gears.Otter.Flatfish.catchability": 3}, {"gears.otter.catchability": 0}),
        ({"gears.Otter.Flatfish.l50": 30}, {"species.Flatfish.l50": 25}),
        ({"gears.Otter.Flatfish.l50": 30}, {"gears.Otter.l50": 60}),
        ({"gears.Seine.catchability": 1}, {"species.Small pelagic.catchability": 0.5}),
        ({"gears.Otter.effort": 2}, {"species.effort": 0.1}),
        ({"gears.Otter.effort": 2}, {"species.effort.Otter": 0.1}),
        ({"gears.Otter.effort": 2}, {"species.effort": pd.DataFrame({"year": [0], "f": [0.1]})}),
        ({"species.Flatfish.w_mat": 90}, {"species.Flatfish.l_mat": 25}),
    ],
)
def test_a_later_layer_wins_also_where_it_is_the_more_general(earlier, later):
    layered, said = heard(five(earlier).with_values, later)
    assert said == []
    for ours, alone in zip(arrays(layered), arrays(five(later)), strict=True):
        np.testing.assert_array_equal(ours, alone)


def test_within_a_layer_the_more_special_key_wins():
    keys = {"gears.Otter.Flatfish.catchability": 3, "gears.Otter.catchability": 0}
    assert five(keys).value("gears.Otter.Flatfish.catchability") == 3


def test_closing_a_gear_after_a_calibration_stops_its_catch(cli):
    assert cli("calibrate", "food-web", "-o", "fitted.toml").code == 0
    keys = {f"gears.{gear}.catchability": 0 for gear in ("Seine", "Trawl", "Line")}
    closed, said = heard(tc.load_scenario, "fitted.toml", keys | {"run.years": 1})
    assert said == [] and not tc.simulate(closed).catch.any()


def test_stocks_and_life_cycles_warn_too_and_once():
    said = heard(tc.stock, [10, 100], gear={"width": 2})[1]
    assert said == ['gear.width: has no effect, since its selectivity is "sigmoid".']
    quick = {"simulation.replicates": 2, "simulation.years": 2, "sweep": None}
    off = quick | {"density.enabled": False}
    written = tc.population.load_viability("bighorn", off)
    assert heard(tc.viability, "bighorn", off)[1] == []
    said = heard(tc.viability, written, {"sweep": {"density.capacity": [50, 99]}})[1]
    assert said == ["density.capacity: has no effect, since density.enabled is false."]


@pytest.mark.filterwarnings("error::traitcomm.InputWarning")
def test_the_keys_of_a_result_that_is_extended_are_not_questioned(tmp_path):
    scenario = tc.load_scenario("food-web", {"gears.Trawl.effort": 0.7, "run.years": 1})
    tc.save_result(tc.simulate(scenario), tmp_path / "first.nc")
    (path := tmp_path / "next.toml").write_text('extends = "first.nc"\nrun.years = 2\n')
    assert tc.load_scenario(path).efforts["Trawl"] == 0.7
    assert tc.load_scenario(path, {"species.effort": 0.1}).efforts["Trawl"] == 0.1
