import numpy as np
import pytest
import xarray as xr
from scipy import stats

import traitcomm as tc
from traitcomm.population._viability import monte_carlo
from traitcomm.population._viability.draws import thinned
from traitcomm.population._viability.environment import Environment, Weather

CYCLE = {"first_year_survival": 0.2, "survival": [0.35, 0.5], "fecundity": [7.0, 7.0]}


def run(cycle=CYCLE, sections=None, **simulation):
    return tc.viability({"life_cycle": cycle, "simulation": simulation, **(sections or {})})


@pytest.mark.parametrize(
    ("survival", "fecundity", "start"),
    [
        ([0.35, 0.5], [7.0, 7.0], [3, 2]),
        ([0.6, 0.8, 0.7, 0.0], [0.0, 2.0, 9.0, 9.0], [0, 4, 0, 1]),
        ([0.3], [6.0], [40]),
    ],
)
def test_extinction_follows_the_exact_recursion(survival, fecundity, start):
    cycle = CYCLE | {"survival": survival, "fecundity": fecundity}
    found = run(cycle, initial_females=start, years=30, replicates=50_000)
    phi, q, exact = np.array(survival), np.zeros(len(start)), [0.0]
    for _ in range(30):
        q = np.exp(0.1 * np.array(fecundity) * (q[0] - 1)) * (
            1 - phi + phi * np.append(q[1:], q[-1])
        )
        exact.append(np.prod(q**start))
    exact = np.array(exact)
    assert (
        abs(found.extinction_probability - exact) <= 4 * np.sqrt(exact * (1 - exact) / 50_000)
    ).all()
    assert found.mean_extinction_time == pytest.approx(
        np.diff(exact) @ np.arange(1, 31) / exact[-1], 0.02
    )
    expected = np.linalg.matrix_power(found.matrix.values, 10) @ start
    assert found.mean_population[10] == pytest.approx(expected.sum(), rel=0.02)


def test_limits_are_those_of_wilson():
    last = run(initial_females=5, years=10, replicates=200).isel(time=-1)
    extinct = round(last.extinction_probability.item() * 200)
    limits = last.extinction_probability_low, last.extinction_probability_high
    assert limits == pytest.approx(stats.binomtest(extinct, 200).proportion_ci(method="wilson"))


def test_without_chance_the_matrix_is_followed_down_to_the_threshold():
    cycle = CYCLE | {"survival": [0.4], "fecundity": [1.0]}
    found = run(cycle, initial_females=64, years=10, demographic=False, threshold=10, replicates=3)
    np.testing.assert_allclose(found.mean_population[:7], 64 / 2 ** np.arange(7))
    assert found.quasi_extinction_probability.values.tolist() == [0] * 3 + [1] * 8
    assert found.median_extinction_time == 7


def test_a_seed_gives_one_result_on_any_number_of_threads(monkeypatch):
    keys = {"initial_females": 4, "years": 3, "replicates": 250_000}
    monkeypatch.setattr(monte_carlo, "usable_cores", lambda: 4)
    first = run(**keys)
    monkeypatch.setattr(monte_carlo, "usable_cores", lambda: 1)
    xr.testing.assert_identical(run(**keys), first)
    assert run(**keys, seed=2).mean_population[-1] != first.mean_population[-1]


@pytest.mark.parametrize(
    ("n", "p"),
    [
        (1, 0.3),
        (20, 0.9),
        (27, 0.5),
        (28, 0.5),
        (300, 0.07),
        (5000, 0.8),
        (1e8, 0.4),
        (1e15, 5e-14),
    ],
)
def test_the_sampler_is_binomial(n, p):
    drawn = thinned(np.full(200_000, float(n)), np.array(p), np.random.default_rng(1))
    exact = stats.binom(n, p) if p > 1e-9 else stats.poisson(n * p)
    tops = np.unique(exact.ppf([0.001, *np.linspace(0.02, 0.98, 25), 0.999]))
    tops = tops[tops < n]
    counts = np.bincount(np.searchsorted(tops, drawn), minlength=len(tops) + 1)
    expected = np.diff([0, *exact.cdf(tops), 1]) * len(drawn)
    assert stats.chisquare(counts, expected).pvalue > 1e-3


def test_counts_pass_the_range_of_integers_unharmed():
    found = run(
        CYCLE | {"survival": [0.5], "fecundity": [25.0]}, initial_females=10**6, replicates=50
    )
    assert found.mean_population[-1] == pytest.approx(1e6 * 3.0**100, rel=1e-3)
    assert found.status == "ok"


def test_growth_past_the_ceiling_is_reported():
    with pytest.warns(tc.InputWarning, match="grew past 1e\\+100"):
        found = run(CYCLE | {"fecundity": [1e9, 1e9]}, initial_females=5, replicates=20)
    assert found.share_at_ceiling == 1
    assert found.extinction_probability[-1] == 0
    assert found.mean_population[-1] == pytest.approx(1e100)


@pytest.mark.parametrize("form", ["beverton_holt", "ricker", "ceiling"])
@pytest.mark.parametrize("mating", [{}, {"mating": {"system": "monogamy"}}])
def test_density_dependence_settles_at_the_capacity(form, mating):
    sections = {"density": {"form": form, "capacity": 500}} | mating
    found = run(CYCLE, sections, initial_females=10, years=300, replicates=1, demographic=False)
    assert found.mean_population[-1] == pytest.approx(500, rel=1e-6)


def test_good_and_bad_years_keep_the_means_and_ranges():
    environment = Environment(
        first_year_survival_sd=0.3, survival_sd=0.1, fecundity_cv=0.5, correlation=0.4
    )
    weather = Weather(environment, np.array([[0.2, 0.95, 0.0]]))
    luck = weather.luck(400_000, np.random.default_rng(0))
    first, later = weather.first_year_survival(luck), weather.survival(luck)[:, 0]
    for draws, mean, sd in (
        (first, 0.2, 0.3),
        (later[:, 0], 0.95, 0.1),
        (weather.fecundity_factor(luck), 1, 0.5),
    ):
        assert (draws.mean(), draws.std()) == pytest.approx((mean, sd), rel=0.01)
    assert 0 <= first.min() < first.max() <= 1
    assert not later[:, 1].any()
    assert np.corrcoef(luck.T)[0, 2] == pytest.approx(0.4, abs=0.01)


def test_varying_years_slow_the_median_as_theory_says():
    annual = CYCLE | {"survival": [0.0], "fecundity": [11.0]}
    keys = {"initial_females": 10**6, "years": 50, "replicates": 20_000, "demographic": False}
    median = run(annual, {"environment": {"fecundity_cv": 0.3}}, **keys).population.sel(
        quantile=0.5
    )
    assert np.log(median[-1] / 1e6) / 50 == pytest.approx(np.log(1.1 / np.sqrt(1.09)), abs=1.5e-3)
