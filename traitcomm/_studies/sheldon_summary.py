"""A Sheldon check as tables and as JSON."""

from typing import Any

import xarray as xr

from traitcomm._display import Table, heading
from traitcomm._results.reopen import weight_label


def summary_tables(check: xr.Dataset) -> list[Table]:
    """The biomass in each bin, and then the exponents."""
    columns: dict[str, Any] = {
        "W∞": list(map(weight_label, check.bin.values)),
        "Model": check.biomass_density.values,
    }
    if "theory_biomass_density" in check:
        columns["Theory"] = check.theory_biomass_density.values
    if not check.fitted.values.all():
        columns["In the fit"] = ["yes" if fitted else "no" for fitted in check.fitted.values]
    seen = f", fish from {check.attrs['w_min']:g} g" if "w_min" in check.attrs else ""
    caption = f"{heading(check.biomass_density)} at {check.attrs['state']}{seen}"
    figures = [("Fitted exponent", f"{float(check.exponent):+.3f}")]
    if "theory_exponent" in check:
        figures.append(("Theory, n − q", f"{float(check.theory_exponent):+.3f}"))
    if seen and "theory_fitted_exponent" in check:
        figures.append(
            ("Theory, as the survey sees it", f"{float(check.theory_fitted_exponent):+.3f}")
        )
    figures.append(("Spread, largest over smallest", f"{float(check.spread):.3g}"))
    return [
        (caption, list(columns), list(zip(*columns.values(), strict=True))),
        ("Biomass against W∞", ("Quantity", "Value"), figures),
    ]


def summary_values(check: xr.Dataset) -> dict[str, Any]:
    """The figures, and the lists by bin, whose centres are `w_inf`."""
    by_bin = {
        "w_inf" if name == "bin" else str(name): values
        for name, values in check.variables.items()
        if set(values.dims) <= {"bin"}
    }
    return {"title": check.attrs["title"], "w_min": check.attrs.get("w_min"), **by_bin}
