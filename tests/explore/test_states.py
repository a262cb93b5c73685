"""Sliders, states and drawings, with no browser."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import traitcomm as tc
from traitcomm._explore import downloads, drawings, texts
from traitcomm._explore.controls import added_control, species_controls, standard_controls
from traitcomm._explore.state import Start, State
from traitcomm._studies.surveys import read_surveys

SAVED = Path(__file__).parents[1] / "reference" / "saved"
DRAWINGS = [
    getattr(drawings, x) for x in ("spectra", "biomass", "sheldon", "catch_rate", "growth", "diet")
]
pytestmark = pytest.mark.filterwarnings("ignore::traitcomm.InputWarning")


def opened(source, overrides=None, observed=None):
    scenario = tc.load_scenario(source, overrides)
    return State(Start(scenario, [str(source)], read_surveys(observed)), {})


def control(state, label):
    return next(x for x in standard_controls(state.scenario) if label in x.label)


@pytest.mark.parametrize(
    "source",
    ["unfished", "food-web", SAVED / "plain-3.2.rds", SAVED / "three-resources-3.2.rds"],
    ids=lambda source: Path(source).stem,
)
def test_the_command_and_the_scenario_give_the_state_wherever_the_sliders_are(source, cli):
    state, random = opened(source), np.random.default_rng(1)
    species = state.result.group.values.tolist()[0] if source != "unfished" else None
    controls = standard_controls(state.scenario) + species_controls(state.scenario, species)
    values = {x: (x.read(state.scenario) or 0.2) * random.uniform(0.9, 1.1) for x in controls}
    # Two at a time, as when moves come faster than answers.
    order = [controls[place] for place in random.permutation(len(controls))]
    for place in range(0, len(order), 2):
        moves = {x: values[x] for x in order[place : place + 2]}
        state = state.moved(moves)
        assert order[place : place + 2][-1].read(state.scenario) == pytest.approx(
            [*moves.values()][-1]
        )
    Path("saved.toml").write_bytes(downloads.contents(state, "toml"))
    for arguments in (shlex.split(downloads.command(state))[2:-4], ["saved.toml"]):
        found = json.loads(cli("steady", *arguments, "--json").out)
        assert found["biomass"] == pytest.approx(state.result.biomass.values, rel=1e-9)
    assert all(draw(state, species).lines or draw(state, species).points for draw in DRAWINGS[:2])
    assert drawings.diet(state, species).areas[-1].y.max() == pytest.approx(1)


def test_a_gear_s_length_moves_its_lengths_and_weights_together():
    state = opened("food-web")
    moved = state.moved({control(state, "Trawl: length"): 1.5, control(state, "Line: length"): 2})
    assert moved.changes["gears.Trawl.Cod.l25"] == 1.5 * 34
    assert moved.changes["gears.Trawl.Cod.l50"] == 1.5 * 42
    assert moved.changes["gears.Line.Cod.knife_edge_size"] == pytest.approx(3000 * 2**3.03)
    assert moved.moved({control(state, "Trawl: length"): 1.0}).changes.keys() == {
        key for key in moved.changes if "Line" in key
    }


def test_a_factor_keeps_what_was_set_for_one_species():
    state = opened("food-web")
    own = species_controls(state.scenario, "Cod")[0]
    moved = state.moved({own: 3e-4}).moved({control(state, "K_Rmax"): 2})
    assert (moved.changes[own.key], moved.changes["species.Sprat.R_max"]) == (6e-4, 0.04)


def test_a_slider_starts_at_what_the_steady_state_holds_of_a_series():
    series = {"gears.trawl.effort": {0: 0.1, 50: 0.3, 500: 2}, "forcing.temperature": {0: 8, 9: 12}}
    state = opened("fished", series | {"run.years": 100})
    assert control(state, "effort").read(state.scenario) == state.result.effort.item() == 0.3
    assert control(state, "Temperature").read(state.scenario) == 12


def test_a_count_stays_whole_and_no_slider_can_name_a_file():
    state = opened("fished")
    moved = state.moved({added_control(state.scenario, "community.groups"): 4.0})
    assert moved.result.sizes["group"] == 4 and "groups=4 " in downloads.command(moved)
    for text in ("extends=1:2", "run.initial=other.nc", "gears.trawl.effort=effort.csv"):
        with pytest.raises(tc.InputError):
            added_control(state.scenario, text)


def test_a_key_with_no_effect_is_said():
    state = opened("fished")
    moved = state.moved({added_control(state.scenario, "forcing.q10"): 3.0})
    assert "forcing.q10" in texts.status(moved, state)
    assert "caveat" not in texts.status(state, state)


def test_observations_stand_beside_the_same_part_of_the_model():
    state = opened("food-web")
    model, observed = drawings.biomass(state, None).observations[-2:]
    cod = state.result.sel(group="Cod")
    assert observed.y == 0.015
    assert model.y == pytest.approx(float((cod.abundance * cod.w * cod.dw)[cod.w >= 100].sum()))


def test_surveys_are_laid_over_the_spectrum_and_the_sheldon_check():
    sizes, amounts = [10, 100, 1000], {"biomass_density (g/m3)": [1e-3, 2e-3, 3e-3]}
    state = opened("fished", None, [pd.DataFrame({x: sizes} | amounts) for x in ("w", "w_inf")])
    for draw in (drawings.spectra, drawings.sheldon):
        points = draw(state, None).observations
        assert np.array([x[:2] for x in points]).T.tolist() == [sizes, *amounts.values()]


def test_a_community_that_is_wholly_lost_is_still_shown():
    state = opened("fished", {"gears.trawl.effort": 200, "gears.trawl.relative_size": 1e-5})
    state.check()
    assert "LOST" in texts.status(state, state) and texts.numbers(state, state)
    assert all(draw(state, None).note for draw in DRAWINGS[1:])


@pytest.mark.filterwarnings("error::traitcomm.InputWarning")
@pytest.mark.parametrize("effort", [0.3, {0: 0.1, 5: 0.3}, {"sprat": 0.2, "Cod": {0: 0.1, 5: 0.3}}])
def test_a_downloaded_web_with_a_moved_effort_reads_back_with_no_warning(effort, tmp_path):
    table = pd.DataFrame({"species": ["Sprat", "Cod"], "w_inf": [30, 9000], "R_max": [1e11, 1e9]})
    state = opened({"species": {"table": table, "effort": effort}})
    state = state.moved({control(state, "effort"): 0.7})
    (path := tmp_path / "saved.toml").write_bytes(downloads.contents(state, "toml"))
    assert tc.load_scenario(path).efforts == state.scenario.efforts


def test_the_key_says_which_surveys_follow_the_model():
    for heading, follows in (("biomass", True), ("biomass (g m-3)", False)):
        survey = pd.DataFrame({"w": [10, 100, 1000], heading: [1, 2, 3]})
        key = texts.key(opened("fished", None, {"<hauls>": survey}))
        assert ("rescaled" in key) == ("&lt;hauls&gt;" in key) == follows


def test_a_lost_species_is_not_said_to_eat_nothing():
    state = opened("food-web", {"species.Cod.z0": 50})
    assert drawings.diet(state, "Cod").note == "None are left"


def test_a_factor_that_overflows_is_refused():
    state = opened("food-web")
    with pytest.raises(tc.InputError, match="too large"):
        state.moved({control(state, "Line: length"): 1e300})
