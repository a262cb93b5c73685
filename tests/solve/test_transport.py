"""Growth and death move numbers as the conservation law says, in both schemes."""

import numpy as np
import pytest
from references import expected, observed_order, random_community, scenario

import traitcomm as tc

SCHEMES = ("upwind", "second_order")


def test_numbers_balance():
    keys = {"run.years": 3, "run.save_every": 0.1, "gears.trawl.effort": {1: 0.7}}
    result = tc.simulate(tc.load_scenario("fished", keys))
    numbers = (result.abundance * result.dw).values
    deaths = (result.mortality.values[:-1] * numbers[1:]).sum(axis=2)
    change = np.diff(numbers.sum(axis=2), axis=0) / 0.1
    recruits = result.recruitment.values[:-1]
    np.testing.assert_allclose(change + deaths, recruits, rtol=1e-10)


def test_second_order_numbers_balance_at_rest():
    state = tc.steady_state(scenario("trawl", {"grid.scheme": "second_order"}))
    deaths = (state.mortality * state.abundance * state.dw).sum("w")
    np.testing.assert_allclose(deaths, state.recruitment, rtol=1e-9)


def fixed_food_error(scheme, expansion, years):
    """Against the juvenile spectrum R w0^a w^(-n-a) / A (Andersen 2019, eq. 4.9).

    Food is so plentiful that f = 1, and fish so few that they eat nothing.
    """
    a, n, growth = 0.42, 0.75, 5.35 * (1 - 0.2) / (0.6 - 0.2)
    case = {
        "community": {
            "w_inf": [1e5],
            "r_max": [1e-40],
            "mu0": 0,
            "metabolic_mortality": a * growth,
        },
        "physiology": {"gamma": 1e15, "u": 20},
        "resource": {"w_cut": 1e4},
        "grid": {"scheme": scheme, "expansion": expansion},
        "run": {"years": years, "save_every": years},
    }
    state = tc.simulate(case).isel(time=-1, group=0).sel(w=slice(None, 1000))
    exact = state.recruitment * 0.001**a * state.w ** (-n - a) / growth
    return float(np.abs(np.log(state.abundance / exact)).max())


@pytest.mark.parametrize(("scheme", "order"), [("upwind", 1), ("second_order", 2)])
def test_spectrum_converges_to_the_analytic_one(scheme, order):
    errors = [fixed_food_error(scheme, np.expm1(0.1 / 2**k), years=150) for k in range(3)]
    np.testing.assert_allclose(observed_order(errors), order, atol=0.15)


@pytest.mark.parametrize(("scheme", "least"), [("upwind", 0.85), ("second_order", 1.8)])
def test_order_in_time(scheme, least):
    """From a steady state, after a change in effort."""
    calm = tc.load_scenario("fished", {"grid.scheme": scheme, "community.groups": 5})
    moved = calm.with_values({"gears.trawl.effort": 0.8, "run.years": 4, "run.save_every": 4})
    start = tc.steady_state(calm)
    runs = [
        tc.simulate(moved.with_values({"run.dt": 0.05 / 2**k}), initial=start) for k in range(4)
    ]
    for name in ("biomass", "catch"):
        ends = np.log([run[name].values[-1] for run in runs])
        assert observed_order(np.abs(np.diff(ends, axis=0)).max(axis=1)).min() > least


def second_order_biomass(expansion):
    keys = {"grid.scheme": "second_order", "grid.expansion": expansion}
    return tc.steady_state(scenario("unfished", keys)).biomass.values


def test_second_order_is_within_one_percent_of_the_continuum():
    np.testing.assert_allclose(
        second_order_biomass(0.05), expected("continuum")["unfished"], rtol=0.01
    )


def test_order_in_size_of_the_whole_community():
    biomass = np.log([second_order_biomass(np.expm1(0.05 / 2**k)) for k in range(4)])
    assert observed_order(np.abs(np.diff(biomass, axis=0)).max(axis=1)).min() > 1.8


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("scheme", SCHEMES)
def test_never_negative_under_long_steps_and_sudden_fishing(scheme, seed):
    keys = {"grid.scheme": scheme, "run.years": 20, "run.dt": (0.1, 1.0)[seed % 2]}
    keys["gears.pulse"] = {"selectivity": "knife_edge", "size": 1.0, "effort": {5: 30, 7: 0}}
    result = tc.simulate(random_community(seed).with_values(keys))
    for name in ("abundance", "resource", "catch"):
        assert (result[name] >= 0).all()


@pytest.mark.parametrize("dt", [0.02, 0.1, 1.0])
def test_second_order_does_not_zigzag_in_the_smallest_cells(dt):
    keys = {"grid.scheme": "second_order", "run.years": 10, "run.dt": dt}
    result = tc.simulate(tc.load_scenario("unfished", keys)).sel(time=slice(3, None))
    slopes = np.diff(np.log(result.abundance.values[..., :40]))
    assert (slopes < 0).all()
    assert np.abs(np.diff(slopes)).max() < 0.1 * np.abs(slopes).mean()


def test_a_run_that_overflows_names_the_time_and_the_quantity():
    keys = {"forcing.resource_capacity": {0: 1, 3: 1e299}, "run.years": 5}
    with pytest.raises(tc.NumericalError, match=r"unfished.*at time 3\.1, the resource"):
        tc.simulate(tc.load_scenario("unfished", keys))
