import json

import numpy as np
import pytest
from references import scenario

import traitcomm as tc
from traitcomm._results import reopen


@pytest.mark.parametrize("scheme", ["upwind", "second_order"])
@pytest.mark.parametrize("name", ["large-fish", "five-species"])
def test_diet_sums_to_consumption_and_to_what_prey_lose(name, scheme):
    keys = {"grid.scheme": scheme, "run.years": 6, "forcing.temperature": {0: 10, 3: 15}}
    run = tc.simulate(scenario(name, keys | {"forcing.q10_clearance": 3}))
    for time in (2, 5):
        diet, state = tc.diet(run, time), run.sel(time=time)
        eaten = diet.diet.sum("prey") + diet.resource_diet
        np.testing.assert_allclose(eaten, diet.consumption, rtol=1e-8)
        lost = (state.predation_mortality * state.abundance * state.w * state.dw).sum("w")
        np.testing.assert_allclose(diet.flow.sum("group"), lost, rtol=1e-8)
        grazed = state.resource_mortality * state.resource * state.w_resource * state.dw_resource
        np.testing.assert_allclose(diet.resource_flow.sum(), grazed.sum(), rtol=1e-8)


def test_trophic_level_is_one_above_the_food():
    diet = tc.diet(tc.steady_state("unfished"), resource_level=2)
    level = diet.trophic_level
    np.testing.assert_allclose(level[:, 0], 3, atol=1e-3)
    # Weighted by consumption, eaters stand one level above all that is eaten.
    intake = diet.consumption * diet.abundance * diet.dw
    as_prey = diet.flow_by_size.sum("group").values
    food = (as_prey * level.values).sum() + 2 * diet.resource_flow.sum()
    assert float((intake * (level - 1)).sum()) == pytest.approx(float(food), rel=1e-8)
    assert (diet.mean_trophic_level.diff("group") > 0).all()


def test_the_command(cli):
    printed = json.loads(cli("diet", "food-web", "--json", "-o", "d.nc", "--plot", "d.png").out)
    assert printed["flow"] == tc.open_result("d.nc").flow.values.tolist()
    assert "Trophic level" in cli("diet", "unfished", "--steady").out


def test_a_diet_too_large_is_refused_before_the_run(cli, monkeypatch):
    monkeypatch.setattr(reopen, "simulate", None)
    done = cli("diet", "unfished", "--set", "community.groups=2000", "--set", "run.years=1")
    assert done.code == 2 and "the diet of 2000 groups" in done.err
