"""Results as long tables, with one observation in each row."""

from typing import Literal

import pandas as pd
import xarray as xr

from traitcomm._errors import InputError
from traitcomm._files.csv_export import long_table
from traitcomm._studies.comparison import changes_by_case
from traitcomm._studies.indicators import indicators
from traitcomm._studies.sheldon import quantity

_SPECTRA = ("abundance", "spectrum")
_WITH_EFFORT = ("run", "steady", "sweep", "comparison")
_COURSE = "biomass_change_through_time"


def tidy(result: xr.Dataset, of: Literal["totals", "spectra", "time"] = "totals") -> pd.DataFrame:
    """The table that `-o FILE.csv` writes, or that of `--spectra` or `--through-time`.

    A run or steady state has each gear's effort and the indicators beside its totals.

    Examples:
        >>> table = tc.tidy(tc.steady_state("food-web"))
        >>> table.set_index("group").biomass.idxmax()
        'Cod'
    """
    kind = result.attrs.get("kind")
    result = changes_by_case(result) if kind == "comparison" and "case" in result.dims else result
    if of not in ("totals", "spectra", "time"):
        raise InputError(f'of: must be "totals", "spectra" or "time", not {of!r:.60}.')
    if of == "spectra":
        return _spectra(result)
    if "effort" in result and "gear" in result.effort.dims and kind in _WITH_EFFORT:
        efforts = {
            f"effort_{gear}": result.effort.sel(gear=gear, drop=True) for gear in result.gear.values
        }
        result = result.drop_vars("effort").assign(efforts)
    if of == "time" and "time" not in result.dims:
        raise InputError("Only runs change through time, and this result holds none.")
    if kind in ("run", "steady"):
        result = result.assign(indicators(result).data_vars)
    if kind == "comparison" and of == "time":
        names = [str(name) for name in result.data_vars if "time" in result[name].dims]
        return _filled(result[sorted(names, key=lambda n: n[:7] != "biomass")], "total_" + _COURSE)
    if kind == "sheldon":
        return _filled(result, quantity(result))
    if kind == "sweep":
        # Whatever was kept first, the table must have room for all that goes by group or time.
        plain = [n for n in result.data_vars if not {"w", "w_resource"} & set(result[n].dims)]
        by_group = [n for n in plain if "gear" not in result[n].dims and n != "excluded"]
        first = max(by_group, key=lambda name: len({"group", "time"} & set(result[name].dims)))
        result = result[[first, *(name for name in result.data_vars if name != first)]]
    return long_table(result)


def _spectra(result: xr.Dataset) -> pd.DataFrame:
    if (first := next((name for name in _SPECTRA if name in result), None)) is None:
        advice = ' Add "abundance" to its keep.' if result.attrs.get("kind") == "sweep" else ""
        raise InputError(f"This result holds no size spectra.{advice}")
    names = [first, *(name for name in ("relative_spectrum",) if name in result)]
    return _filled(result[names], first)


def _filled(result: xr.Dataset, name: str) -> pd.DataFrame:
    """Without the rows that only pad one case to the shape of another."""
    return long_table(result).dropna(subset=name).reset_index(drop=True)
