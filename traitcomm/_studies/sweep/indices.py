"""Sobol sensitivity indices, from a sweep with `indices = true`."""

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._results.variables import described
from traitcomm._studies.sweep.reading import at_end, sampled_keys, total

_RESAMPLES = 100
_ORDERS = {"first_order": "first-order Sobol index", "total_order": "total Sobol index"}
# Variables whose sum over groups means something.
_ADDITIVE = ("biomass", "ssb", "catch_rate", "catch", "recruitment", "egg_production")


def sobol_indices(values: xr.DataArray) -> xr.Dataset:
    """The share of the variance of `values` that each sampled key explains.

    `values` is anything worked out from the result that still has all of its `sample` dimension.
    Gives `first_order` (the key alone), `total_order` (with its interactions) and the bootstrap
    standard error of each. A failed member takes the points that it is compared with out too.

    Examples:
        >>> spread = {"distribution": "uniform", "low": 0.1, "high": 0.5}
        >>> keys = {"community.k_rmax": spread, "gears.trawl.effort": spread}
        >>> result = tc.sweep("fished", keys, samples=8, indices=True, times="last")
        >>> tc.sobol_indices(result.ssb.sum("group")).total_order.size
        2
    """
    keys = sampled_keys(values)
    if not keys or values.sample.attrs.get("points_per_block", 0) * (len(keys) + 2) != len(
        values.sample
    ):
        raise InputError("Sobol indices need the whole sample of a sweep with indices = true.")
    values = values.transpose("sample", ...)
    blocks = np.asarray(values, float).reshape(len(keys) + 2, -1, *values.shape[1:])
    points = blocks.shape[1]
    resamples = np.random.default_rng(0).multinomial(points, [1 / points] * points, _RESAMPLES)
    estimates = _estimates(blocks, np.concatenate((np.ones((1, points)), resamples)))
    dims = ("parameter", *map(str, values.dims[1:]))
    of = values.attrs.get("long_name", values.name or "the values")
    found = {}
    for (name, meaning), estimate in zip(_ORDERS.items(), estimates, strict=True):
        found[name] = described(dims, estimate[0], f"{meaning} of {of}", "1")
        error = f"standard error of the {meaning} of {of}"
        found[f"{name}_error"] = described(dims, estimate[1:].std(axis=0, ddof=1), error, "1")
    coordinates = {name: one for name, one in values.coords.items() if "sample" not in one.dims}
    parameter = described("parameter", np.array(keys, dtype=str), "sampled key", "1")
    return xr.Dataset(found, {**coordinates, "parameter": parameter})


def with_indices(result: xr.Dataset) -> xr.Dataset:
    """The result with indices of each kept total at the end: by group, and for the community."""
    for name in _ADDITIVE:
        if name in result:
            values = at_end(result[name])
            if "replicate" in values.dims:
                values = values.mean("replicate", skipna=False, keep_attrs=True)
            whole = total(values).assign_attrs(long_name=f"total {values.long_name}")
            for prefix, quantity in ((name, values), (f"total_{name}", whole)):
                indices = sobol_indices(quantity)
                result.coords["parameter"] = indices.parameter.variable
                result.update({f"{prefix}_{kind}": indices[kind].variable for kind in indices})
    return result


def _estimates(blocks: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Both orders (weighting, key, ...), by the estimators of Saltelli and of Jansen."""
    # SciPy's `sobol_indices` cannot leave out failed members, output by output.
    whole = np.isfinite(blocks).all(axis=0)

    def mean(terms: FloatArray) -> FloatArray:
        return np.tensordot(weights, np.where(whole, terms, 0), 1) / np.tensordot(weights, whole, 1)

    with np.errstate(invalid="ignore", divide="ignore"):
        a, b, *mixed = blocks - mean((blocks[0] + blocks[1]) / 2)[0]
        variance = mean((a**2 + b**2) / 2) - mean((a + b) / 2) ** 2
        first = [mean(b * (ab - a)) / variance for ab in mixed]
        total_order = [mean((ab - a) ** 2 / 2) / variance for ab in mixed]
    return np.stack(first, axis=1), np.stack(total_order, axis=1)
