"""A convergence study as tables: the errors, where they come from, and what to set."""

import math

import xarray as xr

from traitcomm._display import Table, percent
from traitcomm._results.reopen import group_heading, group_labels
from traitcomm._studies.summary import AMOUNTS

# Each series by its dimension: the variable, and what its values are called.
SOURCES = {
    "cells": ("cell_error", "cells"),
    "dt": ("step_error", "year steps"),
    "groups": ("group_error", "groups"),
}


def summary_tables(study: xr.Dataset) -> list[Table]:
    shown = [name for name in AMOUNTS if study[f"{name}_error"].notnull().any()] or ["biomass"]
    labels = [AMOUNTS[name] for name in shown]
    columns = ([_percent(error, "+") for error in study[f"{name}_error"].values] for name in shown)
    caption = (
        f"Error at {study.attrs['state']} from cells and time steps "
        f"(known to {_percent(float(study.reference_error))})"
    )
    by_group = list(zip(group_labels(study), *columns, strict=True))
    by_source = [
        (f"{value:g} {noun}", *map(_percent, errors))
        for dimension, (name, noun) in SOURCES.items()
        if name in study
        for value, errors in zip(
            study[dimension].values, study[name].sel(output=shown).values, strict=True
        )
    ]
    scope = "; for groups, of the community's total" if "groups" in study.dims else ""
    return [
        (caption, (group_heading(study), *labels), by_group),
        (f"Largest error from each setting alone{scope}", ("Setting", *labels), by_source),
        _advice(study),
    ]


def _advice(study: xr.Dataset) -> Table:
    tolerance = float(study.tolerance)
    failure = "too costly to try"
    if study.reference_error >= tolerance:
        failure = "unknown: the finest results still differ by more; does the run cycle?"
    rows = [
        (scheme, " ".join(f"--set {key}" for key in keys.split()) or failure, _percent(error))
        for scheme, keys, error in zip(
            study.scheme.values, study.settings.values, study.settings_error.values, strict=True
        )
    ]
    if "groups" in study.dims:
        count, error = int(study.groups_needed), _percent(float(study.groups_needed_error))
        rows.append(("totals", f"--set community.groups={count}", error or "not run"))
    return f"To come within {_percent(tolerance)}", ("For", "Settings", "Error then"), rows


def _percent(share: float, sign: str = "") -> str | None:
    return None if math.isnan(share) else percent(share, sign)
