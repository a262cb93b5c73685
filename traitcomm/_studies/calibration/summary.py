"""A calibration in tables and words."""

from typing import Any

import xarray as xr

from traitcomm._display import Table

QUANTITIES = {"biomass": "Biomass", "yield": "Yield", "age_mat": "Age at maturity"}


def target_labels(result: xr.Dataset) -> list[str]:
    """Each target's species, with the gear where it is one gear's yield."""
    pairs = zip(result.target_species.values, result.target_gear.values, strict=True)
    return [f"{species}, {gear}" if gear else str(species) for species, gear in pairs]


def remarks(result: xr.Dataset) -> list[str]:
    """Lines that say how many targets were met, which were not and why, and any remarks."""
    met, count = int(result.met.sum()), result.sizes["target"]
    lines = [f"Targets met to within {100 * result.tolerance:g}%: {met} of {count}."]
    rows = zip(target_labels(result), result.quantity.values, result.reason.values, strict=True)
    lines += [
        f"Not met: {QUANTITIES[quantity].lower()} of {label}: {reason}."
        for label, quantity, reason in rows
        if reason
    ]
    return lines + result.attrs["remarks"].splitlines()


def summary_tables(result: xr.Dataset) -> list[Table]:
    pairs = zip(result.quantity.values, result.target_units.values, strict=True)
    targets = zip(
        (f"{QUANTITIES[quantity]} ({units})" for quantity, units in pairs),
        target_labels(result),
        result.observed.values,
        result.modelled.values,
        (f"{miss:+z.1%}" if miss < 10 else f"{miss + 1:.3g}×" for miss in result.miss.values),
        ("yes" if met else "no" for met in result.met.values),
        strict=True,
    )
    before = (value if value < float("inf") else "none" for value in result.before.values)
    changes = zip(result.parameter.values, before, result.after.values, strict=True)
    return [
        ("Fitted values", ("Key", "Before", "After"), list(changes)),
        ("Targets", ("Quantity", "Species", "Observed", "Modelled", "Miss", "Met"), list(targets)),
    ]


def summary_values(result: xr.Dataset) -> dict[str, Any]:
    columns = {
        "species": "target_species",
        "gear": "target_gear",
        "units": "target_units",
        **{name: name for name in ("quantity", "observed", "modelled", "miss", "met", "reason")},
    }
    rows = zip(*(result[name].values for name in columns.values()), strict=True)
    return {
        "title": result.attrs["title"],
        "all_met": result.met.all(),
        "fitted": dict(zip(result.parameter.values, result.after.values, strict=True)),
        "targets": [dict(zip(columns, row, strict=True)) for row in rows],
        "remarks": result.attrs["remarks"].splitlines(),
    }
