"""A start from an earlier result."""

import numpy as np
import pandas as pd
import pytest
from communities import FIVE_SPECIES, community

import traitcomm as tc


@pytest.mark.parametrize("source", ["fished", FIVE_SPECIES])
def test_two_halves_make_the_whole_run(source, tmp_path):
    half = tc.load_scenario(source, {"run.years": 4})
    tc.save_result(tc.simulate(half), tmp_path / "half.nc")
    second = tc.simulate(half.with_values({"run.initial": tmp_path / "half.nc", "run.start": 4}))
    whole = tc.simulate(half.with_values({"run.years": 8})).sel(time=slice(4, None))
    np.testing.assert_allclose(second.abundance, whole.abundance, rtol=1e-11, atol=1e-200)
    np.testing.assert_array_equal(second.time, whole.time)

    (tmp_path / "half.nc").unlink()
    assert tc.simulate(second).identical(second)


def test_a_steady_start_stays_put():
    steady = community("steady")
    run = tc.simulate(tc.load_scenario("fished", {"run.years": 5}), initial=steady)
    np.testing.assert_allclose(run.biomass.isel(time=-1), steady.biomass, rtol=1e-8)


@pytest.mark.parametrize("change", [{"grid.expansion": 0.03}, {"grid.scheme": "second_order"}])
def test_another_grid_keeps_the_biomass(change):
    earlier = community("fished")
    scenario = tc.load_scenario("fished", {"run.years": 1} | change)
    start, end = tc.simulate(scenario, initial=earlier).isel(time=0), earlier.isel(time=-1)
    np.testing.assert_allclose(start.abundance @ start.dw, end.abundance @ end.dw, rtol=0.06)
    np.testing.assert_allclose(start.biomass, end.biomass, rtol=1e-12)


def test_species_may_be_added_and_dropped():
    table = {"species": ["Smelt", "Perch", "Pike"], "w_inf": [40, 900, 9000], "R_max": [1e10] * 3}
    small, large = (
        {"species": {"table": pd.DataFrame(table)[part]}} for part in (slice(2), slice(1, 3))
    )
    earlier = tc.simulate(small)
    with pytest.warns(tc.InputWarning, match="lacks Pike, .*; it has Smelt"):
        start = tc.simulate(large, initial=earlier).biomass.isel(time=0)
    assert start.sel(group="Perch") == pytest.approx(earlier.biomass[-1, 1].item(), rel=1e-12)
    assert start.sel(group="Pike") == tc.simulate(large).biomass[0, 1]


def test_other_groups_are_refused():
    earlier = community("fished")
    with pytest.raises(tc.InputError, match=r"has 9 groups .* but this scenario has 4"):
        tc.simulate(tc.load_scenario("fished", {"community.groups": 4}), initial=earlier)
    with pytest.raises(tc.InputError, match="has no species Small pelagic"):
        tc.simulate(FIVE_SPECIES, initial=earlier)
