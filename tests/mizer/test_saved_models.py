"""Saved mizer models give mizer's own biomass, and work like any other scenario."""

import json
import warnings

import numpy as np
import pytest
from references import FOLDER

import traitcomm as tc
from traitcomm._model.build import build_model
from traitcomm._results.steady import equilibrium_of

SAVED = FOLDER / "saved"
BY_HAND = SAVED / "by-hand-3.2.rds"
pytestmark = pytest.mark.filterwarnings("error::traitcomm.InputWarning")


def fished(source, keys=None):
    return tc.load_scenario(source, {"species.effort": 0.3, "run.years": 10} | (keys or {}))


def miss(path):
    wanted = json.loads(path.with_suffix(".json").read_text())
    result = tc.simulate(fished(path, {"run.years": wanted["time"][-1]}))
    return np.abs(result.biomass.sel(time=wanted["time"]) / wanted["biomass"] - 1).max()


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.rds")), ids=lambda path: path.stem)
def test_invented_models_match_mizer_and_have_a_steady_state(path):
    assert miss(path) < 1e-6
    assert equilibrium_of(tc.load_scenario(path)).residual < 1e-10


def test_published_models(shared):
    warnings.filterwarnings("ignore", ".*not the efforts of its run")
    folder = shared / "thirdparty" / "saved"
    for reference in folder.glob("*.json"):
        (path,) = set(folder.glob(f"{reference.stem}.*")) - {reference}
        assert miss(path) < 2e-4, path.name
        assert tc.steady_state(path).residual < 1e-10, path.name


def test_a_simulation_offers_its_start_years_and_efforts():
    path = SAVED / "history.rda"
    with pytest.warns(tc.InputWarning, match='not the efforts of its run.*"history.rda#sim@run"'):
        tc.load_scenario(path)
    wanted = json.loads(path.with_suffix(".json").read_text())
    np.testing.assert_allclose(tc.simulate(f"{path}#@run").biomass.sel(time=1993), wanted, 1e-6)
    with pytest.raises(tc.InputError, match="@run needs a MizerSim"):
        tc.load_scenario(f"{BY_HAND}#@run")


def test_a_resource_that_is_made_constant_stays_as_it_was_saved():
    held = fished(BY_HAND, {"resource.dynamics": "constant"})
    saved = tc.simulate(fished(BY_HAND)).resource[0]
    np.testing.assert_allclose(tc.simulate(held).resource[-1], saved, 1e-12)
    with pytest.warns(tc.InputWarning, match='no effect, since resource.dynamics is "constant"'):
        held.with_values({"resource.rate": 1})


def test_a_negative_resource_restarts_and_is_for_mizer_alone():
    scenario = fished(SAVED / "scale-free-3.2.rds")
    half = tc.simulate(scenario.with_values({"run.years": 5}))
    assert half.resource[-1].min() < 0
    rest = tc.simulate(scenario.with_values({"run.years": 5, "run.initial": half}))
    np.testing.assert_allclose(rest.biomass[-1], tc.simulate(scenario).biomass[-1], 1e-9)
    for change in ({"resource.dynamics": "logistic"}, {"mizer": None}):
        with pytest.raises(tc.InputError, match="must be 0 or more"):
            tc.simulate(scenario.with_values(change))


def test_fish_that_a_key_takes_past_the_saved_grid_draw_a_warning():
    with pytest.warns(tc.InputWarning, match="may grow to 50000 g, but are lost where the grid"):
        tc.simulate(fished(SAVED / "plain-3.2.rds", {"species.Maw.w_repro_max": 5e4}))


def test_steady_lets_in_a_species_that_the_start_lacks_and_says_so():
    scenario = tc.load_scenario(SAVED / "gears-ricker-3.2.rds")
    start = tc.simulate(scenario.with_values({"run.years": 1}))
    start = start.assign(abundance=start.abundance * (start.group != "Dusker"))
    with pytest.warns(tc.InputWarning, match="loses Dusker"):
        found = tc.steady_state(scenario.with_values({"run.initial": start}))
    assert found.residual < 1e-10 and not found.excluded.any()


def test_arrays_are_kept_only_where_no_formula_gives_them():
    kept = lambda path: {key[0] for key, _ in tc.load_scenario(path).arrays.tables()}  # noqa: E731
    assert kept(SAVED / "plain-2.0.rds") == {"start_abundance"}
    assert {"clearance", "allocation", "selectivity", "resource_rate"} < kept(BY_HAND)


@pytest.mark.parametrize(
    ("key", "array"),
    [
        ("species.Maw.h", lambda model: model.guilds.max_intake[2]),
        ("species.Maw.gamma", lambda model: model.guilds.clearance[2]),
        ("species.Maw.ks", lambda model: model.guilds.metabolism[2]),
        ("species.Maw.z0", lambda model: model.groups.background_mortality[2]),
        ("gears.knife_edge_gear.Maw.catchability", lambda model: model.selectivity[0, 2]),
        ("resource.kappa", lambda model: model.resource.capacity),
        ("resource.rate", lambda model: model.resource.rate),
    ],
)
def test_a_key_scales_its_array(key, array, tmp_path):
    base = tc.load_scenario(BY_HAND)
    changes = {key: 2 * base.value(key)}
    (tmp_path / "child.toml").write_text(f"extends = '{BY_HAND}'\n{key} = {changes[key]}")
    ways = base.with_values(changes), tc.load_scenario(tmp_path / "child.toml")
    for changed in ways:
        np.testing.assert_allclose(array(build_model(changed)), 2 * array(build_model(base)))


def test_an_elasticity_through_an_array_is_the_slope_between_steady_states():
    base, key = fished(BY_HAND), "species.Dusker.h"
    sides = [base.with_values({key: base.value(key) * np.exp(x)}) for x in (-1e-3, 1e-3)]
    low, high = (np.log(tc.steady_state(side).biomass.values) for side in sides)
    found = tc.steady_state(base, sensitivity=key).biomass_elasticity.values[0]
    np.testing.assert_allclose(found, (high - low) / 2e-3, atol=1e-4)
    assert np.abs(found).max() > 0.1


@pytest.mark.parametrize("name", ["by-hand-3.2", "three-resources-3.2"])
def test_calibration_meets_biomasses_that_the_model_can_give(name):
    base = fished(SAVED / f"{name}.rds")
    wanted = tc.steady_state(base.with_values({"species.Dusker.R_max": 3e10})).biomass
    rows = [{"species": str(x.group.values), "biomass_observed": float(x)} for x in wanted]
    fit = tc.calibrate(base.with_values({"calibration.observations": rows}))
    np.testing.assert_allclose(tc.steady_state(tc.load_scenario(fit)).biomass, wanted, rtol=1e-3)


def test_a_key_that_cannot_act_says_so():
    with pytest.warns(tc.InputWarning, match="Glint.beta: has no effect, since its kernel is a"):
        tc.load_scenario(SAVED / "own-kernel-3.2.rds", {"species.Glint.beta": 10})
    saved = tc.load_scenario(BY_HAND, {"mizer.fourier": False})
    with pytest.warns(tc.InputWarning, match="w_max: has no effect, since fish grow past it"):
        saved.with_values({"species.Glint.w_max": 0.9 * saved.value("species.Glint.w_max", True)})


@pytest.mark.parametrize("name", ["own-kernel-3.2", "full-kernel-3.2", "by-hand-3.2"])
def test_the_two_schemes_meet_on_finer_grids(name):
    def biomass(scheme, cells):
        keys = {"grid.scheme": scheme, "grid.cells": cells}
        return tc.steady_state(fished(SAVED / f"{name}.rds", keys)).biomass.values

    limit = 2 * biomass("upwind", 625) - biomass("upwind", 313)
    np.testing.assert_allclose(biomass("second_order", 313), limit, rtol=0.03)


def test_the_saved_biomass_starts_a_run_on_any_grid():
    start = tc.simulate(fished(BY_HAND)).biomass[0]
    other = fished(BY_HAND, {"grid.cells": 93, "grid.scheme": "second_order"})
    np.testing.assert_allclose(tc.simulate(other).biomass[0], start, rtol=1e-9)


@pytest.mark.parametrize("path", sorted(SAVED.glob("*-3.2.rds")), ids=lambda path: path.stem)
def test_an_export_runs_the_same(path, tmp_path):
    exported = tc.export_scenario(fished(path), tmp_path)
    np.testing.assert_allclose(
        tc.simulate(exported).biomass, tc.simulate(fished(path)).biomass, 1e-12
    )


def test_commands_and_a_result_without_its_file(cli, tmp_path):
    (tmp_path / "Model.RDS").write_bytes(BY_HAND.read_bytes())
    shown = cli("show", "Model.RDS").out
    assert "arrays.clearance" in shown.partition("From arrays")[2] and "packed" not in shown
    assert cli("export", "Model.RDS").code == 0
    (tmp_path / "Model" / "species.csv").write_text("edited")
    assert "exists already" in cli("export", "Model.RDS").err
    assert cli("run", "Model.RDS", "--set", "run.years=3", "-o", "run.nc").code == 0
    (tmp_path / "Model.RDS").unlink()
    np.testing.assert_array_equal(tc.simulate("run.nc").biomass, tc.open_result("run.nc").biomass)
