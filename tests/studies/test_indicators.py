import numpy as np
import pandas as pd
import pytest
from communities import community

import traitcomm as tc
from traitcomm._studies.presence import excluded_groups


def test_a_power_law_gives_its_exact_indicators():
    state = community("second order").isel(time=-1)
    w, half_cell = state.w.values, np.sqrt(1.1)
    top, spectrum = w[-1] * half_cell, np.zeros(state.abundance.shape)
    spectrum[2], spectrum[5] = w**-2.5, 3 * w**-2.5
    found = tc.indicators(state.assign(abundance=(("group", "w"), spectrum)), w_min=2, w_large=50)

    def integral(power, low):
        return (top ** (power + 1) - low ** (power + 1)) / (power + 1)

    assert float(found.spectrum_exponent) == pytest.approx(-2.5, abs=1e-12)
    share = integral(-1.5, 50) / integral(-1.5, 2)
    assert float(found.large_fish_share) == pytest.approx(share, rel=2e-3)
    assert float(found.mean_weight) == pytest.approx(
        integral(-1.5, 2) / integral(-2.5, 2), rel=2e-3
    )
    assert float(found.mean_w_inf) == pytest.approx((state.w_inf[2] + 3 * state.w_inf[5]) / 4)


def test_a_run_gives_a_series_that_ends_in_the_value_of_its_last_state():
    run = community("fished")
    series, last = tc.indicators(run), tc.indicators(run.isel(time=-1))
    for name, values in series.data_vars.items():
        assert values.dims == ("time",)
        assert float(values[-1]) == pytest.approx(float(last[name]), rel=1e-12)


def test_no_fish_give_no_numbers():
    assert tc.indicators(community("empty")).to_dataarray().isnull().all()


@pytest.mark.parametrize("weights", [{"w_min": 0}, {"w_large": np.nan}, {"w_min": 9, "w_max": 3}])
def test_impossible_weights(weights):
    with pytest.raises(tc.InputError, match=list(weights)[-1]):
        tc.indicators(community("fished"), **weights)


@pytest.mark.parametrize(
    ("name", "changes", "lost"),
    [
        ("unfished", {}, 0),
        ("large-fish", {}, 1),
        ("fished", {"gears.trawl.effort": 50}, 9),
        ("single-population", {}, 0),
    ],
)
def test_a_run_loses_the_groups_that_cannot_invade_its_steady_state(name, changes, lost):
    scenario = tc.load_scenario(name, changes | {"run.save_every": 200})
    excluded = excluded_groups(tc.simulate(scenario).isel(time=-1))
    np.testing.assert_array_equal(excluded, tc.steady_state(scenario).excluded)
    assert excluded.sum() == lost


def test_growth_goes_on_to_the_limit_that_the_dynamics_use():
    table = {
        "species": ["Smelt", "Perch", "Zander"], "w_inf": [40, 900, 9000], "w_mat": [10, 120, 1100],
        "k_vb": [0.7, 0.3, 0.2], "beta": [2000, 200, 80], "sigma": [1.5, 1.5, 1.3],
        "erepro": [0.1] * 3, "R_max": [2e11, 2e10, 1e9], "w_repro_max": [80, 1800, 18000],
        "w_max": [100, 2000, 20000],
    }  # fmt: skip
    weights = tc.weight_at_age({"species": {"table": pd.DataFrame(table)}}, [10, 1000])
    np.testing.assert_allclose(weights.sel(age=10), [72.0, 1193, 8736], rtol=0.01)
    np.testing.assert_allclose(weights.sel(age=1000), table["w_repro_max"])
