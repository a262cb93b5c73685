import math

import numpy as np
import pandas as pd
import pytest
from communities import community

import traitcomm as tc
from traitcomm._studies.recovery import recovery_time

STOPPING = {"run.years": 90, "run.save_every": 0.5}


@pytest.fixture(scope="module")
def run():
    return tc.simulate(tc.load_scenario("recovery", STOPPING))


def test_an_exponential_return_takes_its_closed_form_time():
    times = np.linspace(5, 65, 601)
    for size in np.random.default_rng(0).uniform(-1, 3, 20):
        found = recovery_time(times, size * np.exp(-(times - 5) / 7), 0.1)
        assert found == pytest.approx(max(7 * math.log(abs(size) / 0.1), 0), abs=1e-3)


def test_passing_through_the_band_is_no_recovery():
    times = np.linspace(0, 10 * np.pi, 1001)
    assert math.isnan(recovery_time(times, np.sin(times), 0.1))


def test_each_group_is_back_when_it_last_enters_the_band(run):
    unfished = tc.steady_state("unfished")
    found = tc.compare(unfished, run).isel(case=1)
    assert found.fishing_stops == 10
    ratio = (run.biomass / unfished.biomass).values
    np.testing.assert_allclose(found.biomass_change_through_time, ratio - 1, atol=1e-12)
    last_out = [run.time.values[abs(column - 1) > 0.1].max() for column in ratio.T]
    np.testing.assert_allclose(found.recovery_time, np.array(last_out) + 0.25 - 10, atol=0.25)
    early = tc.compare(unfished, run, time=30).isel(case=1)
    assert early.recovery_time[found.recovery_time > 20].isnull().all()


def test_the_wake_of_the_baselines_start_is_no_yardstick(run):
    by_run, at_rest = (
        tc.compare(baseline, run).recovery_time[1]
        for baseline in (community("unfished"), tc.steady_state("unfished"))
    )
    np.testing.assert_allclose(by_run, at_rest, atol=0.1)


def test_a_forced_baseline_is_taken_year_by_year():
    warming = {"forcing.temperature": {"0": 10, "3": 12}, "run.years": 6}
    runs = [tc.simulate(tc.load_scenario(name, warming)) for name in ("unfished", "fished")]
    found = tc.compare(*runs)
    totals = [one.biomass.sum("group") for one in runs]
    np.testing.assert_allclose(
        found.total_biomass_change_through_time[1], totals[1] / totals[0] - 1, atol=1e-12
    )
    assert found.fishing_stops.isnull().all()


def test_a_restart_without_fishing_recovers_from_its_first_moment(run):
    scenario = tc.load_scenario("unfished", STOPPING | {"run.years": 80})
    restarted = tc.simulate(scenario, initial=tc.steady_state("fished"))
    found = tc.compare(community("unfished"), run, restarted)
    assert found.fishing_stops.values[1:].tolist() == [10, 0]
    np.testing.assert_allclose(found.recovery_time[1], found.recovery_time[2], atol=1e-4)


def test_one_command_gives_the_figure_and_the_tables(cli):
    done = cli(
        *("compare", "unfished", "recovery", "--plot", "r.png", "-o", "r.nc"),
        *("--through-time", "t.csv", "--spectra", "s.csv"),
    )
    assert done.code == 0
    assert "Years until biomass stays within 10% of unfished" in done.out
    table = pd.read_csv("t.csv")
    assert set(table.case) == {"recovery"}
    assert table.groupby("time").effort_trawl.first()[[9, 10]].tolist() == [0.4, 0]
    assert {"case", "w", "spectrum"} <= set(pd.read_csv("s.csv"))
    assert cli("report", "r.nc").code == 0
