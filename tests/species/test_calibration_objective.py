"""Calibration minimises its whole objective, and says when the web that does so is implausible."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from webs import invented_web

import traitcomm as tc
from traitcomm._studies.calibration.point import Point


def table(text):
    return pd.read_csv(io.StringIO(text))


UNSCALED = table("""species,w_inf,w_mat,k_vb,beta,sigma,biomass_observed
Glint,45,12,0.7,4000,1.5,4
Dusker,900,140,0.35,150,1.4,2
Maw,12000,1500,0.18,80,1.3,3""")
LAKE = table("""species,w_inf,w_mat,k_vb,beta,sigma,erepro,R_max
Smelt,40,10,0.7,2000,1.5,0.1,2e11
Perch,900,120,0.3,200,1.5,0.1,2e10
Zander,9000,1100,0.2,80,1.3,0.1,1e9""")
GEARS = table("""species,gear,sel_func,knife_edge_size
Zander,Net,knife_edge,500
Zander,Rod,knife_edge,2000""")


def web(species, overrides=None, **tables):
    return tc.load_scenario({"species": {"table": species, "effort": 0.3, **tables}}, overrides)


def squares(modelled, observed):
    return float((np.log(np.maximum(np.asarray(modelled) / observed, 1e-30)) ** 2).sum())


def test_a_kappa_that_nobody_gave_is_fitted():
    result = tc.calibrate(web(UNSCALED).with_values({"run.years": 20}), fit="erepro")
    assert result.met.all()
    # mizer's steps end at 1.56, with predation of 2.1 a year.
    assert 1 < tc.load_scenario(result).resource.kappa < 2
    assert 1.5 < result.predation_mortality.max() < 3
    assert "kappa was not given" in result.remarks and "unstable" not in result.remarks


def test_so_it_is_beside_an_r_max_in_other_units():
    result = tc.calibrate(web(LAKE.assign(biomass_observed=[4, 2, 3])))
    assert result.met.all() and result.predation_mortality.max() > 0.5


@pytest.mark.parametrize("later", [False, True])
def test_a_given_kappa_is_held_and_no_predation_draws_one_warning(later):
    kappa = {"resource.kappa": 1e11}
    with pytest.warns(tc.InputWarning, match="predation peaks at 3.5e-11") as heard:
        result = tc.calibrate(web(UNSCALED).with_values(kappa) if later else web(UNSCALED, kappa))
    assert len(heard) == 1 and "implausible" in result.remarks
    assert tc.load_scenario(result).resource.kappa == 1e11


@pytest.mark.parametrize(("f0", "words"), [(0.999, "feeding level of Maw"), (0.61, "food of Maw")])
def test_sated_and_starving_fish_are_named(f0, words):
    keys = {"species.Maw.f0": f0, "species.Maw.h": 300.0, "resource.kappa": 20.0}
    with pytest.warns(tc.InputWarning, match=words):
        tc.calibrate(web(UNSCALED, keys | {"species.Maw.fc": 0.55, "species.Maw.w_mat": 20.0}))


def test_a_target_out_of_reach_does_not_cost_the_others_their_lives():
    seen = LAKE[["species"]].assign(yield_observed=[4e10, 3e10, 4e11])
    result = tc.calibrate(web(LAKE), observations=seen)
    known = tc.steady_state(web(LAKE.assign(R_max=[1.31e13, 1.62e12, 3.81e10])))
    np.testing.assert_allclose(known.catch_rate / seen.yield_observed, [1, 1, 0.75], atol=0.01)
    assert squares(result.modelled, result.observed) < squares(
        known.catch_rate, seen.yield_observed
    )
    assert "Smelt is short of eggs" in result.reason[2].item()


@pytest.mark.parametrize("seed", range(3))
def test_a_fit_to_wild_targets_is_no_worse_than_its_start_or_its_neighbours(seed):
    start, random = invented_web(4, seed), np.random.default_rng(seed)
    state = tc.steady_state(start)
    wild = state.biomass.values * np.exp(random.normal(1.5, 1.5, 4))
    seen = pd.DataFrame({"species": state.group.values, "biomass_observed": wild})
    with warnings.catch_warnings(action="ignore", category=tc.InputWarning):
        result = tc.calibrate(start, observations=seen)
        fitted, least = tc.load_scenario(result), squares(result.biomass, wild)
        assert least < squares(state.biomass, wild)
        for key in (f"species.{name}.R_max" for name in state.group.values):
            for factor in (0.8, 1.25):
                near = tc.steady_state(fitted.with_values({key: fitted.value(key) * factor}))
                assert squares(near.biomass, wild) > least - 1e-3


@pytest.mark.parametrize("observed", ["both gears", "one gear and the total", "those and biomass"])
def test_yields_by_gear_settle_catchability(observed):
    truth = tc.steady_state(web(LAKE, gears=GEARS.assign(catchability=[1, 0.25])))
    zander = truth.sel(group="Zander")
    caught = zander.abundance * zander.w * zander.dw * zander.fishing_mortality
    total, rod = float(caught.sum()), float(caught.where(zander.w >= 2000).sum()) / 5
    seen = {"species": ["Zander"], "yield_observed": [total]}
    if observed == "those and biomass":
        seen["biomass_observed"] = [float(zander.biomass)]
    both = observed == "both gears"
    gears = GEARS.assign(yield_observed=[total - rod if both else np.nan, rod])
    result = tc.calibrate(
        web(LAKE, gears=gears),
        observations=None if both else pd.DataFrame(seen),
        fit="catchability",
    )
    np.testing.assert_allclose(result.miss, 0, atol=1e-6)
    np.testing.assert_allclose(result.fishing_mortality, truth.fishing_mortality, rtol=1e-4)


def test_progress_moves_on_from_the_start_and_never_back():
    seen = []
    tc.calibrate("food-web", progress=lambda done, total: seen.append(done / total))
    assert seen == sorted(seen) and seen[0] < 0.05 and len(set(seen)) > 50 and seen[-1] <= 1


def test_a_large_web_is_fitted_without_a_solve_for_each_species(monkeypatch):
    monkeypatch.setattr(Point, "slopes", None)
    names, w_inf = [f"S{number}" for number in range(60)], np.geomspace(30, 3e4, 60)
    species = pd.DataFrame({"species": names, "w_inf": w_inf, "biomass_observed": 1.0})
    result = tc.calibrate(web(species, {"grid.cells": 40}))
    np.testing.assert_allclose(result.biomass, 1.0, rtol=1e-7)
