"""With food and mortality at their theoretical values, the community engine is one stock."""

import numpy as np
import pytest

import traitcomm as tc

# A resource that feeds all sizes at f0, and too few fish to deplete it or to eat each other.
F0, H = 0.6, 5.35 / (0.6 * 0.4)
FOOD = np.sqrt(2 * np.pi) * 0.005 * 408**0.05 * np.exp(0.05**2 / 2)
THEORY = {
    "community.r_max": [1e-15],
    "community.metabolic_mortality": 0.42 * 5.35,
    "physiology.gamma": F0 / (1 - F0) * H / FOOD,
    "gears.trawl.effort": 0.3,
}


def errors(state):
    """The largest relative error of the spectrum up to 0.8 W∞, and that of R0."""
    state = state.isel(group=0)
    shown = state.isel(w=state.w < 800)
    np.testing.assert_allclose(shown.feeding_level, F0, rtol=1e-6)
    stock = tc.stock(1000.0, effort=0.3, weights=shown.w.values)
    spectrum = shown.abundance.values / shown.recruitment.item() / stock.spectrum.values
    return np.abs(spectrum - 1).max(), abs(state.r0.item() / stock.r0_fished.item() - 1)


@pytest.mark.parametrize(
    ("scheme", "order", "widest", "finest"),
    [("upwind", 1, 0.01, 0.03), ("second_order", 2, 0.04, 1e-3)],
)
def test_steady_spectra_converge_at_the_order_of_the_scheme(scheme, order, widest, finest):
    grids = ({"grid": {"scheme": scheme, "expansion": widest / k}} for k in (1, 2, 4))
    scenarios = (tc.load_scenario("single-population", THEORY | grid) for grid in grids)
    found = np.array([errors(tc.steady_state(scenario)) for scenario in scenarios])
    assert np.log2(found[:-1] / found[1:]) == pytest.approx(order, abs=0.15)
    assert found[-1].max() < finest


def test_a_run_settles_on_the_same_spectrum():
    keys = {
        "grid": {"scheme": "second_order", "expansion": 0.01},
        "run.years": 80,
        "run.save_every": 80,
    }
    run = tc.simulate(tc.load_scenario("single-population", THEORY | keys))
    assert max(errors(run.isel(time=-1))) < 0.01
