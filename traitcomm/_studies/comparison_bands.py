"""A comparison made again for each of a fit's draws, which all its cases share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import xarray as xr

from traitcomm._results.run import simulate
from traitcomm._results.steady import steady_state
from traitcomm._scenario.draws import Draws, fit_in
from traitcomm._scenario.loading import load_scenario
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.stepping import Progress
from traitcomm._studies.bands import draws_for, with_bands
from traitcomm._studies.cases import Community, carried_by_all
from traitcomm._studies.recovery import rough_recovery
from traitcomm._studies.tasks.outcome import Output

Compared = Callable[[dict[str, xr.Dataset]], xr.Dataset]


def draws_of_cases(
    cases: list[Community], baseline: Any, draws: Any, samples: int | None
) -> list[Draws] | None:
    if draws is None and not samples and fit_in(baseline) is None:
        return None
    return draws_for(list(map(load_scenario, cases)), baseline, draws, samples)


def banded(
    compared: Compared,
    results: dict[str, xr.Dataset],
    time: float | None,
    draws: list[Draws] | None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """The comparison of these results, with their caveats, and bands if there are draws."""
    comparison = compared(results)
    comparison.attrs |= carried_by_all(results, time, rough_recovery(comparison))
    if draws is None:
        return comparison
    steady = {name: result.attrs["kind"] == "steady" for name, result in results.items()}
    scenarios = list(map(load_scenario, results.values()))
    return with_bands(comparison, partial(_drawn, compared, steady), scenarios, draws, progress)


def _drawn(
    compared: Compared,
    steady: dict[str, bool],
    scenarios: list[Scenario],
    progress: Progress | None,
) -> Output:
    results = {
        name: steady_state(scenario) if steady[name] else simulate(scenario, progress=progress)
        for name, scenario in zip(steady, scenarios, strict=True)
    }
    figures = {
        str(name): (tuple(map(str, values.dims)), values.values)
        for name, values in compared(results).data_vars.items()
        if values.dtype.kind == "f" and set(values.dims) <= {"case", "group"}
    }
    return Output(figures, {})
