"""How well the years that were held out are foretold, beside forecasts that need no model."""

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._results.variables import described
from traitcomm._studies.fit.series import History

# The first pair knows only the fitted years. The second also knows the last observation.
FORECASTS = ("model", "last fitted year", "model, a year ahead", "same as last year")


def hindcast_variables(
    history: History, residuals: FloatArray, autocorrelation: FloatArray
) -> dict[str, xr.Variable]:
    misses = np.full((len(FORECASTS), *residuals.shape), np.nan)
    for series, (logs, own) in enumerate(zip(np.log(history.values), residuals, strict=True)):
        seen = np.flatnonzero(~np.isnan(logs))
        fitted = np.count_nonzero(history.used[series])
        now, before, last = seen[fitted:], seen[fitted - 1 : -1], seen[fitted - 1]
        misses[:, series, now] = (
            own[now] - own[last] * autocorrelation[series] ** (now - last),
            logs[now] - logs[last],
            own[now] - own[before] * autocorrelation[series] ** (now - before),
            logs[now] - logs[before],
        )
    squares, counts = np.nansum(misses**2, axis=2), np.sum(~np.isnan(misses), axis=2)
    with np.errstate(invalid="ignore"):
        by_series = np.sqrt(squares / counts)
    label = "root mean square log miss in the held-out years"
    overall = np.sqrt(squares.sum(axis=1) / counts.sum(axis=1))
    return {
        "forecast": described("forecast", list(FORECASTS), "way of forecasting", "1"),
        "hindcast_error": described("forecast", overall, label, "1"),
        "series_hindcast_error": described(("forecast", "series"), by_series, label, "1"),
    }
