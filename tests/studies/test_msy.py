import json
import re
from functools import partial

import numpy as np
import pytest
from references import scenario, trawled

import traitcomm as tc
from traitcomm._studies.msy.summary import remarks


def at(effort):
    return tc.steady_state(trawled(5, 0.25, float(effort)))


@pytest.fixture(scope="module")
def curve():
    return tc.msy(trawled(5, 0.25, 0.4), points=9)


def test_each_point_is_the_steady_state_at_its_effort(curve):
    for effort in curve.effort[[0, 3, -1]]:
        np.testing.assert_allclose(
            curve.group_yield.sel(effort=effort), at(effort).catch_rate, 1e-8
        )


def test_fmsy_gives_the_greatest_yield(curve):
    lower, best, upper = (at(curve.fmsy * factor).catch_rate.sum() for factor in (0.99, 1, 1.01))
    assert lower < best > upper and best >= curve.total_yield.max()
    assert curve.msy == pytest.approx(float(best), rel=1e-8)
    assert curve.depleted_at_fmsy == (at(curve.fmsy).ssb < 0.2 * at(0).ssb).sum()


def test_groups_collapse_where_it_says(curve):
    collapsing = np.flatnonzero(curve.collapse_effort.notnull())
    assert collapsing.size >= 2
    for group in collapsing:
        effort = curve.collapse_effort[group]
        assert not at(effort * 0.999).excluded[group] and at(effort * 1.001).excluded[group]


def test_a_peak_beyond_the_curve_is_said_to_be(cli):
    arguments = ("msy", "fished", "--max-effort", 0.1, "--points", 3)
    assert json.loads(cli(*arguments, "--json").out)["fmsy"] is None
    assert "still rising" in cli(*arguments).out


def test_one_gear_varies_and_the_others_stay():
    curve = tc.msy(scenario("five-species"), gear="otter", max_effort=1.2, points=3)
    state = tc.steady_state(scenario("five-species"))
    wanted = state.gear_catch_rate.sel(gear="Otter")
    np.testing.assert_allclose(curve.group_yield.sel(effort=0.6), wanted, rtol=1e-8)
    np.testing.assert_allclose(curve.biomass.sel(effort=0.6), state.biomass, rtol=1e-8)


def test_one_group_varies_and_the_others_stay(cli):
    cli("msy", "fished", "--group", 4, "--max-effort", 1, "--points", 3, "-o", "curve.nc",
        "--plot", "curve.png")  # fmt: skip
    curve = tc.open_result("curve.nc").sel(effort=0)
    gears = {
        "small": {"effort": 0.4, "w_inf_range": [0, 600]},
        "large": {"effort": 0.4, "w_inf_range": [700, 1e9]},
    }
    np.testing.assert_allclose(curve.biomass, tc.steady_state({"gears": gears}).biomass, rtol=1e-8)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"gear": "trawll"}, '"trawl"'), ({"group": 9}, "from 0"), ({"max_effort": -1}, "above 0")],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(tc.InputError, match=cause):
        tc.msy("fished", **arguments)


def test_a_peak_at_the_collapse_of_another_group_is_named(cli):
    out = cli("msy", "fished", "--points", 5, "--max-effort", 4).out
    assert "Own Fmsy" not in out
    assert re.search(r"\n178 g +3\.55\d +\S+ +7\.95 kg", out)


def test_a_peak_in_the_last_span_of_the_curve_is_found():
    assert tc.msy("fished", max_effort=2.8, points=3).fmsy == pytest.approx(2.606, rel=1e-3)


def test_where_the_web_cycles_the_mean_yield_is_that_of_a_long_run():
    cycling = trawled(5, 2.0, 1.3, {"run.years": 1200, "run.save_every": 200})
    curve = tc.msy(cycling, max_effort=1.3, points=3)
    caught = tc.simulate(cycling).catch[2:].sum().item() / 1000
    assert curve.mean_yield[-1] == pytest.approx(caught, rel=0.005)
    assert curve.total_yield[-1] != pytest.approx(caught, rel=0.02)
    assert curve.mean_yield[0] == curve.total_yield[0]


def test_interpolated_growth_rates_keep_every_sign(monkeypatch):
    def traced(steps):
        monkeypatch.setattr("traitcomm._studies.msy.stability._STEPS_FOR_A_RATE", steps)
        return tc.msy(trawled(5, 2.0, 1.3, {"grid.expansion": 0.25}), max_effort=1.5, points=49)

    every, some = traced(0), traced(1e9)
    assert some.eigenvalue_interpolated.any() and not every.eigenvalue_interpolated.any()
    np.testing.assert_array_equal(some.eigenvalue_real > 0, every.eigenvalue_real > 0)
    assert ["inferred" in "".join(remarks(curve)) for curve in (some, every)] == [True, False]


@pytest.mark.parametrize("study", [partial(tc.msy, points=5), partial(tc.steady_state, cycle=True)])
def test_progress_moves_through_every_stage_and_never_back(study):
    shares = []
    study(trawled(5, 0.25, 0.4), progress=lambda done, total: shares.append(done / total))
    assert shares == sorted(shares) and len(set(shares)) > 10 and shares[-1] <= 1
