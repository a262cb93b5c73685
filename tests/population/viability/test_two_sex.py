import numpy as np
import pytest

import traitcomm as tc

CYCLE = {"first_year_survival": 0.2, "survival": [0.35, 0.5], "fecundity": [7.0, 7.0]}
MATINGS = {
    "monogamy": lambda males, females: min(males, females),
    "harem": lambda males, females: min(1.5 * males, females),
    "polygyny": lambda males, females: females * (males > 0),
    "harmonic": lambda males, females: min(2 * males * females / (males + females), females),
}
UNEVEN = {
    "first_year_survival": 0.5,
    "female_share": 0.55,
    "survival": [0.7, 0.8, 0.6],
    "fecundity": [0.0, 3.0, 3.0],
    "male_survival": [0.6, 0.6, 0.5],
    "male_breeding": [0, 0.5, 1],
}


def next_year(females, males, system, draw):
    """One year of UNEVEN, by the definitions. `draw` is a generator, or gives the means."""
    breeding_f, breeding_m = females[1:].sum(), males[1] / 2 + males[2]
    young = draw.poisson(3 * MATINGS[system](breeding_m, breeding_f) if breeding_f else 0)
    daughters = draw.binomial(young, 0.55)
    sexes = ((daughters, females, "survival"), (young - daughters, males, "male_survival"))
    for newborn, counts, key in sexes:
        first, second, third = draw.binomial(counts, np.array(UNEVEN[key]))
        yield np.array([draw.binomial(newborn, 0.5), first, second + third])


class Means:
    poisson, binomial = staticmethod(float), staticmethod(np.multiply)


@pytest.mark.parametrize(
    ("mating", "best"),
    [
        ({"system": "monogamy"}, 0.5),
        *(({"system": "harem", "harem_size": n}, n / (n + 1)) for n in (2, 4, 200)),
    ],
)
def test_the_best_sex_ratio(mating, best):
    found = tc.viability({"life_cycle": CYCLE, "mating": mating})
    assert found.best_female_share == pytest.approx(best, abs=1e-6)


def test_polygyny_has_no_best_sex_ratio():
    found = tc.viability({"life_cycle": CYCLE, "mating": {"system": "polygyny"}})
    assert np.isnan(found.best_female_share)
    assert (np.diff(found.lambda_curve[:-1]) > 0).all()


@pytest.mark.parametrize("system", MATINGS)
def test_growth_is_that_of_a_long_projection(system):
    females = males = np.ones(3)
    for _ in range(300):
        before = females.sum()
        females, males = next_year(females, males, system, Means)
    found = tc.viability({"life_cycle": UNEVEN, "mating": {"system": system, "harem_size": 1.5}})
    assert found["lambda"] == pytest.approx(females.sum() / before, rel=1e-10)
    breeders = females[1:].sum(), males[1] / 2 + males[2]
    assert found.breeding_female_share == pytest.approx(breeders[0] / sum(breeders), rel=1e-10)


def test_extinction_matches_a_plain_simulation():
    rng, extinct, trials = np.random.default_rng(0), 0, 1500
    for _ in range(trials):
        females = males = np.array([2, 2, 2])
        for _ in range(15):
            females, males = next_year(females, males, "harem", rng)
            if not (females.any() and males.any()):
                extinct += 1
                break
    found = tc.viability(
        {
            "life_cycle": UNEVEN,
            "mating": {"system": "harem", "harem_size": 1.5},
            "simulation": {"initial_females": [2, 2, 2], "years": 15, "replicates": 30_000},
        }
    ).extinction_probability[-1]
    assert 0.2 < found < 0.8
    assert found == pytest.approx(extinct / trials, abs=3.5 * np.sqrt(0.25 / trials))
