"""Getting figures out of a sweep's result, whatever its design."""

import xarray as xr

from traitcomm._errors import InputError, suggest

ENSEMBLE_DIMS = ("sample", "replicate")
BAND = (0.05, 0.5, 0.95)


def sweep_dims(result: xr.Dataset) -> list[str]:
    if "status" not in result or result.attrs.get("kind") != "sweep":
        raise InputError(f"{result.encoding.get('source', 'the result')}: is not from a sweep.")
    return [str(dim) for dim in result.status.dims]


def grid_dims(result: xr.Dataset) -> list[str]:
    """The cases and the listed keys."""
    return [dim for dim in sweep_dims(result) if dim not in ENSEMBLE_DIMS]


def ensemble_dims(result: xr.Dataset) -> list[str]:
    return [dim for dim in sweep_dims(result) if dim in ENSEMBLE_DIMS]


def sampled_keys(result: xr.Dataset | xr.DataArray) -> list[str]:
    """The coordinates that hold the values drawn from distributions."""
    return [
        str(name)
        for name, coordinate in result.coords.items()
        if coordinate.dims == ("sample",) and "distribution" in coordinate.attrs
    ]


def kept_variable(result: xr.Dataset, name: str) -> xr.DataArray:
    if name not in result.data_vars:
        known = map(str, result.data_vars)
        raise InputError(f'The sweep did not keep "{name}". {suggest(name, known)}')
    return result[name]


def at_end(values: xr.DataArray) -> xr.DataArray:
    """Each member's values at its own last kept time."""
    if "time" not in values.dims:
        return values
    last = values.isel(time=-1, drop=True)
    if last.notnull().all():
        return last
    steps_back = values.notnull().isel(time=slice(None, None, -1)).argmax("time")
    assert isinstance(steps_back, xr.DataArray)
    return values.drop_vars("time").isel(time=-1 - steps_back.variable)


def total(values: xr.DataArray) -> xr.DataArray:
    """The sum over groups and gears; NaN for a failed member."""
    dims = [dim for dim in ("group", "gear") if dim in values.dims]
    return values.sum(dims, min_count=1, keep_attrs=True) if dims else values


def ensemble_band(values: xr.DataArray, shares: tuple[float, ...] = BAND) -> xr.DataArray:
    """Quantiles over the samples and replicates that did not fail."""
    dims = [dim for dim in ENSEMBLE_DIMS if dim in values.dims]
    if not dims:
        return values.expand_dims(quantile=list(shares))
    if values.notnull().all():
        return values.quantile(shares, dims, skipna=False, keep_attrs=True)
    some = values.notnull().any(dims)
    return values.where(some, 0).quantile(shares, dims, keep_attrs=True).where(some)
