"""Turning a table of names, units and descriptions into a Dataset's attributes."""

from collections.abc import Mapping

import xarray as xr

Labels = Mapping[str, tuple[str, str]]


def labelled(result: xr.Dataset, labels: Labels) -> xr.Dataset:
    """Give every variable and coordinate its units and long name."""
    for name, variable in result.variables.items():
        units, long_name = labels[str(name)]
        variable.attrs.update(long_name=long_name, units=units)
    return result
