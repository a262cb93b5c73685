"""Answers that are computed rightly, but would be misread without a word beside them."""

from pathlib import Path

import pandas as pd
import pytest

import traitcomm as tc
from traitcomm._cli.printing import print_table
from traitcomm._studies.caveats import conditions, grid_note
from traitcomm._studies.summary import summary_tables

SPECIES = pd.DataFrame(
    [
        ("Sardine", 120, 35, 0.6, 3000, 3e11),
        ("Mackerel", 1100, 280, 0.35, 200, 3e10),
        ("Amberjack", 11000, 3000, 0.25, 80, 1e9),
    ],
    columns=["species", "w_inf", "w_mat", "k_vb", "beta", "R_max"],
)


def sea(effort, **run):
    return {"species": {"table": SPECIES, "effort": effort}, "run": run}


@pytest.mark.parametrize("years", [150, 800])
def test_a_step_that_hides_a_cycle_is_named(years):
    (note,) = tc.caveats(tc.simulate(sea(3, years=years)))
    assert note.startswith("ITS TIME STEP HIDES A CYCLE")
    assert note.endswith("run.dt = 0.01.")


def test_asking_about_the_last_state_first_hides_nothing_of_the_run():
    run = tc.simulate(sea(3, years=801))
    tc.caveats(run.isel(time=-1))
    assert tc.caveats(run)[0].startswith("ITS TIME STEP HIDES A CYCLE")


def test_the_advised_step_shows_the_cycle_and_stable_ringing_is_no_cycle():
    assert tc.caveats(tc.simulate(sea(3, dt=0.01)))[0].startswith("CYCLES: ")
    assert tc.caveats(tc.simulate(sea(0.3, years=400))) == []


def test_a_mean_yield_that_the_step_has_damped_is_doubted():
    assert "run.dt may damp" in tc.caveats(tc.msy(sea(0.3), max_effort=3, points=4))[-1]


def test_a_comparison_across_grids_says_so():
    fine = tc.load_scenario("fished", {"grid.scheme": "second_order"})
    base = tc.steady_state("unfished")
    assert tc.caveats(tc.compare(base, tc.steady_state(fine)))[0].startswith("UNLIKE GRIDS")
    assert tc.caveats(tc.compare(base, tc.steady_state("fished"))) == []


@pytest.mark.parametrize(("every", "rough"), [(1, False), (20, True)])
def test_recovery_times_from_sparse_saves_are_called_rough(every, rough):
    run = tc.simulate(tc.load_scenario("recovery", {"run.save_every": every}))
    notes = tc.caveats(tc.compare(tc.steady_state("unfished"), run))
    assert any(note.startswith("ROUGH RECOVERY") for note in notes) == rough


def test_a_changed_result_does_not_claim_the_tolerance_of_the_first():
    first = tc.steady_state(tc.load_scenario("fished", {"grid.tolerance": 0.05}))
    second = tc.steady_state(tc.load_scenario(first, {"gears.trawl.effort": 1.0}))
    assert "grid.tolerance" in conditions(first)
    assert "grid.tolerance" not in conditions(second)
    assert "unknown" in grid_note(second)


def test_a_group_that_a_run_has_lost_is_not_said_to_replace_itself():
    table = pd.DataFrame({"species": ["Sprat", "Cod"], "w_inf": [100, 20000]})
    _, header, rows = summary_tables(tc.simulate({"species": {"table": table}}))[0]
    assert rows[0][-1] == "excluded"
    assert pd.isna(rows[0][header.index("R0")])


@pytest.mark.parametrize(
    ("base", "keys", "message"),
    [
        ("unfished", {"community.w_inf": [10, 100], "community.groups": 5}, "w_inf: has no effect"),
        ("unfished", {"grid.tolerance": 0.1, "grid.scheme": "upwind"}, "scheme has no effect"),
        ("food-web", {"resource.dynamics": "constant", "resource.rate": 3}, "rate: has no effect"),
        ("unfished", {"forcing.temperature": "sst.csv"}, "departure from a mean"),
    ],
)
def test_a_doubtful_setting_warns(base, keys, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sst.csv").write_text("year,SST anomaly\n1990,0.2\n1991,-0.1\n")
    with pytest.warns(tc.InputWarning, match=message):
        tc.simulate(tc.load_scenario(base, keys | {"run.years": 1}))


def test_wide_letters_keep_a_table_aligned(capsys):
    print_table(("Species", "n"), [("マイワシ", 1), ("Cod", 2)])
    assert capsys.readouterr().out.splitlines()[2:] == ["マイワシ  1", "Cod       2"]
