"""Grids, ranges, cases and samples give the members that they say."""

import math

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import traitcomm as tc
from traitcomm._studies.sweep.indices import sobol_indices
from traitcomm._studies.sweep.study import design_of

KEY = "community.k_rmax"


def design(sweep):
    return design_of(tc.load_scenario("fished", {"sweep": sweep}))


def coordinates(sweep):
    return xr.Dataset(coords=design(sweep).coordinates)


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ([0.3, 0.1], [0.3, 0.1]),
        (np.array([0.3, 0.1]), [0.3, 0.1]),
        ({"from": 0.1, "to": 0.5, "count": 5}, [0.1, 0.2, 0.3, 0.4, 0.5]),
        ({"from": 0.7, "to": 0.1, "step": 0.2}, [0.7, 0.5, 0.3, 0.1]),
        ({"from": 0.01, "to": 10, "count": 4, "scale": "log"}, [0.01, 0.1, 1, 10]),
    ],
)
def test_lists_and_ranges(given, values):
    assert coordinates({KEY: given}).k_rmax.values.tolist() == values


def test_a_whole_range_suits_a_whole_key():
    result = tc.sweep(
        "unfished", {"community.groups": {"from": 3, "to": 9, "step": 3}, "run.years": [1]}
    )
    assert result.w_inf.count("group").values.tolist() == [3, 6, 9]


def test_names_grow_until_they_differ():
    keys = ("gears.trawl.effort", "gears.pots.effort", "physiology.f0")
    names = [axis.name for axis in design({key: [0.5] for key in keys}).axes]
    assert names == ["trawl_effort", "pots_effort", "f0"]


def test_keys_may_be_quoted_or_nested_and_are_inherited(tmp_path):
    (tmp_path / "a.toml").write_text(
        'extends = "fished"\n[sweep]\n"community.k_rmax" = [0.1, 0.2]\n'
        "gears.trawl.effort = { from = 0, to = 1, count = 3 }\n"
    )
    (tmp_path / "b.toml").write_text(
        'extends = "a.toml"\n[sweep.gears.trawl.effort]\nstep = 0.25\n'
    )

    def shape(overrides=None):
        return design_of(tc.load_scenario(tmp_path / "b.toml", overrides)).shape

    assert shape() == (2, 5)
    assert shape({"sweep.community.k_rmax": [1, 2, 3]}) == (3, 5)
    assert shape({"sweep.community.k_rmax": False}) == (5,)
    assert shape({"gears.trawl.effort": 0.3}) == (2,)


def test_swept_files_are_relative_to_the_scenario(tmp_path):
    for name, effort in (("low", 0.1), ("high", 0.9)):
        (tmp_path / f"{name}.csv").write_text(f"year,effort\n0,{effort}\n")
    (tmp_path / "s.toml").write_text(
        'extends = "fished"\nrun.years = 2\n[sweep]\n"gears.trawl.effort" = ["low.csv", "high.csv"]'
    )
    result = tc.sweep(tmp_path / "s.toml")
    constant = tc.sweep(result, {"gears.trawl.effort": [0.1, 0.9]})
    assert result.effort.values.tolist() == ["low.csv", "high.csv"]
    np.testing.assert_array_equal(result.biomass, constant.biomass)


@pytest.mark.parametrize("sampling", ["latin_hypercube", "sobol"])
@pytest.mark.parametrize(
    ("given", "law"),
    [
        ({"distribution": "uniform", "low": 1, "high": 3}, stats.uniform(1, 2)),
        ({"distribution": "log_uniform", "low": 0.1, "high": 9}, stats.loguniform(0.1, 9)),
        ({"distribution": "triangular", "low": 1, "peak": 2, "high": 5}, stats.triang(0.25, 1, 4)),
        ({"distribution": "normal", "mean": 5, "sd": 0.5}, stats.norm(5, 0.5)),
        ({"distribution": "normal", "mean": 1, "sd": 2, "low": 1}, stats.halfnorm(1, 2)),
        ({"distribution": "log_normal", "median": 2, "sd_log": 0.3}, stats.lognorm(0.3, 0, 2)),
    ],
)
def test_a_sample_has_one_point_in_each_equally_likely_stretch(given, law, sampling):
    drawn = coordinates({KEY: given, "samples": 32, "sampling": sampling}).k_rmax
    assert sorted(np.floor(32 * law.cdf(drawn))) == list(range(32))


def test_whole_numbers_are_equally_likely():
    groups = {"distribution": "integer", "low": 3, "high": 6}
    drawn = coordinates({"community.groups": groups, "samples": 20}).groups
    assert np.bincount(drawn).tolist() == [0, 0, 0, 5, 5, 5, 5]


def test_the_seed_decides_the_sample():
    sweep = {KEY: {"distribution": "uniform", "low": 0.1, "high": 1}, "samples": 8}
    one, again, other = (coordinates(sweep | {"seed": seed}).k_rmax for seed in (1, 1, 2))
    assert one.equals(again)
    assert not one.equals(other)


def test_sobol_indices_of_the_ishigami_function():
    angle = {"distribution": "uniform", "low": -math.pi, "high": math.pi}
    drawn = coordinates(
        {"x.a": angle, "x.b": angle, "x.c": angle, "samples": 8192, "indices": True}
    )
    y = np.sin(drawn.a) * (1 + 0.1 * drawn.c**4) + 7 * np.sin(drawn.b) ** 2
    a, b, ac = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * 8 / 225
    exact = {"first_order": [a, b, 0], "total_order": [a + ac, b, ac]}
    for values in (y, y.where(y["sample"] % 997 > 0)):
        indices = sobol_indices(values + 1e3)
        assert indices.parameter.values.tolist() == ["a", "b", "c"]
        for name, parts in exact.items():
            np.testing.assert_allclose(indices[name], np.divide(parts, a + b + ac), atol=0.01)
            assert ((indices[f"{name}_error"] > 1e-3) & (indices[f"{name}_error"] < 0.02)).all()
    with pytest.raises(tc.InputError, match="whole sample"):
        sobol_indices(y[:100])


def test_a_key_without_effect_explains_nothing():
    keys = {
        "gears.trawl.effort": {"distribution": "uniform", "low": 0.1, "high": 0.6},
        "forcing.q10": {"distribution": "uniform", "low": 1.5, "high": 3},  # with no warming
    }
    scenario = tc.load_scenario("fished", {"run.years": 3})
    result = tc.sweep(scenario, keys, samples=32, indices=True, times="last")
    assert result.sizes["sample"] == 32 * 4
    for name in ("total_biomass_first_order", "total_catch_rate_total_order"):
        np.testing.assert_allclose(result[name], [1, 0], atol=0.1)
    assert (result.ssb_total_order.sel(parameter="q10") == 0).all()
    member = result.isel(sample=77)
    lone = tc.simulate(scenario.with_values({"gears.trawl.effort": float(member.effort)}))
    np.testing.assert_allclose(member.biomass, lone.biomass[-1], rtol=1e-14)
