"""The name, meaning and units of everything in a community result."""

from typing import Any

import xarray as xr

from traitcomm._solve.chain import RATES, STATE

DESCRIPTIONS = {
    **{name: (rate.long_name, rate.units) for name, rate in (RATES | STATE).items()},
    "time": ("time", "year"),
    "group": ("group", "1"),
    "gear": ("gear", "1"),
    "realm": ("depth realm", "1"),
    "w": ("body weight", "g"),
    "dw": ("width of the weight cell", "g"),
    "w_resource": ("resource weight", "g"),
    "dw_resource": ("width of the resource cell", "g"),
    "resource_name": ("resource, where there are several", "1"),
    "each_resource": ("number density of each resource", "m-3 g-1"),
    "each_resource_mortality": ("predation mortality of each resource", "year-1"),
    "w_inf": ("asymptotic weight", "g"),
    "biomass": ("biomass", "g m-3"),
    "ssb": ("spawning stock biomass", "g m-3"),
    "catch_rate": ("catch rate", "g m-3 year-1"),
    "gear_catch_rate": ("catch rate of each gear", "g m-3 year-1"),
    "landings_rate": ("the landed part of the catch rate", "g m-3 year-1"),
    "gear_landings_rate": ("landings rate of each gear", "g m-3 year-1"),
    "discards": ("discards that died since the last saved time", "g m-3"),
    "year": ("start of a year under a harvest rule", "year"),
    "yearly_effort": ("effort used in the year", "year-1"),
    "advised_effort": ("effort that the rule advised", "year-1"),
    "observed_ssb": ("SSB as the rule saw it", "g m-3"),
    "advised_quota": ("quota that the rule advised", "g m-3 year-1"),
    "quota": ("that quota, with its implementation error", "g m-3 year-1"),
    "quota_landings": ("landings that count against the quota", "g m-3 year-1"),
    "quota_missed": ("landings are over 0.1% from the quota", "1"),
    "years_missed": ("years in which a quota was not met, in a sweep", "1"),
    "r0": ("eggs per recruit", "1"),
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
