"""From a solver's record to a labelled Dataset."""

from typing import Any

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray, IntArray, empty_together
from traitcomm._files.netcdf import provenance
from traitcomm._model.model import Model
from traitcomm._model.schedule import MORTALITY, Schedule
from traitcomm._results.variables import standard
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.compiled.layout import Record

# Values by name, with their dimensions after the leading one of time.
Fields = dict[str, tuple[tuple[str, ...], FloatArray]]

_SPECTRUM = ("group", "w")


def totals(model: Model, abundance: FloatArray, effort: FloatArray) -> Fields:
    """Sums over size of `abundance` (time, group, w), under `effort` (time, gear)."""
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


def fields(model: Model, schedule: Schedule, rows: IntArray, record: Record) -> Fields:
    """Everything known of the saved states, each under its row of the schedule."""
    groups, shape = model.groups, record.abundance.shape
    effort = schedule.effort[rows]
    # What does not change is worked out once, and stored once.
    distinct = rows[:1] if rows[0] == rows[-1] else rows
    fishing = np.einsum("tk,kij->tij", schedule.effort[distinct], model.selectivity)
    background = schedule.factors[distinct, MORTALITY, None, None] * groups.background_mortality

    own_guilds = np.array_equal(groups.guild, np.arange(shape[1]))

    def by_group(values: FloatArray) -> FloatArray:
        return values if values.shape[1] == 1 or own_guilds else values[:, groups.guild]

    with np.errstate(invalid="ignore", divide="ignore"):
        r0 = record.eggs / record.recruits
    growth, mortality = empty_together([shape, shape])
    np.multiply(by_group(record.energy), (1 - groups.allocation) * model.grid.w, out=growth)
    natural = record.predation + record.starvation if model.guilds.starves else record.predation
    np.add(by_group(natural), background + fishing, out=mortality)
    # Totals are copied, so that keeping one does not keep the whole record.
    return {
        **totals(model, record.abundance, effort),
        "catch": (("group",), record.catch.copy()),
        "recruitment": (("group",), record.recruits.copy()),
        "egg_production": (("group",), record.eggs.copy()),
        "r0": (("group",), r0),
        "abundance": (_SPECTRUM, record.abundance),
        "resource": (("w_resource",), record.resource),
        "feeding_level": (_SPECTRUM, np.broadcast_to(by_group(record.feeding_level), shape)),
        "growth": (_SPECTRUM, growth),
        "mortality": (_SPECTRUM, mortality),
        "predation_mortality": (_SPECTRUM, np.broadcast_to(by_group(record.predation), shape)),
        "fishing_mortality": (_SPECTRUM, np.broadcast_to(fishing, shape)),
        "resource_mortality": (("w_resource",), record.resource_predation),
        "effort": (("gear",), effort),
        "temperature": ((), schedule.temperature[rows]),
    }


def group_coordinates(model: Model) -> dict[str, xr.Variable]:
    names = model.groups.names
    labels = np.array(names, dtype=str) if names else np.arange(model.groups.w_inf.size)
    return {
        "group": standard("group", "group", labels),
        "w_inf": standard("w_inf", "group", model.groups.w_inf),
    }


def coordinates(model: Model) -> dict[str, xr.Variable]:
    return {
        **group_coordinates(model),
        "gear": standard("gear", "gear", np.array(model.gears, dtype=str)),
        "w": standard("w", "w", model.grid.w),
        "dw": standard("dw", "w", model.grid.dw),
        "w_resource": standard("w_resource", "w_resource", model.resource.grid.w),
        "dw_resource": standard("dw_resource", "w_resource", model.resource.grid.dw),
    }


def attributes(kind: str, scenario: Scenario) -> dict[str, Any]:
    return provenance(kind, scenario.title, scenario.to_json()) | {"scheme": scenario.grid.scheme}
