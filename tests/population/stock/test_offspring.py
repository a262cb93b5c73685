import json

import numpy as np
import pytest
from scipy.integrate import quad

from traitcomm.population import FIRST_PHASE_END, offspring_size


@pytest.mark.parametrize(("a", "eps_r"), [(0.42, 0.3), (0.42, 0.03), (0.3, 0.5), (0.6, 0.9)])
def test_the_stable_strategy_matches_its_closed_form(a, eps_r):
    d = (1 - a + np.log(a)) / np.log(0.22 * eps_r / a)
    found = offspring_size(1e5, a=a, eps_r=eps_r)
    assert found.stable_size == pytest.approx(a ** (1 / d) * 1e5, rel=1e-7)
    assert found.proportional_size == pytest.approx(a ** (1 / d) * 1e5, rel=1e-12)
    assert not found.smallest_is_stable


def test_sharks_have_offspring_of_four_thousandths_of_their_size(cli):
    found = json.loads(
        cli("stock", "--w-inf", 1e4, "--kind", "elasmobranch", "--offspring", "--json").out
    )
    assert found["stable_size"] / 1e4 == pytest.approx(0.00376, abs=5e-6)


def test_without_density_dependence_smaller_is_better():
    found = offspring_size(1e4)
    assert (np.diff(found.r0_density_free) < 0).all()
    assert found.largest_viable_size / 1e4 == pytest.approx(7.8e-4, abs=5e-6)
    assert found.r0_density_free[-1] == pytest.approx(1)


def test_invasion_fitness_is_survival_times_eggs():
    found = offspring_size(1e4, "elasmobranch").isel(resident=40, invader=90)
    d, egg = found.density_dependence.item(), found.invader_size.item()
    hazard, _ = quad(lambda x: 0.42 * np.exp(-d * x), np.log(egg / 1e4), 0)
    assert found.invasion_fitness == pytest.approx(np.log(0.066 * 1e4 / (0.42 * egg)) - hazard)


@pytest.mark.parametrize("first_phase", [None, FIRST_PHASE_END])
def test_a_resident_just_replaces_itself(first_phase):
    fitness = offspring_size(1e3, "elasmobranch", first_phase=first_phase).invasion_fitness
    np.testing.assert_allclose(np.diag(fitness)[:-1], 0, atol=1e-10)


def test_a_first_phase_makes_two_strategies_stable(cli):
    found = offspring_size(1e3, "elasmobranch", first_phase=FIRST_PHASE_END)
    assert found.smallest_is_stable
    assert found.stable_size == pytest.approx(3.76, abs=5e-3)
    assert 0.001 < found.unstable_size < found.stable_size
    assert (
        "reconstruction" in cli("stock", "--w-inf", 1e3, "--offspring", "--first-phase", 0.36).out
    )


@pytest.mark.parametrize(("kind", "threshold"), [("elasmobranch", 100), ("teleost", 1e5)])
def test_the_proportional_strategy_starts_where_it_outgrows_the_first_phase(kind, threshold):
    found = offspring_size([0.9 * threshold, 1.1 * threshold], kind, first_phase=FIRST_PHASE_END)
    below, above = found.proportional_size.values
    assert below < FIRST_PHASE_END < above
    assert found.stable_size[1] == pytest.approx(above, rel=1e-7)


def test_no_viable_size_is_said_in_words(cli):
    assert (
        "No offspring size is both viable and stable"
        in cli("stock", "--w-inf", 1, "--offspring").out
    )
