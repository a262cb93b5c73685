"""FishMIP's weight bins."""

import numpy as np
import pytest

import traitcomm as tc


def run(keys):
    big = {"community.w_inf_max": 5e5, "run.years": 4, "run.initial": "steady"}
    return tc.simulate(tc.load_scenario("fished", big | keys))


@pytest.mark.parametrize("scheme", ["upwind", "second_order"])
def test_a_flat_spectrum_fills_each_decade_alike(scheme):
    result = run({"grid.scheme": scheme})
    result["abundance"] = 0 * result.abundance + result.w**-2
    bins = tc.fishmip(result, time=2)
    np.testing.assert_allclose(bins.biomass[:5], 9 * np.log(10), rtol=1e-12)
    assert bins.w_min.values.tolist() == [1, 10, 100, 1e3, 1e4, 1e5]


def test_catch_is_what_the_steps_took_from_each_bin():
    keys = {"gears.trawl.effort": {0: 0.3, 1: 0.6}, "gears.trawl.selectivity": "knife_edge"}
    keys |= {"gears.trawl.size": 2}
    often, yearly = run(keys | {"run.save_every": 0.1}), run(keys)
    taken = often.fishing_mortality.shift(time=1) * often.abundance * often.w * often.dw * 0.1
    above = (1 - np.log(1000 / often.w) / np.log(1.1)).clip(0, 1)
    exact = tc.fishmip(often).catch
    np.testing.assert_allclose(
        exact[1:, 3:].sum("weight_bin"), (taken * above).sum(["group", "w"])[1:]
    )
    bins = tc.fishmip(yearly)
    np.testing.assert_allclose(bins.group_catch.sum("weight_bin"), yearly.catch)
    np.testing.assert_allclose(bins.catch[1:], exact[1:].coarsen(time=10).sum(), rtol=0.02)


def test_fishing_between_saves_is_not_lost():
    keys = {"gears.trawl.effort": {0: 0, 0.5: 1, 0.8: 0}, "gears.trawl.selectivity": "knife_edge"}
    result = run(keys | {"gears.trawl.size": 2}).sortby("w_inf", ascending=False)
    assert result.catch[1].all()
    np.testing.assert_allclose(tc.fishmip(result).group_catch.sum("weight_bin"), result.catch)


@pytest.mark.parametrize("state", [["warming-sea"], ["fished", "--steady"]])
def test_the_command_prints_draws_and_writes(cli, state):
    outcome = cli("fishmip", *state, "-o", "bins.csv", "--plot", "bins.png")
    assert outcome.code == 0 and "over 100 kg" in outcome.out and "Warning" not in outcome.err
