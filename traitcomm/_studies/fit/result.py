"""From the optima and the chains to the variables of a fit's Dataset."""

from typing import Any

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._results.variables import described
from traitcomm._scenario.fit import TAKEN
from traitcomm._scenario.schema import Scenario
from traitcomm._studies.fit.diagnostics import effective_size, r_hat
from traitcomm._studies.fit.hindcast import hindcast_variables
from traitcomm._studies.fit.problem import Problem
from traitcomm._studies.fit.sampler import Chains
from traitcomm._studies.fit.search import Optimum
from traitcomm._studies.sweep.axes import key_coordinate
from traitcomm._studies.sweep.reading import BAND

MOST_R_HAT, LEAST_SIZE = 1.05, 100
_Z_95 = 1.6448536
_AT_THE_END = 1e-3  # of a prior's range
_BY_YEAR, _BY_DRAW = ("series", "year"), ("chain", "draw")
Variables = dict[str, xr.Variable]


def _ratio(dims: Any, values: Any, long_name: str) -> xr.Variable:
    """Keys and series differ in their units, so a coordinate gives those."""
    return described(dims, values, long_name, "1")


def coordinates(problem: Problem, scenario: Scenario) -> Variables:
    series, keys = problem.history.series, problem.priors.keys
    units = [key_coordinate(scenario, key, "key", [0.0]).attrs["units"] for key in keys]
    per_year = {one.name: " year-1" * (one.quantity in TAKEN and one.unit != "1") for one in series}
    laws = [law.model_dump_json(exclude_none=True) for law in problem.priors.laws]
    return {
        "parameter": _ratio("parameter", keys, "fitted key"),
        "parameter_units": _ratio("parameter", units, "units of the key"),
        "prior": _ratio("parameter", laws, "prior distribution"),
        "series": _ratio("series", [one.name for one in series], "observed series"),
        "quantity": _ratio("series", [one.quantity for one in series], "what was observed"),
        "group": _ratio("series", [one.group for one in series], "group"),
        "series_units": _ratio(
            "series", [one.unit + per_year[one.name] for one in series], "units of the series"
        ),
        "year": described("year", problem.history.years, "year", "year"),
        "held_out": _ratio("year", problem.history.held_out, "left out of the fit"),
    }


def best_variables(problem: Problem, optima: list[Optimum]) -> Variables:
    history, priors, best = problem.history, problem.priors, optima[0]
    errors = problem.errors.likeliest(history.misses(best.logs))
    logs = best.logs + errors.level[:, None]
    residuals = np.log(history.values) - logs
    bounded = ~np.isnan(priors.ends[(best.x > 0.5) * 1, np.arange(priors.size)])
    at_end = bounded & (np.abs(best.x - 0.5) > 0.5 - _AT_THE_END)
    ends = priors.x_of_z(np.outer([-_Z_95, _Z_95], np.ones(priors.size)))
    # In units of the prior's spread, where the prior adds 1 to the curvature.
    slopes = best.slopes * np.ptp(ends, axis=0) / (2 * _Z_95)
    width = np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes + np.eye(priors.size))))
    variables = {
        "observed": _ratio(_BY_YEAR, history.values, "observed value"),
        "modelled": _ratio(_BY_YEAR, np.exp(logs), "value of the best fit"),
        "residual": _ratio(_BY_YEAR, residuals, "log of observed over modelled"),
        "best": _ratio("parameter", priors.values(best.x), "value in the best fit"),
        "at_bound": _ratio("parameter", at_end, "best value is at an end of the prior"),
        "no_effect": _ratio("parameter", ~best.slopes.any(axis=0), "small changes do nothing"),
        "width": _ratio("parameter", width, "90% interval, as a share of the prior's"),
        "sum_of_squares": _ratio((), np.sum(residuals[history.used] ** 2), "of the log misses"),
        "best_error_sd": _ratio("series", errors.sd, "standard deviation of the log errors"),
        "best_autocorrelation": _ratio("series", errors.autocorrelation, "yearly autocorrelation"),
        "best_scale": _ratio("series", np.exp(errors.level), "index for each gram"),
        "search_converged": _ratio((), best.settled, "the last search ended by itself"),
        "start_shortfall": _ratio(
            "start", [one.cost - best.cost for one in optima], "log posterior below the best"
        ),
    }
    variables["sum_of_squares"].attrs["long_name"] = "sum of squared log misses"
    if history.held_out.any():
        variables |= hindcast_variables(history, residuals, errors.autocorrelation)
    return variables


def posterior_variables(problem: Problem, chains: Chains) -> Variables:
    history, priors, shape = problem.history, problem.priors, chains.z.shape[:2]
    random = np.random.default_rng([problem.section.seed, 5])
    x = priors.x_of_z(chains.z.reshape(-1, priors.size))
    logs = chains.logs.reshape(-1, *history.used.shape)
    errors = np.array([problem.errors.draw(history.misses(one), random) for one in logs])
    sd, autocorrelation, level = errors.transpose(1, 0, 2)
    logs += level[..., None]
    band = np.quantile(logs, BAND, axis=0)
    logs += sd[..., None] * random.standard_normal(logs.shape)
    ends = priors.x_of_z(np.outer([-_Z_95, _Z_95], np.ones(priors.size)))
    width = np.ptp(np.quantile(x, BAND, axis=0), axis=0) / np.ptp(ends, axis=0)
    mixing, sizes = r_hat(priors.values(x).reshape(*shape, -1)), effective_size(chains.z)

    def drawn(dim: str, values: FloatArray, long_name: str) -> xr.Variable:
        return _ratio((*_BY_DRAW, dim), values.reshape(*shape, -1), long_name)

    variables = {
        "chain": _ratio("chain", np.arange(shape[0]), "chain"),
        "draw": _ratio("draw", np.arange(shape[1]), "draw"),
        "quantile": _ratio("quantile", list(BAND), "quantile of the posterior"),
        "posterior": drawn("parameter", priors.values(x), "posterior draw"),
        "error_sd": drawn("series", sd, "standard deviation of the log errors"),
        "interval": _ratio(
            ("quantile", "parameter"),
            priors.values(np.quantile(x, BAND, axis=0)),
            "value of the key",
        ),
        "band": _ratio(("quantile", *_BY_YEAR), np.exp(band), "modelled value"),
        "predictive_band": _ratio(
            ("quantile", *_BY_YEAR),
            np.exp(np.minimum(np.quantile(logs, BAND, axis=0), 700)),
            "modelled value with its error",
        ),
        "width": _ratio("parameter", width, "90% interval, as a share of the prior's"),
        "r_hat": _ratio("parameter", mixing, "rank-normalised split R-hat"),
        "ess": _ratio("parameter", sizes, "bulk effective sample size"),
        "converged": _ratio(
            (), mixing.max() < MOST_R_HAT and sizes.min() >= LEAST_SIZE, "the chains have converged"
        ),
        "acceptance": _ratio((), chains.acceptance, "share of far steps that were accepted"),
        "thinning": _ratio((), chains.thinning, "steps for each draw"),
    }
    if problem.section.errors == "autocorrelated":
        variables["autocorrelation"] = drawn("series", autocorrelation, "yearly autocorrelation")
    if history.relative.any():
        variables["scale"] = drawn("series", np.exp(level), "index for each gram")
    return variables
