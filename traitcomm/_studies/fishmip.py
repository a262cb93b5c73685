"""Biomass and catch in the six bins of body weight that FishMIP asks for."""

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._display import Table, heading
from traitcomm._results.rates import rows_in_model
from traitcomm._results.reopen import (
    check_community,
    grid_of,
    model_of,
    result_of,
    state_at,
    state_label,
)
from traitcomm._results.variables import described
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._studies.caveats import carried

_BINS = (
    "1 g to 10 g", "10 g to 100 g", "100 g to 1 kg",
    "1 kg to 10 kg", "10 kg to 100 kg", "over 100 kg",
)  # fmt: skip
_LOWER_ENDS = 10.0 ** np.arange(len(_BINS))


def fishmip(source: ScenarioSource, time: float | None = None) -> xr.Dataset:
    """`biomass`, `catch` and `catch_rate` by `weight_bin`, at every saved time or at `time`.

    The same by group are `group_biomass` and so on. Fish under 1 g are in no bin. A group's catch
    since the last save is what the run took; its division among the bins goes by the saved states.

    Examples:
        >>> tc.fishmip(tc.steady_state("fished")).biomass.values.round(4)
        array([0.0039, 0.0035, 0.0048, 0.0068, 0.0021, 0.    ])
    """
    result = result_of(source)
    check_community(result, "fishing_mortality")
    state = state_at(result, time)
    through_time = "time" in result.dims
    result = result.sortby(["time", "w"] if through_time else "w").transpose(..., "group", "w")
    above = 1 - grid_of(result).share_below(_LOWER_ENDS[:, None])
    in_bin = -np.diff(above, axis=0, append=0).T
    mass = result.abundance.values * (result.w * result.dw).values
    by_cell = {"biomass": mass, "catch_rate": mass * result.fishing_mortality.values}
    if through_time and "catch" in result:
        by_cell["catch"] = result.catch.values[..., None] * _shares_of_catch(result, mass)
    dims, totals, by_group = ("time",) * through_time, {}, {}
    for name, values in by_cell.items():
        binned, attrs = values @ in_bin, result[name].attrs
        totals[name] = xr.Variable((*dims, "weight_bin"), binned.sum(axis=-2), attrs)
        by_group[f"group_{name}"] = xr.Variable((*dims, "group", "weight_bin"), binned, attrs)
    coords = {
        **{
            name: result[name].variable
            for name in ("time", "group", "w_inf")
            if name in result.coords
        },
        "weight_bin": described("weight_bin", np.array(_BINS), "bin of body weight", "1"),
        "w_min": described("weight_bin", _LOWER_ENDS, "lowest weight in the bin", "g"),
    }
    attrs = result.attrs | carried(result, time) | {"kind": "fishmip", "state": state_label(state)}
    found = xr.Dataset(totals | by_group, coords, attrs)
    return found.sel(time=state.time) if through_time and time is not None else found


def _shares_of_catch(run: xr.Dataset, mass: FloatArray) -> FloatArray:
    """By cell: the fishing at the start of each interval, on the mean of the fish at its ends."""
    earlier, fishing = np.maximum(np.arange(len(mass)) - 1, 0), run.fishing_mortality.values
    late = np.full(len(mass), 0.5)
    if run.attrs.get("scheme") != "second_order":
        # An upwind step takes its catch from the fish at its end.
        dt = load_scenario(run).run.dt
        late += 0.5 * dt / np.diff(run.time.values, prepend=-np.inf)
    fish = mass[earlier] + late[:, None, None] * (mass - mass[earlier])
    taken = fishing[earlier] * fish
    if (unseen := (taken.sum(axis=-1) == 0) & (run.catch.values > 0)).any():
        # The fishing began between the saves.
        model = model_of(run)
        any_gear = model.selectivity.sum(axis=0)[rows_in_model(run, model)]
        later = np.where(fishing.any(axis=-1, keepdims=True), fishing, any_gear)
        taken[unseen] = (later * fish)[unseen]
    return taken / np.maximum(taken.sum(axis=-1, keepdims=True), 1e-300)


def summary_tables(bins: xr.Dataset) -> list[Table]:
    state = bins.isel(time=-1) if "time" in bins.dims else bins
    labels = {"biomass": "Biomass", "catch_rate": "Catch rate", "catch": "Catch since last save"}
    shown = [name for name in labels if name in state]
    header = ("Body weight", *(heading(state[name], labels[name]) for name in shown))
    rows = list(zip(state.weight_bin.values, *(state[name].values for name in shown), strict=True))
    return [(f"FishMIP's weight bins at {state_label(state)}", header, rows)]
