import json
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import traitcomm as tc

FILE = """
[life_cycle]
first_year_survival = 0.2
female_share = 0.5
survival = [0.35, 0.5]
fecundity = [7.0, 7.0]
[simulation]
initial_females = [3, 2]
years = 30
replicates = 2000
seed = 1
"""


@pytest.fixture
def viability(cli):
    Path("birds.toml").write_text(FILE)
    return lambda *arguments: cli("viability", "birds.toml", *arguments)


def test_json_has_growth_and_the_last_years_risk(viability):
    found = json.loads(viability("--json", "-o", "birds.nc").out)
    assert found["lambda"] == pytest.approx(0.6 + np.sqrt(0.255))
    saved = tc.open_result("birds.nc")
    assert found["extinction_probability"] == saved.extinction_probability.sel(time=30)
    xr.testing.assert_equal(tc.viability("birds.nc"), saved)


def test_each_point_of_a_sweep_is_the_run_with_its_values(viability):
    sweep = {
        "cases": {"one sex": {}, "pairs": {"mating.system": "monogamy", "simulation.years": 10}},
        "life_cycle.survival.0": {"from": 0.2, "to": 0.4, "count": 3},
    }
    found = tc.viability("birds.toml", {"sweep": sweep})
    alone = tc.viability("birds.toml", sweep["cases"]["pairs"] | {"life_cycle.survival.0": 0.3})
    point = found.sel(case="pairs", survival_0=0.3)
    assert point["lambda"] == alone["lambda"]
    np.testing.assert_array_equal(
        point.extinction_probability.dropna("time"), alone.extinction_probability
    )
    tc.save_result(found, "swept.nc")
    xr.testing.assert_equal(tc.viability("swept.nc"), found)


def test_a_sweep_prints_nested_lists(viability):
    found = json.loads(viability("--json", "--set", "sweep.simulation.years=[5, 30]").out)
    assert found["sweep"] == {"simulation.years": [5, 30]}
    assert (
        found["extinction_probability"][1]
        == json.loads(viability("--json").out)["extinction_probability"]
    )


@pytest.mark.parametrize(
    "section", ["environment.survival_sd=0.2", "density.capacity=9", "genetics.loci=200"]
)
def test_each_part_can_be_switched_off(viability, section):
    switch = section.split(".")[0] + ".enabled=false"
    plain = viability().out
    assert viability("--set", section).out != plain
    assert viability("--set", section, "--set", switch).out == plain


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("life_cycle.survival=[1.2,0.5]", "life_cycle.survival.0: must be less than or equal to 1"),
        ("life_cycle.fecundity=[-1,2]", "life_cycle.fecundity.0: must be greater"),
        ("life_cycle.fecundity=[7]", "needs an entry for each of the 2 classes"),
        ("life_cycle.female_share=nan", "must be a finite number"),
        ("life_cycle.survivl=[0.1,0.1]", 'Did you mean "survival"'),
        ("simulation.initial_females=[1,2,3]", "simulation.initial_females: needs an entry"),
        ("simulation.initial_females=[1.5,2]", "must be whole numbers"),
        ("simulation.initial_males=4", "needs a [mating] table"),
        ("simulation.years=2.5", "whole number of steps"),
        ("simulation.years=1e8", "more than the limit"),
        ("simulation.replicates=1000000000", "the limit is 1e+08"),
        ("environment.survival_sd=0.6", "environment.survival_sd: a survival with mean 0.35"),
        ("mating.system=harem", "mating.harem_size: is required"),
        ("stock.w_inf=100", "cannot be given with [life_cycle]"),
        ("sweep.life_cycle.female_share=[0.5,1.5]", "female_share: must be less"),
        ("sweep.simulation.seed={from=1,to=5000,step=1}", "over the limit of 1,000"),
        ("sweep.replicates=5", "only lists, ranges and cases"),
    ],
)
def test_impossible_input_is_refused(viability, assignment, message):
    outcome = viability("--set", assignment)
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("Error: birds.toml")
    assert message in outcome.err


def test_the_two_kinds_of_file_are_told_apart(cli):
    assert "is not a viability file" in cli("viability", "fished").err
    assert "use it with `viability`" in cli("run", "fished-shark").err


def test_the_examples_say_what_they_claim():
    risk = tc.viability("fished-shark", {"simulation.replicates": 300}).extinction_probability
    assert (np.diff(risk[:, -1]) >= 0).all() and risk[0, -1] < 0.01 and risk[-1, -1] > 0.9
    last = tc.viability("mating-systems", {"simulation.years": 30}).isel(time=-1)
    assert last.extinction_probability.idxmax() == "monogamy"
    herd = tc.viability("bighorn", {"simulation": None, "sweep": None})
    assert (herd["lambda"], herd.breeding_female_share) == pytest.approx((1.03, 0.81), abs=0.005)
