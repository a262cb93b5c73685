"""A fit's draws as the sample of a sweep."""

import numpy as np
import pytest
import xarray as xr

import traitcomm as tc
from traitcomm._results.dataset import attributes

KEYS = ["species.Cod.R_max", "resource.rate"]


@pytest.fixture(scope="module")
def fit():
    scenario = tc.load_scenario("food-web", {"run.years": 2, "grid.cells": 30})
    values = np.random.default_rng(0).uniform(0.5, 2, (2, 3, 2)) * [1e-4, 10]
    posterior = {"posterior": (("chain", "draw", "parameter"), values), "converged": True}
    posterior["best"] = ("parameter", [1e-4, 10])
    return xr.Dataset(posterior, {"parameter": KEYS}, attributes("fit", scenario))


def run_of(fit, chain, draw, **changes):
    values = dict(zip(KEYS, fit.posterior.values[chain, draw], strict=True))
    return tc.simulate(tc.load_scenario(fit, values | changes)).biomass


def test_members_are_the_runs_of_draws_from_every_chain(fit):
    swept = tc.sweep(fit, samples=2)
    np.testing.assert_array_equal(swept.biomass, [run_of(fit, 0, 0), run_of(fit, 1, 0)])
    assert tc.sweep(tc.load_scenario(swept)).identical(swept)


def test_a_case_a_swept_key_or_a_later_value_beats_the_draws(fit, cli):
    wanted = run_of(fit, 0, 1, **{"resource.rate": 3})
    by_case = tc.sweep(fit, cases={"slow": {"resource.rate": 3}}).isel(case=0)
    by_key = tc.sweep(fit, {"resource.rate": [3]}).isel(rate=0)
    tc.save_result(fit, "fit.nc")
    assert cli("sweep", "fit.nc", "--set", "resource.rate=3", "-o", "out.nc").code == 0
    for swept in (by_case, by_key, tc.open_result("out.nc")):
        np.testing.assert_array_equal(swept.biomass.isel(sample=1), wanted)


def test_draws_that_cannot_serve_are_named(fit):
    with pytest.raises(tc.InputError, match="there are 6 draws, so 7"):
        tc.sweep(fit, samples=7)
    with pytest.raises(tc.InputError, match=r"fit\.draws above 0"):
        tc.sweep("food-web", draws=fit.drop_vars("posterior"))
    with pytest.warns(tc.InputWarning, match="had not converged"):
        tc.sweep(fit.assign(converged=False), samples=2)


def test_a_comparison_has_the_band_of_paired_changes(fit):
    closed = tc.load_scenario(fit, {"gears.Line.effort": 0})
    found = tc.compare(fit, closed, samples=2).biomass_change_band
    changes = [run_of(fit, c, 0, **{"gears.Line.effort": 0}) / run_of(fit, c, 0) for c in (0, 1)]
    np.testing.assert_allclose(1 + found[[0, 2]], np.sort(np.array(changes)[:, -1], axis=0))
    with pytest.raises(tc.InputError, match="none of the fit's best values"):
        tc.compare(tc.load_scenario(fit, dict.fromkeys(KEYS, 1)), closed, draws=fit)


def test_a_yield_curve_has_the_band_of_its_draws(fit):
    options = {"group": "Cod", "max_effort": 3, "points": 4}
    band = tc.msy(fit, samples=1, **options).total_yield_band
    drawn = tc.load_scenario(fit, dict(zip(KEYS, fit.posterior.values[0, 0], strict=True)))
    np.testing.assert_allclose(band[1], tc.msy(drawn, **options).total_yield, rtol=1e-6)


def test_a_scenario_extends_a_fit(fit, tmp_path):
    tc.save_result(fit, tmp_path / "fit.nc")
    (tmp_path / "on.toml").write_text('extends = "fit.nc"\nrun.years = 7\n')
    assert tc.load_scenario(tmp_path / "on.toml") == tc.load_scenario(fit, {"run.years": 7})
