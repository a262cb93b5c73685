"""Draws against quadrature and against known truths; one seed gives one result."""

import numpy as np
import pandas as pd
import pytest
from histories import SMALL_WEB, YEARS, ranks_of_the_truth
from threadpoolctl import threadpool_info, threadpool_limits

import traitcomm as tc
from traitcomm._studies.fit import sampler
from traitcomm._studies.fit.problem import Problem

TIME = np.linspace(-1, 1, YEARS.size)
SEEN = 1 + 0.3 * TIME + np.random.default_rng(0).normal(0, 0.25, YEARS.size)
QUICK = {"draws": 20, "chains": 2, "starts": 2, "max_thinning": 1}


def curve(a, b):
    """Two curved modes, about a = ±1, of which the failures at a > 1.1 cut one."""
    return (a**2 + 0.5 * b)[..., None] + (b + 0.1 * a)[..., None] * TIME


@pytest.fixture
def scenario(monkeypatch):
    """A fit whose model is `curve`, so that its posterior can be summed on a grid."""

    def modelled(problem, x, progress=None):
        a, b = problem.priors.values(x) - 3
        if a > 1.1:
            raise tc.NumericalError("it blew up.")
        return np.exp(curve(a, b))[None]

    monkeypatch.setattr(Problem, "modelled", modelled)
    monkeypatch.setattr(sampler, "_MOST_ROUNDS", 4)
    priors = {
        "resource.rate": {"distribution": "uniform", "low": 1, "high": 5},
        "resource.w_cut": {"distribution": "normal", "mean": 3, "sd": 0.5, "low": 0.1},
    }
    table = pd.DataFrame({"year": YEARS, "Cod": np.exp(SEEN)})
    section = {"observations": {"catch": table}, "parameters": priors, "errors": "by_series"}
    return tc.load_scenario(SMALL_WEB | {"fit": section}, {"resource.rate": 2})


@pytest.mark.filterwarnings("ignore:.*trials failed")
def test_two_curved_modes_get_their_true_weights(scenario):
    fit = tc.fit(scenario, draws=500, starts=6, workers=1)
    a, b = np.meshgrid(np.linspace(-2, 1.1, 400), np.linspace(-1.5, 2, 300))
    squares = ((SEEN - curve(a, b)) ** 2).sum(axis=-1)
    weight = (0.01 + squares) ** (-(YEARS.size + 1) / 2) * np.exp(-2 * b**2)
    drawn = fit.posterior.values.reshape(-1, 2).T - 3
    assert fit.converged and fit.failed_trials > 0 and drawn[0].max() <= 1.1
    for figure, slack in (
        (lambda a, b: a > 0, 0.07),
        (lambda a, b: b, 0.02),
        (lambda a, b: (b - 0.3) ** 2, 0.005),
        (lambda a, b: (a**2 + 0.5 * b - 1) ** 2, 0.0008),
    ):
        exact = np.average(figure(a, b), weights=weight)
        assert figure(*drawn).mean() == pytest.approx(exact, abs=slack)


@pytest.mark.filterwarnings("ignore:.*trials failed")
def test_a_stopped_fit_goes_on_to_the_same_result_on_any_threads(scenario, tmp_path):
    def stop(done, total):
        if done > 250:
            raise KeyboardInterrupt

    with pytest.warns(tc.InputWarning, match="have not converged"):
        whole = tc.fit(scenario, workers=1, **QUICK)
    with pytest.raises(KeyboardInterrupt):
        tc.fit(scenario, checkpoint=tmp_path / "store", progress=stop, **QUICK)
    seen = []
    with pytest.warns(tc.InputWarning):
        resumed = tc.fit(
            scenario, checkpoint=tmp_path / "store", progress=lambda n, _: seen.append(n), **QUICK
        )
        other = tc.fit(scenario, seed=1, **QUICK)
    assert seen[0] > 250 and resumed.identical(whole) and not whole.converged
    assert not np.array_equal(other.posterior, whole.posterior)


def test_intervals_cover_truths_drawn_from_the_prior():
    ranks, widths = np.transpose([ranks_of_the_truth(seed, 40) for seed in range(2, 6)], (1, 0, 2))
    assert np.sum(np.abs(ranks - 0.5) <= 0.45) >= 9  # of 12
    assert np.median(widths) < 0.2


@pytest.mark.filterwarnings("ignore:.*have not converged")
def test_draws_do_not_depend_on_the_threads_of_blas():
    scenario = tc.load_scenario("fitted-web", {"grid.cells": 20, "run.spin_up": 0})
    known = {"species.*.R_max": False, "resource.rate": False}
    fits = []
    for threads in (1, 2):
        with threadpool_limits(threads, "blas"):
            before = threadpool_info()
            fits.append(tc.fit(scenario, parameters=known, **QUICK))
            assert threadpool_info() == before
    assert fits[0].identical(fits[1])
