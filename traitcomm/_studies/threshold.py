"""The value of a key, by default K_Rmax, at which a community first loses a group."""

import math
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._display import cell_text
from traitcomm._errors import InputError, each_warning_once
from traitcomm._results.accuracy import within_tolerance
from traitcomm._results.dataset import attributes, group_coordinates
from traitcomm._results.dynamics import stability_variables
from traitcomm._results.steady import equilibrium_of, steady_fields
from traitcomm._results.variables import described, standard
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.steady.equilibrium import Equilibrium
from traitcomm._solve.steady.stability import leading_eigenvalues
from traitcomm._solve.stepping import Progress
from traitcomm._studies.convergence.trials import Setting, Trials
from traitcomm._studies.sweep.axes import key_coordinate

K_RMAX = "community.k_rmax"
_K_RMAX_RANGE = 0.025, 2.5
_SCANNED = 7
_PRECISION = 1e-3  # of the threshold
_MOST_HALVINGS = 40
_FINE_CELL = 0.05  # width in ln w


class _Search(NamedTuple):
    scanned: dict[float, Equilibrium]
    halved: dict[float, Equilibrium]
    safe: float  # the last value that loses no group; NaN if `start` does
    lost: float  # the first that loses one; NaN if none does


@each_warning_once()
def threshold(
    scenario: ScenarioSource,
    key: str = K_RMAX,
    start: float | None = None,
    stop: float | None = None,
    *,
    refine: bool = True,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Search steady states for where the first group is lost, as `key` goes from `start` to `stop`.

    K_Rmax goes by default from 0.025 to 2.5; any other numeric key starts at its present value.
    With `refine` the search is repeated on fine second-order grids, which gives the grid's error.

    Examples:
        >>> print(f"{tc.threshold('k-rmax-sweep', refine=False).threshold:.2f}")
        0.67
    """
    scenario = load_scenario(scenario, {"sweep": None})
    values = _scanned_values(scenario, key, start, stop)
    scenario, accuracy = within_tolerance(scenario, steady=True)
    grids = [{}, *(_fine_grids(scenario) if refine else [])]
    searches = []
    for grid in grids:
        searches.append(_search(scenario.with_values(grid), key, values, whole=not grid))
        _check_found(searches[0], scenario, key, values)
        if progress:
            progress(len(searches), len(grids))
    return _dataset(scenario, key, searches, grids).assign_attrs(accuracy)


def _scanned_values(
    scenario: Scenario, key: str, start: float | None, stop: float | None
) -> FloatArray:
    if key.casefold() == K_RMAX and not hasattr(getattr(scenario, "community", None), "k_rmax"):
        raise InputError(f"{scenario.name}: a food web has no K_Rmax. Name another key to vary.")
    usual: Any = _K_RMAX_RANGE if key.casefold() == K_RMAX else (scenario.value(key, True), None)
    start, stop = usual[0] if start is None else start, usual[1] if stop is None else stop
    if not isinstance(start, int | float) or stop is None:
        raise InputError(
            f"{scenario.name}: {key}: give the values to start and stop the search at."
        )
    if start == stop or not math.isfinite(start + stop):
        raise InputError(f"{key}: the search must start and stop at two different numbers.")
    for end in (start, stop):
        scenario.with_values({key: float(end)})
    wide = min(start, stop) > 0 and not 0.1 < stop / start < 10
    values = (np.geomspace if wide else np.linspace)(start, stop, _SCANNED)
    rounded = np.array([start, *(float(f"{value:.2g}") for value in values[1:-1]), stop])
    return rounded if (np.diff(rounded) * (stop - start) > 0).all() else values


def _search(scenario: Scenario, key: str, values: FloatArray, whole: bool) -> _Search:
    """Scan for the first loss, and then halve the gap. `whole` scans to the end."""

    def solved(value: float) -> Equilibrium:
        return equilibrium_of(scenario._changed({key: value}))

    scanned: dict[float, Equilibrium] = {}
    halved: dict[float, Equilibrium] = {}
    safe = lost = math.nan
    for value in values.tolist():
        scanned[value] = solved(value)
        if math.isnan(lost):
            safe, lost = (safe, value) if scanned[value].excluded.any() else (value, lost)
        if not (whole or math.isnan(lost)):
            break
    while abs(lost - safe) > _PRECISION * abs(lost + safe) / 2 and len(halved) < _MOST_HALVINGS:
        middle = (safe + lost) / 2
        halved[middle] = solved(middle)
        safe, lost = (safe, middle) if halved[middle].excluded.any() else (middle, lost)
    return _Search(scanned, halved, safe, lost)


def _check_found(search: _Search, scenario: Scenario, key: str, values: FloatArray) -> None:
    if math.isnan(search.safe):
        raise InputError(
            f"{scenario.name}: a group is lost already at {key} = {values[0]:g}. Start the search "
            "where all coexist."
        )
    if math.isnan(search.lost):
        raise InputError(
            f"{scenario.name}: no group is lost at {_SCANNED} values of {key} from {values[0]:g} "
            f"to {values[-1]:g}. Stop the search further on."
        )


def _fine_grids(scenario: Scenario) -> list[dict[str, Any]]:
    """Two second-order grids, the second twice as fine; none if they would take too long."""
    trials = Trials(scenario, steady=True, progress=None)
    cells = 2.0 ** max(math.ceil(math.log2(trials.model.grid.log_step / _FINE_CELL)), 0)
    while cells >= 1 and not trials.affordable(Setting("second_order", 2 * cells)):
        cells /= 2
    return [trials.keys(Setting("second_order", n * cells)) for n in (1, 2) if cells >= 1]


def _dataset(
    scenario: Scenario, key: str, searches: list[_Search], grids: list[dict[str, Any]]
) -> xr.Dataset:
    own = searches[0]
    states = dict(sorted((own.scanned | own.halved).items()))
    fields = [steady_fields(equilibrium) for equilibrium in states.values()]
    values = key_coordinate(scenario, key, "value", list(states))
    units, model = values.attrs["units"], states[own.safe].community.model
    found = np.array([(search.safe + search.lost) / 2 for search in searches])
    errors = np.array([abs(search.safe - search.lost) / 2 for search in searches])
    # What the last refinement changed is more than remains, at second order.
    limit, limit_error = found[-1], abs(found[-1] - found[-2]) + errors[-1] if grids[1:] else np.nan
    stable = stability_variables(leading_eigenvalues(states[own.safe], 1))["stable"]
    names = [", ".join(f"{k} = {cell_text(v)}" for k, v in grid.items()) for grid in grids]
    variables = {
        **{
            name: standard(name, ("value", "group"), np.array([one[name][1] for one in fields]))
            for name in ("ssb", "biomass", "r0", "excluded")
        },
        "scanned": described("value", np.isin(values, list(own.scanned)), "in the first scan", "1"),
        "threshold": described((), found[0], "value at which the first group is lost", units),
        "search_error": described((), errors[0], "half the search's last gap", units),
        "limit": described((), limit if grids[1:] else np.nan, "threshold on fine grids", units),
        "limit_error": described((), limit_error, "error of the threshold on fine grids", units),
        "first_lost": described("group", states[own.lost].excluded, "lost at the threshold", "1"),
        "stable": stable,
        "grid_threshold": described("grid", found, "threshold on each grid", units),
        "grid_search_error": described("grid", errors, "half the search's last gap", units),
    }
    coordinates = {
        "value": values,
        "grid": described("grid", [name or "as given" for name in names], "grid", "1"),
        **group_coordinates(model),
    }
    return xr.Dataset(variables, coordinates, attributes("threshold", scenario))
