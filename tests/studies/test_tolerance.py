import json
import re
from pathlib import Path

import numpy as np
import pytest

import traitcomm as tc

SMALL = {"community": {"groups": 4, "w_inf_max": 2000.0}, "run": {"years": 10}}


def small(**grid):
    return tc.load_scenario(SMALL | {"grid": grid, "gears": {"trawl": {"effort": 0.3}}})


def test_the_book_community_is_within_it_of_the_continuum():
    state = tc.steady_state(tc.load_scenario("unfished", {"grid.tolerance": 0.01}))
    limit = json.loads((Path(__file__).parents[1] / "reference" / "continuum.json").read_text())
    assert np.abs(state.biomass / limit["unfished"] - 1).max() < state.grid_error + 1e-3 < 0.011


@pytest.mark.parametrize("tolerance", [0.05, 0.005])
def test_a_transient_is_within_the_error_that_is_recorded(tolerance):
    fine = small(scheme="second_order", expansion=0.004).with_values({"run.dt": 0.005})
    run, limit = tc.simulate(small(tolerance=tolerance)), tc.simulate(fine)
    for name in ("biomass", "ssb", "catch_rate"):
        assert np.abs(run[name][-1] / limit[name][-1] - 1).max() < run.grid_error <= tolerance


def test_the_result_holds_the_settings_and_runs_again(cli):
    out = cli("run", "single-population", "--set", "grid.tolerance=0.01", "-o", "run.nc").out
    assert re.search(r"Numerical error.*second_order.*run\.dt", out.splitlines()[-1])
    run = tc.open_result("run.nc")
    assert run.grid_tolerance == 0.01
    np.testing.assert_array_equal(tc.simulate(run).biomass, run.biomass)
    assert "Numerical error" in cli("diet", "run.nc").out


def test_one_out_of_reach_is_refused_after_the_first_trials(monkeypatch):
    monkeypatch.setattr("traitcomm._studies.convergence.tolerance._BUDGET", 1e8)
    trials = []
    with pytest.raises(tc.InputError, match="best in reach") as refusal:
        tc.simulate(small(tolerance=1e-7), progress=lambda *done: trials.append(done))
    assert len(trials) == 4
    best = float(re.search(r"grid.tolerance = (\S+\d)", str(refusal.value))[1])
    assert tc.simulate(small(tolerance=best)).grid_error <= best


def test_cells_and_a_tolerance_displace_each_other():
    assert small(tolerance=0.1).with_values({"grid.expansion": 0.2}).grid.tolerance is None
    with pytest.warns(tc.InputWarning, match="grid.expansion has no effect"):
        tc.steady_state(small(tolerance=0.1, expansion=0.2))


def test_studies_record_it():
    curve = tc.msy(small(tolerance=0.05), points=3, max_effort=0.5)
    swept = tc.sweep(small(tolerance=0.05), {"gears.trawl.effort": [0.1, 0.3]}, mode="steady")
    assert curve.scheme == "second_order" and 0 < curve.grid_error <= 0.05
    assert (swept.grid_error <= 0.05).all()
    np.testing.assert_allclose(swept.biomass[1], tc.steady_state(small(tolerance=0.05)).biomass)
