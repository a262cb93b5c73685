import numpy as np
import pytest

import traitcomm as tc


def steady_herd(age, females, males, genetics, generations, replicates):
    """Constant numbers that all breed once, at `age`: exactly one generation in `age` years."""
    return tc.viability(
        {
            "life_cycle": {
                "first_year_survival": 0.5,
                "female_share": females / (females + males),
                "survival": [1.0] * (age - 1) + [0.0],
                "fecundity": [0.0] * (age - 1) + [2 * (females + males) / females],
            },
            "mating": {"system": "polygyny"},
            "genetics": genetics,
            "simulation": {
                "initial_females": [females] * age,
                "initial_males": [males] * age,
                "years": age * generations,
                "replicates": replicates,
                "demographic": False,
            },
        }
    )


@pytest.mark.parametrize(("age", "females", "males"), [(1, 10, 10), (1, 17, 3), (4, 12, 4)])
def test_heterozygosity_decays_by_one_in_two_ne_a_generation(age, females, males):
    found = steady_herd(age, females, males, {"loci": 0}, 15, 4000)
    size = 4 * males * females / (males + females)
    np.testing.assert_allclose(found.effective_size, size)
    expected = (1 - 1 / (2 * size)) ** np.arange(16)
    np.testing.assert_allclose(found.heterozygosity[::age], expected, atol=0.005)


def test_a_large_population_stays_at_mutation_selection_balance():
    found = steady_herd(1, 10**7, 10**7, {"loci": 50}, 30, 10)
    np.testing.assert_allclose(found.fitness, 1, atol=2e-4)


def test_selection_purges_recessive_lethals_at_the_textbook_rate():
    lethals = {
        "loci": 3,
        "selection": 1,
        "dominance": 0,
        "mutation_rate": 0,
        "initial_frequency": 0.2,
    }
    found = steady_herd(1, 10**8, 10**8, lethals, 10, 5)
    q = 0.2 / (1 + 0.2 * np.arange(11))
    fitness = ((1 - q**2) / (1 - 0.2**2)) ** 3
    np.testing.assert_allclose(found.fitness, fitness, rtol=1e-4)
    np.testing.assert_allclose(found.mean_population[1:], 2e8 * np.cumprod(fitness[:-1]), rtol=1e-3)


def test_inbreeding_and_then_bad_years_raise_the_risk():
    smaller = {
        "simulation": {"initial_females": 20, "initial_males": 15, "years": 70, "replicates": 1500}
    }
    last = tc.viability(
        "bighorn", smaller | {"genetics.loci": 60, "genetics.mutation_rate": 0.004}
    ).isel(time=-1)
    assert (
        last.extinction_probability_low.values[1:] > last.extinction_probability_high.values[:-1]
    ).all()
