"""Bands for a study's figures, from working them out again for each of a fit's draws."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._display import cell_text
from traitcomm._errors import InputError, NumericalError, warn
from traitcomm._results.variables import described
from traitcomm._scenario.draws import Draws, fit_in, some_draws
from traitcomm._scenario.overrides import listed
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.stepping import Progress
from traitcomm._studies.sweep.reading import BAND
from traitcomm._studies.tasks.outcome import OK, Output
from traitcomm._studies.tasks.runner import open_runner


def draws_for(
    scenarios: Sequence[Scenario], source: Any, draws: Any, samples: int | None
) -> list[Draws] | None:
    """Each scenario's draws: those of the fit `draws`, or of `source` if that is a fit with any.

    A fitted key that a scenario has moved from its best value stays as the scenario has it.
    """
    fit = fit_in(source if draws is None else draws)
    if fit is None and (draws is not None or samples):
        raise InputError("draws: bands need the result of a fit that has posterior draws.")
    if fit is None or samples == 0:
        return None
    rows, found = some_draws(fit, samples), []
    best = dict(zip(rows[0], fit.best.values, strict=True))
    for scenario in scenarios:
        kept = [key for key in best if not math.isclose(scenario.value(key) or 0, best[key])]
        if len(kept) == len(best) and scenario is scenarios[0]:
            raise InputError(
                f"{scenario.name}: has none of the fit's best values, so the draws are not its "
                'own. Start from the fit: give its file as the scenario, or extends = "FIT.nc".'
            )
        if kept:
            warn(f"{scenario.name}: its own {listed(kept)} is kept in every draw of the fit.")
        found.append([{key: row[key] for key in best if key not in kept} for row in rows])
    return found


def with_bands(
    result: xr.Dataset,
    study: Callable[[list[Scenario], Progress | None], Output],
    scenarios: Sequence[Scenario],
    draws: list[Draws],
    progress: Progress | None,
) -> xr.Dataset:
    """`study` gives some of the result's variables, and each gains NAME_band by `quantile`."""
    bases, count = [one._changed({"fit": None}) for one in scenarios], len(draws[0])

    def task(number: int) -> Any:
        drawn = [base._changed(own[number]) for base, own in zip(bases, draws, strict=True)]
        return partial(study, drawn)

    with open_runner("study", {}, None, None, None, None, False) as runner:
        runner.run(range(count), task, lambda done: progress and progress(done, count))
        outcomes = list(runner.checkpoint.outcomes())
    good = [one.output().arrays for one in outcomes if one.status == OK]
    if failed := [one.reason for one in outcomes if one.status != OK]:
        if not good:
            raise NumericalError(f"every draw of the fit failed. The first: {failed[0]}")
        warn(f"{len(failed)} of {count} draws failed, and are not in the bands. One: {failed[0]}")
    bands = {"quantile": described("quantile", list(BAND), "quantile of the fit's draws", "1")}
    for name, (dims, _) in good[0].items():
        # A value that does not exist, such as an Fmsy beyond the curve, counts as the greatest.
        values = np.nan_to_num([one[name][1] for one in good], nan=np.inf, posinf=np.inf)
        band = np.quantile(values, BAND, axis=0, method="inverted_cdf")
        band[np.isinf(band)] = np.nan
        bands[f"{name}_band"] = xr.Variable(("quantile", *dims), band, result[name].attrs)
    return result.assign(bands).assign_attrs(draws=len(good))


def band_text(band: xr.DataArray, text: Callable[[float], Any] = cell_text) -> str:
    low, median, high = ("-" if math.isnan(one) else text(float(one)) for one in band.values)
    return f"{median} ({low} to {high})"


def band_caption(result: xr.Dataset) -> str:
    return f"over {result.attrs['draws']} draws of the fit: median (5% to 95%)"
