"""An evaluation against the single runs that it stands for."""

import json

import numpy as np
import pytest
import xarray as xr

import traitcomm as tc
from traitcomm._results.dataset import attributes

SHORT = {"run.years": 15, "management.rules.quota": None}


def test_scores_are_those_of_single_runs():
    scenario = tc.load_scenario("managed", SHORT)
    found = tc.evaluate(scenario, replicates=4)
    unfished = {"management": None, "species.effort": 0.0, "gears.Trawl.effort": 0.0}
    threshold = 0.2 * tc.steady_state(scenario.with_values(unfished)).ssb
    for rule in ("hockey_stick", "as_before"):
        keys = ({"management.rule": rule, "noise.replicate": number} for number in range(4))
        runs = [tc.simulate(scenario.with_values(x)).sel(time=slice(2026, None)) for x in keys]
        landed = np.array([run.landings.sum("group") for run in runs])
        low = np.array([run.ssb < threshold for run in runs])
        own = found.sel(rule=rule)
        assert float(own.mean_yield) == pytest.approx(landed.mean(), rel=1e-7)
        change = np.abs(np.diff(landed)).mean(axis=1) / landed.mean(axis=1)
        assert float(own.yield_variability) == pytest.approx(change.mean(), rel=1e-6)
        np.testing.assert_array_equal(own.risk, low.any(axis=1).mean(axis=0))
        np.testing.assert_allclose(own.yearly_risk, low.mean(axis=(0, 1)))
        weight = np.mean([tc.indicators(run).mean_weight for run in runs])
        assert float(own.mean_weight) == pytest.approx(weight, rel=1e-7)
    assert found.risk.max() > 0 and found.risk.min() == 0


def test_every_rule_meets_the_same_random_years():
    rules = {"table": {"Trawl": {"effort": 0.5}}, "function": lambda year, state: {"Trawl": 0.5}}
    found = tc.evaluate(tc.load_scenario("managed", SHORT), rules, replicates=3)
    np.testing.assert_array_equal(found.ssb.sel(rule="table"), found.ssb.sel(rule="function"))
    assert np.unique(found.ssb.isel(rule=0, time=-1, group=0)).size == 3


def test_each_draw_has_its_own_unfished_ssb(cli):
    draws = [{"species.Cod.R_max": value} for value in (5e-5, 2e-4)]
    fit = xr.Dataset(
        {"posterior": (("chain", "draw", "parameter"), [[[5e-5], [2e-4]]])},
        {"parameter": [*draws[0]]},
        attributes("fit", tc.load_scenario("managed", SHORT)),
    )
    tc.save_result(fit, "fit.nc")
    found = tc.evaluate(fit, replicates=3)
    assert (
        cli("evaluate", "managed", "--draws", "fit.nc", "--replicates", "3", "-o", "e.nc").code == 0
    )
    xr.testing.assert_equal(tc.open_result("e.nc").unfished_ssb, found.unfished_ssb)
    for replicate, draw in enumerate([*draws, draws[0]]):
        wanted = tc.steady_state(tc.load_scenario("food-web", draw | {"species.effort": 0.0}))
        np.testing.assert_allclose(found.unfished_ssb[replicate], wanted.ssb, rtol=1e-7)


def test_what_is_not_random_or_not_met_is_said():
    rules = {"greedy": {"trawl": {"quota": 10.0}}}
    with pytest.warns(tc.InputWarning) as said:
        found = tc.evaluate(tc.load_scenario("fished", {"run.years": 5}), rules)
    assert found.sizes["replicate"] == 1
    assert ["nothing is random" in str(x.message) for x in said] == [True, False]
    assert "missed in 100.0% of years" in str(said[1].message)


def test_the_command_writes_and_reports(cli):
    outcome = cli("evaluate", "managed", "--replicates", "2", "-o", "e.nc", "--json")
    assert outcome.code == 0, outcome.err
    assert np.shape(json.loads(outcome.out)["risk"]) == (5, 6)
    again = tc.evaluate("e.nc", workers=1)
    np.testing.assert_array_equal(again.ssb, tc.open_result("e.nc").ssb)
    assert cli("report", "e.nc", "-o", "e.html").code == 0
    assert "has no rules" in cli("evaluate", "fished").err


def test_a_key_that_is_set_wins_over_the_draws():
    draws = [{"species.Cod.R_max": x, "species.Sprat.R_max": 100 * x} for x in (5e-5, 2e-4)]
    keys = SHORT | {"management.draws": draws, "species.cod.r_max": 1e-5}
    found = tc.evaluate(tc.load_scenario("managed", keys), replicates=2)
    for unfished, draw in zip(found.unfished_ssb, draws, strict=True):
        own = draw | {"species.Cod.R_max": 1e-5, "species.effort": 0.0}
        wanted = tc.steady_state(tc.load_scenario("food-web", own))
        np.testing.assert_allclose(unfished, wanted.ssb, rtol=1e-7)


def test_a_stopped_evaluation_goes_on_to_the_same_result(tmp_path):
    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    scenario = tc.load_scenario("managed", SHORT | {"management.replicates": 4})
    options = {"checkpoint": tmp_path / "work", "workers": 1}
    with pytest.raises(KeyboardInterrupt):
        tc.evaluate(scenario, progress=stop, **options)
    xr.testing.assert_equal(tc.evaluate(scenario, **options), tc.evaluate(scenario))
