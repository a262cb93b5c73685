"""From a solver's record to a labelled Dataset."""

from typing import Any

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._files.netcdf import provenance
from traitcomm._model.model import Model
from traitcomm._results.variables import standard
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.chain import RATES, STATE
from traitcomm._solve.stepping import Record

# Values by name, with their dimensions after the leading one of time.
Fields = dict[str, tuple[tuple[str, ...], FloatArray]]

DIMENSIONS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("biomass", "ssb", "catch_rate", "r0"), ("group",)),
    "gear_catch_rate": ("gear", "group"),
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
    weights = np.concatenate((model.groups.maturity[None], model.selectivity)) * mass
    sums = (abundance.swapaxes(0, 1) @ weights.transpose(1, 2, 0)).transpose(1, 2, 0)
    gear_catch_rate = sums[:, 1:] * effort[..., None]
    return {
        "biomass": (("group",), abundance @ mass),
        "ssb": (("group",), sums[:, 0].copy()),
        "catch_rate": (("group",), gear_catch_rate.sum(axis=1)),
        "gear_catch_rate": (("gear", "group"), gear_catch_rate),
    }


def fields(model: Model, record: Record) -> Fields:
    """Everything in a record, and what follows from it."""
    found = totals(model, record)
    for name, values in record.items():
        dims = ("realm",) if name == "temperature" and model.realms else DIMENSIONS[name]
        # Totals are copied, so that keeping one does not keep the whole record.
        found[name] = (dims, values if {"w", "w_resource"} & set(dims) else values.copy())
        if name == "egg_production":
            with np.errstate(invalid="ignore", divide="ignore"):
                found["r0"] = (dims, values / record["recruitment"])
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


def attributes(kind: str, scenario: Scenario) -> dict[str, Any]:
    overrides = scenario._overrides
    found = provenance(kind, overrides.title(scenario.title), scenario.to_json())
    return found | {"scheme": scenario.grid.scheme} | overrides.attributes()
