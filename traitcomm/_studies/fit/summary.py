"""A fit's tables, and what must be said of it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._display import Table
from traitcomm._studies.fit.result import LEAST_SIZE, MOST_R_HAT

UNSETTLED = 0.5  # the share of the prior's width that is left
_SAME_OPTIMUM = 2.0  # in log posterior
_MANY_FAILED = 0.05
_FAR_OFF = 10.0  # a factor
_MOST_NAMED = 30
_YEARS_TO_SETTLE = 20


def summary_tables(fit: xr.Dataset) -> list[Table]:
    tables = [_parameters(fit), _series(fit)]
    return tables + ([_hindcast(fit)] if "hindcast_error" in fit else [])


def summary_values(fit: xr.Dataset) -> dict[str, Any]:
    """For JSON: all but the draws, and the values by year."""
    brief = {
        str(n): v for n, v in fit.variables.items() if not {"chain", "draw", "year"} & set(v.dims)
    }
    said = {"remarks": remarks(fit), "unsettled": fit.parameter[fit.width > UNSETTLED]}
    return {"title": fit.attrs.get("title", ""), **brief, **said}


def remarks(fit: xr.Dataset) -> list[str]:
    count, agreeing = int(_fitted(fit).count()), int((fit.start_shortfall < _SAME_OPTIMUM).sum())
    said = [
        f"The squared log misses of {count:,} observations sum to {float(fit.sum_of_squares):.5g}. "
        f"{agreeing} of {fit.sizes['start']} starts came close to this fit."
    ]
    if fit.get("converged", False):
        said.append(
            f"The chains have converged: R-hat is at most {float(fit.r_hat.max()):.3f}, and the "
            f"effective sample size at least {float(fit.ess.min()):.0f}."
        )
    if unsettled := _named(fit, fit.width > UNSETTLED):
        said.append(f"The data do not settle these, so their priors matter: {unsettled}.")
    if bounded := _named(fit, fit.at_bound & (fit.width <= UNSETTLED)):
        said.append(f"These press against an end of their priors: {bounded}.")
    if fit.attrs.get("years_before_data", _YEARS_TO_SETTLE) < _YEARS_TO_SETTLE:
        said.append(
            "The run has no spin-up, so the model's starting state shapes the first years that are "
            'fitted. If that state is arbitrary, set run.spin_up or run.initial = "steady".'
        )
    failed = f"{int(fit.failed_trials):,} failed" if fit.failed_trials else "none failed"
    reason = f" The first: {fit.attrs['failure']}" if 0 < _failed(fit) <= _MANY_FAILED else ""
    return [*said, f"It took {int(fit.trials):,} runs of the model; {failed}.{reason}"]


def caveats(fit: xr.Dataset) -> list[str]:
    """Reasons not to trust the result."""
    return list(_caveats(fit))


def _caveats(fit: xr.Dataset) -> Iterator[str]:
    if not fit.get("converged", True):
        slow = _named(fit, (fit.r_hat >= MOST_R_HAT) | (fit.ess < LEAST_SIZE), 4)
        worst, least = float(fit.r_hat.max()), float(fit.ess.min())
        faults = [f"R-hat reaches {worst:.3g}, over {MOST_R_HAT}"] * (worst >= MOST_R_HAT)
        if least < LEAST_SIZE:
            faults.append(f"the effective sample size falls to {least:.0f}, under {LEAST_SIZE}")
        yield (
            f"The chains have not converged, so the intervals cannot be trusted: for {slow}, "
            f"{', and '.join(faults)}. Raise fit.draws or fit.max_thinning, or narrow those priors."
        )
    if not fit.search_converged:
        yield "The search for the best fit stopped at its limit. Fit the result again to go on."
    if idle := _named(fit, fit.no_effect & (fit.width > UNSETTLED)):
        yield f"Small changes in these have no effect on what was observed: {idle}."
    if _failed(fit) > _MANY_FAILED:
        yield (
            f"{_failed(fit):.0%} of the trials failed, and such values count as impossible. The "
            f"first: {fit.attrs['failure']}"
        )
    if (far := abs(_fitted(fit)).median("year") > np.log(_FAR_OFF)).any():
        yield (
            f"The best fit misses these by more than {_FAR_OFF:g} times: "
            f"{_listed(fit.series.values[far.values], 4)}. Check their units, and the priors."
        )


def _failed(fit: xr.Dataset) -> float:
    return float(fit.failed_trials / fit.trials)


def _fitted(fit: xr.Dataset) -> xr.DataArray:
    return fit.residual.where(~fit.held_out)


def _named(fit: xr.Dataset, chosen: xr.DataArray, most: int = _MOST_NAMED) -> str:
    return _listed(fit.parameter.values[chosen.values], most)


def _listed(names: Any, most: int) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def _table(caption: str, columns: dict[str, Any]) -> Table:
    cells = (np.asarray(column).tolist() for column in columns.values())
    return caption, list(columns), list(zip(*cells, strict=True))


def _parameters(fit: xr.Dataset) -> Table:
    columns: dict[str, Any] = {"Key": fit.parameter, "Best": fit.best}
    if "posterior" in fit:
        columns |= dict(zip(("5%", "Median", "95%"), fit.interval, strict=True))
        columns |= {"R-hat": [f"{r:.3f}" for r in fit.r_hat.values], "ESS": fit.ess.astype(int)}
    columns["Width of prior left"] = [
        f"{share:.0%}" if share > 0.01 else f"{share:.2%}" for share in fit.width.values
    ]
    return _table("Fitted keys", columns)


def _series(fit: xr.Dataset) -> Table:
    columns = {
        "Series": fit.series,
        "Years": _fitted(fit).count("year"),
        "Mean log miss": _fitted(fit).mean("year").round(3) + 0.0,
        "Error sd": fit.best_error_sd.round(3),
    }
    if fit.attrs["errors"] == "autocorrelated":
        columns["Autocorrelation"] = fit.best_autocorrelation.round(2)
    if (index := fit.series_units == "1").any():
        columns["Index per gram"] = fit.best_scale.where(index)
    return _table("Series, at the best fit", columns)


def _hindcast(fit: xr.Dataset) -> Table:
    years = fit.year.values[fit.held_out.values]
    errors = np.column_stack((fit.series_hindcast_error, fit.hindcast_error)).round(3)
    columns = dict(zip(map(str.capitalize, fit.forecast.values), errors, strict=True))
    caption = f"Hindcast of {years[0]} to {years[-1]}: root mean square log miss"
    return _table(caption, {"Series": [*fit.series.values, "All"], **columns})
