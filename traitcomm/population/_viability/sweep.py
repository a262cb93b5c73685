"""The points of a viability sweep, and their results put side by side."""

import copy
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._errors import InputError
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._results.variables import described
from traitcomm._scenario.layers import Layers
from traitcomm._scenario.sweep_values import Range
from traitcomm._studies.sweep.naming import key_coordinate, short_names
from traitcomm._studies.sweep.sampling import range_values
from traitcomm.population._viability.life_cycle import LifeCycle
from traitcomm.population._viability.matrix import MAX_CLASSES_IN_FULL
from traitcomm.population._viability.plan import MAX_DRAWS, Plan
from traitcomm.population._viability.schema import Viability
from traitcomm.population._viability.variables import VIABILITY_LABELS

MAX_POINTS = 1_000


@dataclass(frozen=True)
class Axis:
    """A dimension of the result, and the keys that each of its points changes."""

    coordinate: xr.Variable
    settings: Sequence[dict[str, Any]]


def sweep_axes(spec: Viability, name: str) -> list[Axis]:
    if spec.sweep is None:
        return []
    cases, swept = spec.sweep.cases, spec.sweep.grid
    sizes = (given.size if isinstance(given, Range) else len(given) for given in swept.values())
    count = math.prod(sizes) * max(len(cases), 1)
    if count > MAX_POINTS:
        raise InputError(f"{name}: sweep: has {count:,} points; the limit is {MAX_POINTS:,}.")
    labels = described("case", np.array(list(cases), dtype=str), "case", "1")
    axes = [Axis(labels, list(cases.values()))] if cases else []
    dims = short_names(list(swept), {*VIABILITY_LABELS, "case"})
    for key, given in swept.items():
        values = range_values(given) if isinstance(given, Range) else given
        coordinate = key_coordinate(spec, key, dims[key], values)
        axes.append(Axis(coordinate, [{key: value} for value in values]))
    return axes


def sweep_points(axes: Sequence[Axis], layers: Layers) -> Iterator[Layers]:
    """The input at each combination of swept values; without a sweep, the input itself."""
    base = copy.deepcopy(layers)
    base.override({"sweep": None})
    for settings in itertools.product(*(axis.settings for axis in axes)):
        point = copy.deepcopy(base)
        for changes in settings:
            point.override(copy.deepcopy(changes))
        yield point


def check_sweep_size(cycles: Sequence[LifeCycle], plans: Sequence[Plan], name: str) -> None:
    draws = sum(p.simulation.replicates * p.values_a_replicate * p.steps for p in plans)
    steps = max((plan.steps for plan in plans), default=0)
    classes = max(cycle.classes for cycle in cycles)
    size = (
        8 * len(cycles) * (16 * steps + 10 * classes + 3 * min(classes, MAX_CLASSES_IN_FULL) ** 2)
    )
    if draws > MAX_DRAWS or size > MAX_OUTPUT_BYTES / 2:
        raise InputError(
            f"{name}: sweep: needs {draws:.2g} draws and {size / 1e9:.2g} GB, and the limits are "
            f"{MAX_DRAWS:.0e} and {MAX_OUTPUT_BYTES / 2e9:g} GB. Use fewer points."
        )


def combined(axes: Sequence[Axis], results: list[xr.Dataset]) -> xr.Dataset:
    """One dimension for each axis. Classes, times or variables that a point lacks are NaN."""
    if not all("to_class" in result.dims for result in results):
        results = [result.drop_dims("to_class", errors="ignore") for result in results]
    for axis in reversed(axes):
        (dim,), size = axis.coordinate.dims, axis.coordinate.size
        groups = (results[start : start + size] for start in range(0, len(results), size))
        results = [
            xr.concat(group, dim, data_vars="all", coords="minimal", join="outer")
            for group in groups
        ]
    return results[0].assign_coords({axis.coordinate.dims[0]: axis.coordinate for axis in axes})


def swept_dimensions(result: xr.Dataset) -> list[str]:
    return [str(dim) for dim in result["lambda"].dims]


def cases_of(result: xr.Dataset) -> Iterator[tuple[list[str], xr.Dataset]]:
    """Each point of a sweep with its swept values as text; without a sweep, the result itself."""
    dims = swept_dimensions(result)
    for index in np.ndindex(result["lambda"].shape):
        case = result.isel(dict(zip(dims, index, strict=True)))
        values = (case[dim].item() for dim in dims)
        if "time" in case.dims:
            case = case.isel(time=case.extinction_probability.notnull())
        yield [f"{v:.6g}" if isinstance(v, float) else str(v) for v in values], case
