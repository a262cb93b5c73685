"""The likelihood, priors and diagnostics, each against an independent formula."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, signal, special, stats

from traitcomm._scenario.sweep_values import Distribution
from traitcomm._studies.fit.diagnostics import effective_size, r_hat
from traitcomm._studies.fit.errors import ErrorModel
from traitcomm._studies.fit.priors import Priors

USED = np.array([[1, 1, 0, 0, 1, 1, 0, 1, 1], [0, 1, 1, 1, 1, 0, 1, 1, 0]], bool)


def dense_log_likelihood(years, misses, correlations, is_index):
    """An inverse-gamma variance makes a Student distribution, and a flat scale a wide normal."""
    lags = np.abs(years[:, None] - years)
    shapes = (0.01 * rho**lags for rho in correlations)
    if not is_index:
        logs = [stats.multivariate_t(shape=shape, df=1).logpdf(misses) for shape in shapes]
    else:
        levels = np.sinh(np.linspace(-5, 5, 801))
        densities = (
            stats.multivariate_t(shape=s, df=1).pdf(misses - levels[:, None]) for s in shapes
        )
        logs = [np.log(integrate.simpson(density, x=levels)) for density in densities]
    return special.logsumexp(logs)


@pytest.mark.parametrize("kind", ["autocorrelated", "by_series"])
def test_likelihood_is_that_of_a_dense_covariance_across_gaps(kind):
    errors = ErrorModel(SimpleNamespace(used=USED, relative=np.array([False, True])), kind)
    correlations = np.linspace(-0.98, 0.98, 201)[1::2] if kind == "autocorrelated" else [0.0]
    differences = []
    for misses in np.random.default_rng(0).normal(0, 0.2, (3, USED.sum())).cumsum(axis=1):
        parts = zip(USED, np.split(misses, [6]), (False, True), strict=True)
        dense = sum(
            dense_log_likelihood(np.flatnonzero(u), m, correlations, i) for u, m, i in parts
        )
        differences.append(errors.log_likelihood(misses) - dense)
    assert np.ptp(differences) < 0.02


def test_drawn_errors_recover_a_long_series():
    history = SimpleNamespace(used=np.ones((1, 3000), bool), relative=np.array([True]))
    random = np.random.default_rng(1)
    misses = 2 + 0.3 * signal.lfilter([0.6], [1, -0.8], random.normal(size=3000))
    errors = ErrorModel(history, "autocorrelated")
    drawn = np.mean([errors.draw(misses, random) for _ in range(50)], axis=0)
    np.testing.assert_allclose(drawn[:, 0], [0.3, 0.8, 2], atol=0.035)


@pytest.mark.parametrize(
    ("law", "exact"),
    [
        (
            {"distribution": "normal", "mean": 2.0, "sd": 1.0, "low": 1.0},
            stats.truncnorm(-1, 99, 2),
        ),
        ({"distribution": "triangular", "low": 1, "peak": 2, "high": 5}, stats.triang(0.25, 1, 4)),
        ({"distribution": "log_normal", "median": 3.0, "sd_log": 0.5}, stats.lognorm(0.5, 0, 3)),
        ({"distribution": "log_uniform", "low": 1e3, "high": 1e15}, stats.loguniform(1e3, 1e15)),
    ],
)
def test_priors_have_their_quantiles_and_densities(law, exact):
    priors, z = Priors({"key": Distribution(**law)}), np.linspace(-3, 3, 14)[:, None]
    x = priors.x_of_z(z)
    values = priors.values(x)[:, 0]
    np.testing.assert_allclose(values, exact.ppf(stats.norm.cdf(z[:, 0])), rtol=1e-4)
    density = exact.logpdf(values) + np.log(values) * priors.is_log
    assert np.ptp(density + [priors.misses(one)[0] ** 2 / 2 for one in x]) < 1e-9


def test_diagnostics_know_an_autoregression_and_see_chains_that_differ():
    draws = signal.lfilter([1], [1, -0.6], np.random.default_rng(2).normal(size=(4, 5000, 3)), 1)
    np.testing.assert_allclose(effective_size(np.exp(draws)), 20_000 * 0.4 / 1.6, rtol=0.12)
    draws[0, :, 1] += 1.2
    draws[0, :, 2] *= 3
    assert (r_hat(draws) > 1.05).tolist() == [False, True, True]
