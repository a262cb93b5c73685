"""How a community moves about its equilibrium, as variables of a steady-state result."""

import math

import numpy as np
import xarray as xr

from traitcomm._results.variables import described
from traitcomm._solve.steady.cycle import LongRun
from traitcomm._solve.steady.stability import ComplexArray


def stability_variables(eigenvalues: ComplexArray) -> dict[str, xr.Variable]:
    leading = complex(eigenvalues[0]) if eigenvalues.size else complex(-math.inf)
    return_time = -1 / leading.real if leading.real < 0 else math.nan
    period = 2 * math.pi / leading.imag if leading.imag else math.nan
    return {
        "mode": described("mode", np.arange(eigenvalues.size), "mode, the slowest first", "1"),
        "eigenvalue_real": described("mode", eigenvalues.real, "growth rate of the mode", "year-1"),
        "eigenvalue_imag": described("mode", eigenvalues.imag, "angular frequency", "year-1"),
        "stable": described((), leading.real < 0, "small disturbances die out", "1"),
        "return_time": described((), return_time, "time to shrink a disturbance by e", "year"),
        "period": described((), period, "period of the leading mode", "year"),
    }


def cycle_variables(long_run: LongRun) -> dict[str, xr.Variable]:
    biomass = long_run.biomass
    return {
        "long_run": described((), long_run.behaviour, "periodic, irregular or settles", "1"),
        "cycle_period": described((), long_run.period, "period of the cycle", "year"),
        "cycle_time": described("cycle_time", long_run.times, "time within the cycle", "year"),
        "cycle_biomass": described(("cycle_time", "group"), biomass, "biomass", "g m-3"),
        "cycle_mean": described("group", biomass.mean(axis=0), "mean biomass", "g m-3"),
        "cycle_min": described("group", biomass.min(axis=0), "least biomass", "g m-3"),
        "cycle_max": described("group", biomass.max(axis=0), "greatest biomass", "g m-3"),
    }
