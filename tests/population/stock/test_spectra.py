import numpy as np
import pytest

import traitcomm as tc
from traitcomm import population

W_INF, W_EGG, A, MORTALITY = 1000.0, 0.001, 5.35, 0.42
W = np.geomspace(W_EGG, 0.999 * W_INF, 40)


def test_juvenile_growth_gives_the_power_law():
    found = tc.stock(W_INF, growth="juvenile", weights=W)
    exact = W_EGG**MORTALITY * W ** (-0.75 - MORTALITY) / A
    np.testing.assert_allclose(found.spectrum, exact, rtol=1e-9)
    np.testing.assert_allclose(found.spectrum_juvenile, exact, rtol=1e-12)
    np.testing.assert_allclose(found.cohort_biomass, W * (W / W_EGG) ** -MORTALITY, rtol=1e-9)


def test_von_bertalanffy_growth_gives_its_closed_form():
    found = tc.stock(W_INF, growth="von_bertalanffy", weights=W)
    # The closed form is for W ≫ w0; this factor makes it exact.
    at_the_egg = (1 - (W_EGG / W_INF) ** 0.25) ** (MORTALITY / 0.25)
    np.testing.assert_allclose(found.spectrum * at_the_egg, found.spectrum_von_bertalanffy, 1e-6)


def test_ssb_per_recruit_under_knife_edge_maturity():
    power = 2 - 0.75 - MORTALITY
    exact = W_EGG**MORTALITY * (1 - 0.28**power) * W_INF**power / (A * power)
    assert tc.stock(W_INF, growth="juvenile", u=1e6).ssb_per_recruit == pytest.approx(exact, 1e-8)


def test_the_energy_budget_balances():
    found = tc.stock(W_INF, weights=W)
    uses = found.assimilation_loss + found.metabolism + found.egg_mass / 0.22 + found.growth
    np.testing.assert_allclose(uses, found.consumption, rtol=1e-12)
    np.testing.assert_allclose(found.consumption, 0.6 * A / (0.6 * 0.4) * W**0.75)


def test_growth_curves_match_their_solutions():
    ages = np.linspace(0, 30, 61)
    weight = population.growth_curves(W_INF, ages).weight
    juvenile = np.minimum((W_EGG**0.25 + A * ages / 4) ** 4, W_INF)
    room = (1 - (W_EGG / W_INF) ** 0.25) * np.exp(-A * W_INF**-0.25 * ages / 4)
    np.testing.assert_allclose(weight.sel(form="juvenile"), juvenile, rtol=1e-6)
    np.testing.assert_allclose(weight.sel(form="von_bertalanffy"), W_INF * (1 - room) ** 4, 1e-6)
    matured = population.growth_curves(W_INF, [tc.stock(W_INF).age_at_maturation.item()])
    assert matured.weight.sel(form="biphasic").item() == pytest.approx(0.28 * W_INF, rel=1e-6)


def test_field_data_become_traits():
    found = tc.stock(l_inf=100.0, k=0.2, m=0.3)
    assert found.w_inf == pytest.approx(1e4)
    growth = 3 * 0.01**0.25 * 0.28 ** (-1 / 12) * 0.2 * 100**0.75
    assert found.growth_coefficient == pytest.approx(growth)
    assert found.a == pytest.approx(1.5 * 0.28 ** (1 / 3) / 3)
    alone = tc.stock(1e4, m=0.3)
    assert alone.a * A * (0.28 * 1e4) ** -0.25 == pytest.approx(0.3)


def test_with_n_of_two_thirds_length_follows_von_bertalanffy():
    keys = {"l_inf": 100.0, "k": 0.2, "n": 2 / 3, "w_egg": 1e-12}
    found = population.growth_curves(ages=[1, 5, 20], **keys).sel(form="von_bertalanffy")
    np.testing.assert_allclose(found.length, population.length_at_age([1, 5, 20], 100, 0.2), 1e-4)


def test_approximations_and_theory():
    found = tc.stock(W_INF)
    rate = A / 4 * W_INF**-0.25 * (0.58 * np.log(1e6) + np.log(0.22 * 0.03))
    assert found.growth_rate_approximate == pytest.approx(rate)
    assert found.age_at_maturation_approximate == pytest.approx(280**0.25 / (A / 4))
    theory = population.physiological_mortality(0.75, 0.8, 408, 1.0, 0.6, 0.6, 0.2)
    assert theory == pytest.approx(0.424, abs=5e-4)
