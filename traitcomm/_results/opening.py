"""Opening a result's file, with the code that it needs if the user passes it."""

import xarray as xr

from traitcomm._files import netcdf
from traitcomm._files.atomic import PathLike
from traitcomm._scenario.extensions.passing import Extensions, passed
from traitcomm._scenario.extensions.recording import supplied


def open_result(path: PathLike, *, extensions: Extensions = ()) -> xr.Dataset:
    """Read a result file wholly into memory, so that the file is free to be replaced.

    If it was made with `extensions`, then `rates`, `diet` and a new run need them again.

    Examples:
        >>> tc.save_result(tc.steady_state("fished"), "state.nc")
        >>> tc.open_result("state.nc").attrs["title"]
        'Every group trawled'
    """
    result, code = netcdf.open_result(path), passed(extensions)
    return supplied(result, code) if code else result
