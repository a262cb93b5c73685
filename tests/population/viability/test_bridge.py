import json
from pathlib import Path

import numpy as np
import pytest

import traitcomm as tc
from traitcomm.population import life_cycle_of_group, life_cycle_of_stock


@pytest.mark.parametrize(
    "stock",
    [
        {"w_inf": 2e4, "kind": "elasmobranch"},
        {"w_inf": 1e6, "kind": "elasmobranch", "effort": 0.1},
        {"w_inf": 2e4, "effort": 0.3, "gear": {"selectivity": "gillnet", "size": 2000}},
        {"w_inf": 1e5, "growth": "von_bertalanffy"},
    ],
)
def test_growth_converges_to_that_of_the_stock(stock):
    exact = tc.stock(**stock)
    found = tc.viability({"stock": stock, "sweep": {"stock.class_years": [2, 1, 0.5, 0.25]}})
    errors = np.abs(np.log(found["lambda"].values) / exact.growth_rate_fished.item() - 1)
    assert errors[1] < 0.005
    assert (errors[1:] < errors[:-1] / 2).all()
    np.testing.assert_allclose(found.r0, exact.r0_fished.item(), rtol=1e-4)


def test_pooling_the_old_keeps_r0():
    cycle = life_cycle_of_stock(2e4, "elasmobranch", classes=12)
    assert cycle.classes == 12
    assert tc.viability({"life_cycle": cycle}).r0 == pytest.approx(2.58424, rel=1e-4)


@pytest.mark.parametrize(
    ("source", "keys", "tolerance"),
    [
        ("fished", {}, 1e-8),
        ("fished", {"forcing.temperature": 14}, 1e-8),
        ("fished", {"grid": {"scheme": "second_order", "expansion": 0.05}}, 5e-3),
        (Path(__file__).parents[2] / "reference" / "five-species.toml", {}, 1e-8),
    ],
)
def test_a_group_keeps_its_r0_and_is_at_rest_when_crowded(source, keys, tolerance):
    state = tc.steady_state(tc.load_scenario(source, keys))
    for group in (2, 4):
        rare = tc.viability({"life_cycle": life_cycle_of_group(state, group)})
        crowded = tc.viability({"life_cycle": life_cycle_of_group(state, group, crowded=True)})
        assert rare.r0 == pytest.approx(state.r0[group].item(), rel=tolerance)
        assert crowded["lambda"] == pytest.approx(1, abs=tolerance)


def test_a_result_runs_again_without_its_community(cli):
    Path("sub").mkdir()
    tc.save_result(tc.simulate(tc.load_scenario("fished", {"run.years": 20})), "sub/fished.nc")
    Path("sub/big.toml").write_text(
        '[community]\nresult = "fished.nc"\ngroup = "100 kg"\ntime = 15'
    )
    first = json.loads(cli("viability", "sub/big.toml", "-o", "big.nc", "--json").out)
    assert "from 0 to 8" in cli("viability", "sub/big.toml", "--set", "community.group=9").err
    Path("sub/fished.nc").unlink()
    assert json.loads(cli("viability", "big.nc", "--json").out) == first
