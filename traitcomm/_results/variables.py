"""The name, meaning and units of everything in a community result."""

from typing import Any

import xarray as xr

DESCRIPTIONS = {
    "time": ("time", "year"),
    "group": ("group", "1"),
    "gear": ("gear", "1"),
    "w": ("body weight", "g"),
    "dw": ("width of the weight cell", "g"),
    "w_resource": ("resource weight", "g"),
    "dw_resource": ("width of the resource cell", "g"),
    "w_inf": ("asymptotic weight", "g"),
    "biomass": ("biomass", "g m-3"),
    "ssb": ("spawning stock biomass", "g m-3"),
    "catch_rate": ("catch rate", "g m-3 year-1"),
    "catch": ("catch since the last saved time", "g m-3"),
    "gear_catch_rate": ("catch rate of each gear", "g m-3 year-1"),
    "recruitment": ("recruitment", "m-3 year-1"),
    "egg_production": ("egg production", "m-3 year-1"),
    "r0": ("eggs per recruit", "1"),
    "abundance": ("number density", "m-3 g-1"),
    "resource": ("resource number density", "m-3 g-1"),
    "feeding_level": ("feeding level", "1"),
    "growth": ("growth rate", "g year-1"),
    "mortality": ("mortality from all causes", "year-1"),
    "predation_mortality": ("predation mortality", "year-1"),
    "fishing_mortality": ("fishing mortality", "year-1"),
    "resource_mortality": ("predation mortality of the resource", "year-1"),
    "effort": ("fishing effort", "year-1"),
    "temperature": ("temperature", "degC"),
    "excluded": ("absent, and unable to invade", "1"),
    "residual": ("largest relative rate of change", "year-1"),
}


def described(dims: str | tuple[str, ...], values: Any, long_name: str, units: str) -> xr.Variable:
    """A variable with the two attributes that each one must have."""
    return xr.Variable(dims, values, {"long_name": long_name, "units": units})


def standard(name: str, dims: str | tuple[str, ...], values: Any) -> xr.Variable:
    """One of the variables in DESCRIPTIONS."""
    return described(dims, values, *DESCRIPTIONS[name])
