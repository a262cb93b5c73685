"""mizer gave these results, with its kernel summed directly."""

import json

import numpy as np
import pandas as pd
import pytest
from food_webs import five, five_tables
from references import FOLDER, scenario

import traitcomm as tc
from traitcomm._model.build import build_model

VARIANTS = json.loads((FOLDER / "five-variants.json").read_text())
DERIVED, TOTALS = ("h", "ks", "gamma", "z0"), ("biomass", "ssb", "catch_rate")


def assert_matches(case, wanted):
    derived, result = build_model(case).derived, tc.simulate(case).sel(time=wanted.get("time", 50))
    for name in DERIVED:
        np.testing.assert_allclose(derived[name].value, wanted[name], rtol=1e-6, err_msg=name)
    for name in TOTALS:
        np.testing.assert_allclose(result[name], wanted[name], rtol=1e-6, err_msg=name)
    return result


def test_five_species():
    wanted = json.loads((FOLDER / "five-species.json").read_text())
    result = assert_matches(scenario("five-species"), wanted)
    assert result.group.values.tolist() == wanted["species"]
    assert result.sizes["w_resource"] == wanted["resource_cells"]


@pytest.mark.filterwarnings("ignore::traitcomm.InputWarning")
@pytest.mark.parametrize("name", VARIANTS)
def test_each_kernel_selectivity_recruitment_and_resource(name):
    variant, tables = VARIANTS[name], five_tables()
    table = tables["table"].assign(**variant["species_columns"])
    gears = tables["gears"].assign(**variant["gear_columns"])
    assert_matches(five(variant["keys"], table=table, gears=gears), variant)


def test_north_sea(shared):
    wanted = json.loads((shared / "reference" / "north-sea.json").read_text())
    assert_matches(tc.load_scenario(shared / "reference" / "north-sea.toml"), wanted)


def test_north_sea_through_its_effort_history(shared):
    path = shared / "thirdparty" / "north-sea" / "NS_f_history.csv"
    history = pd.read_csv(path, index_col=0)
    keys = {"species.effort": path, "run.years": None}
    result = tc.simulate(tc.load_scenario(shared / "reference" / "north-sea.toml", keys))
    assert result.time.values[[0, -1]].tolist() == [history.index[0], history.index[-1] + 1]
    assert result.gear.values.tolist() == result.group.values.tolist()
    largest = result.fishing_mortality.isel(w=-1).sel(time=history.index.values)
    np.testing.assert_allclose(largest, history[result.group.values], rtol=1e-14)
    assert (result.biomass > 0).all()
