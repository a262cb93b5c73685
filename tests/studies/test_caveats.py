import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from references import trawled

import traitcomm as tc

CYCLING = (5, 2.0, 1.3)
COLUMNS = ["species", "w_inf", "beta", "sigma", "erepro"]
SAVED = Path(__file__).parents[1] / "reference" / "saved" / "by-hand-3.2.rds"
PIKE = {"species": {"table": pd.DataFrame([("Pike", 6100, 240, 1.7, 0.75)], columns=COLUMNS)}}
POND = {
    "species": {
        "table": pd.DataFrame(
            [("Ruffe", 85, 82, 1.1, 0.15), ("Roach", 330, 870, 1.6, 0.26)], columns=COLUMNS
        )
    },
    "grid": {"scheme": "second_order"},
    "resource": {"dynamics": "logistic"},
}


def texts(figure):
    return " ".join(" ".join(text.get_text().split()) for text in figure.texts)


def test_a_settled_run_and_a_stable_equilibrium_have_none():
    assert tc.caveats(tc.simulate("fished")) == tc.caveats(tc.steady_state("fished")) == []


def test_an_unsettled_run_gives_its_true_rate():
    run = tc.simulate("large-fish")
    rate = 100 * (1 - (run.biomass[-1, -1] / run.biomass[-2, -1]).item())
    (note,) = tc.caveats(run)
    stated = re.match(r"NOT SETTLED: .* 100 kg group still falls by (.*)% a year", note)
    assert float(stated[1]) == pytest.approx(rate, rel=0.05)


def test_a_state_is_judged_at_its_own_time():
    run = tc.simulate("fished")
    assert "NOT SETTLED" in tc.caveats(run, time=10)[0]
    assert tc.caveats(run.sel(time=slice(0, 10))) == tc.caveats(run, time=10)


def test_a_part_of_a_run_is_judged_by_its_saves():
    part = tc.simulate("large-fish").isel(group=[7, 8])
    assert "100 kg group still falls by 0.32%" in tc.caveats(part)[0]


def test_a_cycle_is_found_however_seldom_the_run_is_saved():
    run = tc.simulate(trawled(*CYCLING, {"run.save_every": 200}))
    assert re.match("CYCLES: .* every 17 years.* unstable", tc.caveats(run)[0])


def test_forcing_and_noise_are_named_as_the_cause():
    forced = tc.load_scenario("fished", {"gears.trawl.effort": {0: 0.4, 198: 0.8}})
    assert "recent changes in effort" in tc.caveats(tc.simulate(forced))[0]
    assert "random" in tc.caveats(tc.simulate(tc.load_scenario("fished", {"noise.sigma": 0.3})))[0]


def test_a_cycle_made_by_the_step_names_a_step_that_makes_none():
    state = tc.steady_state(PIKE, stability=True)
    assert "only because of its time step" in tc.caveats(state)[0]
    (note,) = tc.caveats(tc.simulate(PIKE, initial=state))
    assert "TIME STEP" in note
    step = float(re.search(r"With run.dt = (\S+)", note)[1])
    run = tc.simulate(tc.load_scenario(PIKE, {"run.dt": step}))
    np.testing.assert_allclose(run.biomass[-20:], 1.339e13, rtol=1e-3)


def test_an_equilibrium_that_a_run_does_not_come_to():
    with pytest.warns(tc.InputWarning, match="TWO OUTCOMES.* loses Ruffe"):
        tc.steady_state(POND)
    assert "loses Ruffe" in tc.caveats(tc.steady_state(POND, stability=True))[0]


def test_an_unstable_equilibrium_is_said_to_be_everywhere(cli):
    state = tc.steady_state(trawled(*CYCLING))
    tc.save_result(state, "state.nc")
    cli("report", "state.nc")
    assert "UNSTABLE" in texts(tc.plots.overview(state))
    assert "UNSTABLE" in Path("state.html").read_text("utf-8")
    assert "UNSTABLE" in cli("diet", "state.nc").out
    assert "UNSTABLE" in json.loads(cli("rates", "state.nc", "--json").out)["caveats"][0]


def test_a_heading_says_what_was_run(cli):
    changes = ("--set", "gears.trawl.effort=0.6", "--set", "run.years=3")
    summary = cli("run", "unfished", *changes, "-o", "run.nc").out
    cli("report", "run.nc")
    figure = texts(tc.plots.overview(tc.open_result("run.nc")))
    again = cli("run", "run.nc").out
    for text in (summary, figure, again, Path("run.html").read_text("utf-8").split("<h2>")[0]):
        assert "Unfished community" not in text
        assert all(x in text for x in ("gears.trawl.effort = 0.6", "trawl 0.6", "run.years = 3"))
    assert "grid.tolerance" in summary.splitlines()[-1]


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("gears.net.effort = 0.2", "mine"),
        ('gears.net.effort = 0.2\ntitle = "Netted"', "Netted"),
        ('sweep = {"gears.net.effort" = [0.1, 0.2]}', "mine"),
        ("grid.expansion = 0.3", "Unfished community"),
    ],
)
def test_a_title_is_inherited_only_while_it_fits(tmp_path, text, title):
    (tmp_path / "mine.toml").write_text(f'extends = "unfished"\nrun.years = 1\n{text}')
    assert tc.simulate(tmp_path / "mine.toml").title == title


def test_an_excluded_group_is_marked_and_has_no_number(cli):
    summary = cli("run", "fished", "--set", "gears.trawl.effort=3").out
    assert re.search(r"100 kg +- +- +- .*excluded", summary)
    assert not re.search(r"e-[1-9]\d", summary)


def test_sweeps_mark_their_unstable_and_unsettled_members():
    keys = {"gears.trawl.effort": [0.4, 1.3]}
    steady = tc.sweep(trawled(*CYCLING), keys, mode="steady", workers=1)
    assert steady.stable.values.tolist() == [1, 0]
    assert "UNSTABLE: 1 of 2" in texts(tc.plots.overview(steady))
    runs = tc.sweep("fished", {"run.years": [10, 200]}, workers=1)
    assert "NOT SETTLED: 1 of 2" in tc.caveats(runs)[0]


@pytest.mark.parametrize("study", [tc.diet, tc.rates])
def test_a_study_of_one_state_keeps_the_caveats_of_its_run(study):
    run = tc.simulate(tc.load_scenario("fished", {"run.years": 10}))
    assert tc.caveats(study(run)) == tc.caveats(run) != []


@pytest.mark.parametrize(
    ("source", "keys", "said"),
    [
        (SAVED, [], True),
        (SAVED, ["--set", "grid.scheme=second_order"], False),
        ("fished", ["--set", "grid.expansion=0.2"], True),
        ("fished", ["--set", "grid.expansion=0.05"], False),
        ("food-web", ["--set", "grid.cells=50"], True),
    ],
)
def test_saved_and_coarser_grids_point_to_the_tolerance_too(cli, source, keys, said):
    outcome = cli("run", source, "--set", "run.years=1", *keys)
    assert outcome.code == 0 and ("On this grid, figures can be off" in outcome.out) == said
