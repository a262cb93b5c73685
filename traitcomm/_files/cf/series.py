"""One variable of a file, averaged over a place. Only the cells and times in use are read."""

import itertools
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._errors import InputError, suggest, warn
from traitcomm._files.cf.axes import attribute, axes_of, role, years_of
from traitcomm._files.cf.region import Extent, Weights, cell_weights
from traitcomm._files.ledger import note_input
from traitcomm._files.names import find_name
from traitcomm._files.netcdf import NETCDF_LOCK, plainly_named
from traitcomm._files.text import os_reason

_VALUES_AT_ONCE = 1_000_000
_NAMES = ("standard_name", "long_name")


class NoSuchYears(InputError):
    """Another file of the same series may have them."""


class FieldSeries(NamedTuple):
    where: str
    units: str
    years: FloatArray
    values: FloatArray
    about: str  # its names
    extremes: tuple[float, float]  # among the cells that were averaged


def read_field(
    path: Path, name: str | None, place: dict[str, Extent], years: tuple[float, float] | None
) -> FieldSeries:
    """`years` are the first and last to read, both whole. Missing cells are left out of a mean."""
    if not path.is_file():
        raise InputError(f"{path}: no such file.")
    note_input(path)
    where = str(path)
    try:
        with NETCDF_LOCK, plainly_named(path) as plain, netCDF4.Dataset(plain) as file:
            variable = _variable(file, name)
            where = f"{path}: {variable.name}"
            return _series(variable, place, years, where)
    except NoSuchYears:
        raise
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read as netCDF ({os_reason(error)}).") from None
    except ValueError as error:
        raise InputError(f"{where}: {error}".removesuffix(".")) from None


def _variable(file: Any, name: str | None) -> Any:
    bounds = {attribute(variable, "bounds") for variable in file.variables.values()}
    fields = [
        key
        for key, variable in file.variables.items()
        if key not in bounds
        and np.dtype(variable.dtype).kind in "fiu"
        and role(variable) in (None, "depth")
        and "time" in axes_of(variable)
    ]
    if not fields:
        raise ValueError('has no variable along a time with units such as "days since 1950-01-01"')
    found = find_name(name, fields) if name else fields[0] if len(fields) == 1 else None
    if found is None:
        lack = f'has no variable "{name}" along time' if name else "needs a choice of variable"
        raise ValueError(f"{lack}. {suggest(name or '', fields)}")
    return file.variables[found]


def _series(
    variable: Any, place: dict[str, Extent], wanted: tuple[float, float] | None, where: str
) -> FieldSeries:
    axes = axes_of(variable)
    years, weights = years_of(axes["time"]), cell_weights(variable, axes, place, where)
    (time,) = axes["time"].dimensions
    for dim, size in zip(variable.dimensions, variable.shape, strict=True):
        if size > 1 and dim not in (time, *itertools.chain(*weights)):
            raise ValueError(f'has {size} entries along "{dim}", which is no place or depth')
    first, last = wanted or (-np.inf, np.inf)
    rows = np.flatnonzero((years >= first) & (years < last + 1))
    if not rows.size:
        held = f"it runs from {years.min():g} to {years.max():g}" if years.size else "it is empty"
        raise NoSuchYears(f"{where}: has no values for these years: {held}")
    (means, zeros, extremes), years = _means(variable, time, rows, weights), years[rows]
    missing = np.isnan(means)
    if missing.all():
        raise ValueError("has only missing values here. Is this place on land, or too deep?")
    if missing.any():
        warn(
            f"{where}: has no value here at {missing.sum()} of {missing.size} times, first at "
            f"{years[missing].min():.6g}. Those times are left out."
        )
    if np.nanmin(zeros) > 0 and np.nanmax(zeros) < 1:
        warn(
            f"{where}: is exactly 0 in {np.nanmin(zeros):.1%} of this box at every time, which "
            "counts in the mean. If that is land, give the variable missing_value = 0."
        )
    about = " ".join((variable.name, *(attribute(variable, key) for key in _NAMES)))
    units = attribute(variable, "units")
    return FieldSeries(where, units, years[~missing], means[~missing], about, extremes)


def _means(
    variable: Any, time: str, rows: IntArray, weights: Weights
) -> tuple[FloatArray, FloatArray, tuple[float, float]]:
    """At each time, the mean and the share that is exactly 0; and the extremes of all cells.

    A box across the edge of the map is read as two blocks, and a long one bit by bit.
    """
    runs = {dim: [slice(0, 1)] for dim in variable.dimensions if dim != time}
    for dims, values in weights.items():
        for dim, used in zip(dims, np.nonzero(values), strict=True):
            runs[dim] = _runs(np.unique(used))
    number = {dim: index for index, dim in enumerate(variable.dimensions)}
    sums, every = np.zeros((3, rows[-1] + 1)), [*number.values()]
    lowest, highest = np.inf, -np.inf
    for block in itertools.product(*runs.values()):
        part = dict(zip(runs, block, strict=True))
        factors: list[Any] = []
        for dims, values in weights.items():
            factors += [values[tuple(map(part.get, dims))], [number[dim] for dim in dims]]
        shape = [1 if dim == time else part[dim].stop - part[dim].start for dim in number]
        weight = np.einsum(np.ones(shape), every, *factors, every)
        for part[time] in _runs(rows, max(_VALUES_AT_ONCE // weight.size, 1)):
            read = np.ma.asarray(variable[tuple(map(part.get, variable.dimensions))])
            found = np.ma.filled(read.astype(float), np.nan)
            counts = np.isfinite(found) & (weight > 0)
            lowest = found.min(where=counts, initial=lowest)
            highest = found.max(where=counts, initial=highest)
            terms = np.where(counts, found, 0), found == 0, counts
            for total, term in zip(sums, terms, strict=True):
                total[part[time]] += np.einsum(term, every, weight, every, [number[time]])
    with np.errstate(invalid="ignore"):
        means, zeros = sums[:2, rows] / sums[2, rows]
    return means, zeros, (lowest, highest)


def _runs(indices: IntArray, longest: int = 2**62) -> list[slice]:
    return [
        slice(first, min(first + longest, int(run[-1]) + 1))
        for run in np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1)
        for first in range(run[0], run[-1] + 1, longest)
    ]
