"""The best fit, what it is compared with, and what is refused."""

import json

import numpy as np
import pandas as pd
import pytest
from histories import RANGES, SMALL_WEB, YEARS, log_uniform

import traitcomm as tc

TRUTH = {"species.Sprat.R_max": 7e11, "species.Cod.R_max": 4e8}
PRIORS = {"species.*.R_max": log_uniform(1e6, 1e14)}


def by_year(values, years=YEARS):
    return pd.DataFrame(values.values, columns=values.group.values).assign(year=years)


def web(observations, parameters=PRIORS, **options):
    section = {"observations": observations, "parameters": parameters, "draws": 0, "starts": 1}
    return SMALL_WEB | {"fit": section | options}


@pytest.fixture(scope="module")
def run():
    return tc.simulate(tc.load_scenario(SMALL_WEB, TRUTH))


@pytest.fixture(scope="module")
def catch(run):
    return by_year(run.catch.sel(time=YEARS + 1))


@pytest.mark.filterwarnings("error::traitcomm.InputWarning")
def test_exact_series_of_every_kind_give_back_the_truth(run, catch):
    seen = run.sel(time=YEARS)
    large = (seen.abundance * seen.w * seen.dw).where(seen.w >= 10).sum("w")
    long = by_year(seen.ssb / 1e3).melt("year", var_name="Species", value_name="SSB (kg)")
    observations = {
        "catch": {"file": (catch.set_index("year") / 1e6).reset_index()[::3], "unit": "tonnes"},
        "ssb": {"file": long},
        "survey": {
            "file": by_year(large * 7),
            "quantity": "biomass",
            "relative": True,
            "cutoff": 10,
        },
    }
    fit = tc.fit(web(observations))
    assert fit.sum_of_squares < 1e-5
    np.testing.assert_allclose(fit.best, list(TRUTH.values()), rtol=1e-3)
    np.testing.assert_allclose(fit.best_scale[-2:], 7, rtol=1e-3)
    np.testing.assert_allclose(tc.simulate(fit).catch, run.catch, rtol=1e-3)


def test_a_trait_model_is_fitted_from_its_steady_state():
    trait = {"community.groups": 3, "grid.expansion": 0.8, "run.initial": "steady", "run.years": 4}
    trait |= {"gears.trawl.effort": {0: 0.1, 2: 0.6}, "run.dt": 0.5}
    run = tc.simulate(tc.load_scenario("fished", trait | {"community.k_rmax": 0.1}))
    table = pd.DataFrame(
        {"year": run.time, "total": run.biomass.sum("group"), 2: run.biomass[:, 2]}
    )
    fit = tc.fit(
        tc.load_scenario("fished", trait),
        observations={"biomass": table},
        parameters={"community": {"k_rmax": log_uniform(0.01, 1)}},
        draws=0,
        starts=1,
    )
    assert fit.best.item() == pytest.approx(0.1, rel=1e-3)


def test_held_out_years_are_scored_and_not_fitted(catch):
    changed = catch.assign(Cod=catch.Cod * np.where(YEARS >= 2017, np.e, 1))[["year", "Cod"]]
    priors = PRIORS | {"species.Sprat.R_max": False}
    scenario = tc.load_scenario(web({"catch": changed}, priors, holdout=3, errors="equal"), TRUTH)
    fit, logs = tc.fit(scenario), np.log(changed.Cod.values)
    wanted = [
        1,
        np.sqrt(np.mean((logs[-3:] - logs[-4]) ** 2)),
        1,
        np.sqrt(np.mean(np.diff(logs)[-3:] ** 2)),
    ]
    np.testing.assert_allclose(fit.hindcast_error, wanted, rtol=1e-3)


def test_a_long_table_may_start_with_a_gap_and_its_unused_numbers_are_named():
    table = {"year": [2001, 2002], "species": "Cod", "value": [None, 5], "unit": [None, "t"]}
    with pytest.warns(tc.InputWarning, match="not used: cv"):
        scenario = tc.load_scenario(web({"catch": pd.DataFrame(table | {"cv": 0.2})}))
    (series,) = scenario.fit.observations["catch"].file
    assert (series.years, series.unit) == ((2002,), "t")


def test_starts_that_end_together_agree_though_only_one_is_searched_with_the_short_step(catch):
    priors = {key: log_uniform(value / 10, value * 10) for key, value in TRUTH.items()}
    scenario = tc.load_scenario(web({"catch": catch}, priors, starts=2), {"run.dt": 0.05})
    assert tc.fit(scenario).start_shortfall.max() < 0.5


def test_keys_that_the_data_do_not_settle_are_named(catch, cli):
    priors = PRIORS | {"species.Cod.a": log_uniform(0.005, 0.02)}
    with pytest.warns(tc.InputWarning, match="no effect"):
        fit = tc.fit(web({"catch": catch}, priors))
    assert (fit.width > 0.5).values.tolist() == [False, False, True]
    tc.save_result(fit, "fit.nc")
    outcome = cli("fit", "fit.nc", "--json", "--set", "fit.starts=2")
    assert json.loads(outcome.out)["unsettled"] == ["species.Cod.a"]
    assert "no effect" in outcome.err and tc.open_result("fit-fit.nc").sizes["start"] == 2


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ({"year": [2001], "Codd": [1]}, {}, 'column "Codd".*no group "Codd". Did you mean "Cod"'),
        ({"year": [2001, 2020], "Cod": [1, 2]}, {}, "2020 of Cod is outside the run"),
        ({"year": [2001, 2002], "Cod": [1, 0]}, {}, 'column "Cod": 0 has no logarithm'),
        ({"year": [2001, 2001], "Cod": [1, 2]}, {}, "2001 is given twice"),
        ({"year": [2001], "Cod (kg)": [1]}, {"unit": "t"}, 'is in "kg", but'),
        ({"year": [2001], "Cod": [1]}, {"unit": "mt"}, "unknown unit"),
        ({"year": [2001], "Cod": [1]}, {"relative": True}, "an index needs two years"),
        ({"year": [2001], "Cod": [1], "Sprat": ["12 t"]}, {}, 'column "Sprat".*not a number'),
        ({"year": [1995], "Cod": [1]}, {}, "no fishing on Cod in 1995"),
    ],
)
def test_bad_observations_are_refused_before_any_run(table, options, message):
    with pytest.raises(tc.InputError, match=message):
        tc.fit(web({"catch": {"file": pd.DataFrame(table), **options}}), progress=pytest.fail)


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("species.*.Rmx", "R_max"),
        ("run.dt", "only keys of the model"),
        ("resource.dynamics", "number"),
    ],
)
def test_bad_keys_are_refused(catch, key, message):
    with pytest.raises(tc.InputError, match=f"fit.parameters.*{message}"):
        tc.fit(web({"catch": catch}, {key: log_uniform(*RANGES["resource.kappa"])}))
