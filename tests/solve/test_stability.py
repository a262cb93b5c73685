"""Eigenvalues tell what a small disturbance does; cycles are measured, not mistaken for rest."""

import numpy as np
import pytest
from references import scenario, trawled
from solve.dense_jacobian import dense_eigenvalues

import traitcomm as tc
from traitcomm._results.steady import equilibrium_of
from traitcomm._solve.steady.stability import leading_eigenvalues

STABLE, UNSTABLE = (9, 0.25, 0.4), (5, 2.0, 1.3)


def leading(state):
    return complex(state.eigenvalue_real[0], state.eigenvalue_imag[0])


def observed_eigenvalue(case, state, size, years):
    """Of the pair that best maps each year's disturbance, late in a run, to the next year's."""
    disturbed = state.assign(abundance=state.abundance * (1 + size))
    run = tc.simulate(case.with_values({"run.years": years, "run.dt": 0.002}), initial=disturbed)
    change = (run.biomass - state.biomass).sum("group").values[-20:]
    factors = np.linalg.lstsq(np.column_stack((change[1:-1], change[:-2])), change[2:])[0]
    return np.log(max(np.roots([1, *-factors]), key=np.imag))


@pytest.mark.parametrize(("case", "size", "years"), [(STABLE, 1e-3, 80), (UNSTABLE, 1e-8, 70)])
def test_leading_eigenvalue_is_the_fate_of_a_disturbance(case, size, years):
    state = tc.steady_state(trawled(*case), stability=True)
    found, observed = leading(state), observed_eigenvalue(trawled(*case), state, size, years)
    assert found.real == pytest.approx(observed.real, rel=0.02)
    assert found.imag == pytest.approx(observed.imag, rel=0.02)
    assert bool(state.stable) == (case is STABLE)
    assert state.period == pytest.approx(2 * np.pi / observed.imag, rel=0.02)
    if state.stable:
        assert state.return_time == pytest.approx(-1 / observed.real, rel=0.02)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("unfished", {"community.groups": 4, "grid.expansion": 0.25}),
        ("trawl", {"community.groups": 3, "grid.expansion": 0.25, "grid.scheme": "second_order"}),
        ("single-population", {}),
        ("five-species", {}),
        ("five-species", {"resource.dynamics": "logistic", "grid.scheme": "second_order"}),
    ],
)
def test_leading_eigenvalue_is_that_of_the_whole_jacobian(name, keys):
    equilibrium = equilibrium_of(scenario(name, keys))
    found = leading_eigenvalues(equilibrium, 1)[0]
    assert found == pytest.approx(dense_eigenvalues(equilibrium)[0], abs=1e-5)


def test_stability_does_not_depend_on_the_time_step():
    """Steps of 0.1 year damp this slowly growing swing."""
    short, long = (
        tc.steady_state(trawled(5, 0.724, 1.178, {"run.dt": dt}), stability=True)
        for dt in (0.01, 1)
    )
    assert leading(short) == leading(long) and not short.stable


def test_a_cycle_has_the_period_mean_and_range_of_a_long_run():
    state = tc.steady_state(trawled(*UNSTABLE), cycle=True)
    start = tc.simulate(trawled(*UNSTABLE, {"run.years": 2000, "run.save_every": 2000}))
    keys = {"run.years": round(10 * float(state.cycle_period), 1), "run.save_every": 0.1}
    biomass = tc.simulate(trawled(*UNSTABLE, keys), initial=start).biomass
    present = biomass.max("time") > 1e-6 * biomass.max()
    assert state.long_run == "periodic" and (state.cycle_max / state.cycle_min).max() > 2
    np.testing.assert_allclose(biomass[-1][present], biomass[0][present], rtol=0.03)
    for name in ("mean", "min", "max"):
        wanted = getattr(biomass, name)("time")[present]
        np.testing.assert_allclose(state[f"cycle_{name}"][present], wanted, rtol=0.005)


def test_the_command_says_that_it_cycles(cli):
    keys = ("community.groups=5", "community.k_rmax=2", "gears.trawl.effort=1.3")
    arguments = ["steady", "fished", *(word for key in keys for word in ("--set", key))]
    assert "UNSTABLE" in cli(*arguments).out
    assert "cycles every 17." in cli(*arguments, "--stability", "--plot", "cycle.png").out
