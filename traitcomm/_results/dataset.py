"""From a solver's record to a labelled Dataset."""

from typing import Any

import numpy as np
import xarray as xr
from xarray.indexes import PandasIndex

from traitcomm._arrays import FloatArray
from traitcomm._files.netcdf import provenance
from traitcomm._model.model import Model
from traitcomm._results.components import component_fields
from traitcomm._results.variables import standard
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.chain import RATES, STATE
from traitcomm._solve.stepping import Record

# Values by name, with their dimensions after the leading one of time.
Fields = dict[str, tuple[tuple[str, ...], FloatArray]]

# What adds up from one saved time to the next.
TALLIES = ("catch", "landings", "discards")
DIMENSIONS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(
        ("biomass", "ssb", "catch_rate", "r0", "landings_rate", "discards"), ("group",)
    ),
    **dict.fromkeys(("gear_catch_rate", "gear_landings_rate"), ("gear", "group")),
    "temperature": (),
    **dict.fromkeys(("each_resource", "each_resource_mortality"), ("resource_name", "w_resource")),
    **{
        name: tuple("group" if axis == "guild" else axis for axis in rate.axes)
        for name, rate in (RATES | STATE).items()
    },
}


def totals(model: Model, record: Record) -> Fields:
    """Sums over size, from the record's abundance and effort."""
    abundance, effort = record["abundance"], record["effort"]
    mass = model.grid.w * model.grid.dw
    # It is in the record only where it changes with the state.
    selectivity = record.get("selectivity", model.selectivity)

    def by_gear(weights: FloatArray) -> FloatArray:
        if weights.ndim == 4:
            return np.einsum("tkij,tij->tki", weights, abundance) * effort[..., None]
        sums = abundance.swapaxes(0, 1) @ weights.transpose(1, 2, 0)
        return sums.transpose(1, 2, 0) * effort[..., None]

    rates = {"catch_rate": by_gear(selectivity * mass)}
    if model.landed_share is not None:
        rates["landings_rate"] = by_gear(selectivity * (model.landed_share * mass))
    spawning = abundance.swapaxes(0, 1) @ (model.groups.maturity * mass)[..., None]
    return {
        "biomass": (("group",), abundance @ mass),
        "ssb": (("group",), spawning[..., 0].T.copy()),
        **{name: (("group",), values.sum(axis=1)) for name, values in rates.items()},
        **{f"gear_{name}": (("gear", "group"), values) for name, values in rates.items()},
    }


def fields(model: Model, record: Record) -> Fields:
    """Everything in a record, and what follows from it."""
    found = totals(model, record)
    found.update(component_fields(model, record))
    for name, values in record.items():
        if name in ("components", "selectivity"):
            continue
        dims = ("realm",) if name == "temperature" and model.realms else DIMENSIONS[name]
        # Totals are copied, so that keeping one does not keep the whole record.
        found[name] = (dims, values if {"w", "w_resource"} & set(dims) else values.copy())
        if name == "egg_production":
            with np.errstate(invalid="ignore", divide="ignore"):
                found["r0"] = (dims, values / record["recruitment"])
        if name == "landings":
            found["discards"] = (dims, np.maximum(record["catch"] - values, 0))
    return found


def group_coordinates(model: Model) -> dict[str, xr.Variable]:
    names = model.groups.names
    labels = np.array(names, dtype=str) if names else np.arange(model.groups.w_inf.size)
    return {
        "group": standard("group", "group", labels),
        "w_inf": standard("w_inf", "group", model.groups.w_inf),
    }


def coordinates(model: Model) -> dict[str, xr.Variable]:
    names = np.array(model.resource.names, dtype=str)
    several = {"resource_name": standard("resource_name", "resource_name", names)}
    realms = {"realm": standard("realm", "realm", np.array(model.realms))} if model.realms else {}
    return {
        **group_coordinates(model),
        **realms,
        **(several if names.size else {}),
        "gear": standard("gear", "gear", np.array(model.gears, dtype=str)),
        "w": standard("w", "w", model.grid.w),
        "dw": standard("dw", "w", model.grid.dw),
        "w_resource": standard("w_resource", "w_resource", model.resource.grid.w),
        "dw_resource": standard("dw_resource", "w_resource", model.resource.grid.dw),
    }


def assembled(
    variables: dict[str, xr.Variable], places: dict[str, xr.Variable], attrs: dict[str, Any]
) -> xr.Dataset:
    """`xr.Dataset(variables, places, attrs)` without its merging, which takes a millisecond."""
    indexes: dict[Any, Any] = {}
    whole: dict[Any, xr.Variable] = variables | places
    for name, variable in whole.items():
        if variable.dims == (name,):
            indexes[name] = PandasIndex(variable.values, name, coord_dtype=variable.dtype)
            whole.update(indexes[name].create_variables({name: variable}))
    return xr.Dataset._construct_direct(whole, {*places, *indexes}, attrs=attrs, indexes=indexes)


def attributes(kind: str, scenario: Scenario) -> dict[str, Any]:
    overrides = scenario._overrides
    found = provenance(kind, overrides.title(scenario.title), scenario.to_json())
    return found | {"scheme": scenario.grid.scheme} | overrides.attributes()
