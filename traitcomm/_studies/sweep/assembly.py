"""From stored members to one Dataset. Members that differ in shape are padded with NaN."""

import functools
import itertools
import json
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._errors import NumericalError
from traitcomm._results.components import variable
from traitcomm._results.dataset import attributes
from traitcomm._results.dynamics import stability_variables
from traitcomm._results.variables import described, standard
from traitcomm._scenario.schema import Scenario
from traitcomm._studies.sweep.axes import Design
from traitcomm._studies.sweep.figures import DESCRIPTIONS as FIGURES
from traitcomm._studies.sweep.member import STABILITY
from traitcomm._studies.sweep.reliability import RECORDED
from traitcomm._studies.tasks.checkpoint import Checkpoint
from traitcomm._studies.tasks.outcome import OK, cause_of

_COORDINATES = ("time", "w_inf", "w", "dw", "w_resource", "dw_resource")
# Where members' grids differ, a weight cannot label the dimension.
_CELLS = {"w": "cell", "w_resource": "resource_cell"}


class _Frame:
    """Dimensions wide enough for every member, and each member's place in them."""

    def __init__(self, checkpoint: Checkpoint) -> None:
        self.dims: dict[str, tuple[str, ...]] = {}
        self.sizes: dict[str, int] = {}
        found: dict[str, dict[Any, None]] = {}
        layouts = (member.layout for member in checkpoint.outcomes() if member.status == OK)
        for layout in (json.loads(text) for text, _ in itertools.groupby(layouts)):
            for dim, labels in layout["labels"].items():
                found.setdefault(dim, {}).update(dict.fromkeys(labels))
            for name, (dims, shape) in layout["arrays"].items():
                self.dims[name] = tuple(dims)
                for dim, size in zip(dims, shape, strict=True):
                    self.sizes[dim] = max(size, self.sizes.get(dim, 0))
        self.labels = {dim: (sorted if dim == "time" else list)(found[dim]) for dim in found}
        self.sizes |= {dim: len(labels) for dim, labels in self.labels.items()}
        self.places = functools.lru_cache(maxsize=64)(self._places)

    def _places(self, text: str) -> dict[str, tuple[Any, ...]]:
        layout, along = json.loads(text), {}
        for dim, labels in layout["labels"].items():
            position = {label: at for at, label in enumerate(self.labels[dim])}
            along[dim] = [position[label] for label in labels]
        places: dict[str, tuple[Any, ...]] = {}
        for name, (dims, shape) in layout["arrays"].items():
            own = [along.get(dim, list(range(n))) for dim, n in zip(dims, shape, strict=True)]
            leading = all(at == list(range(len(at))) for at in own)
            places[name] = tuple(map(slice, shape)) if leading else np.ix_(*own)
        return places


def assemble(scenario: Scenario, design: Design, checkpoint: Checkpoint) -> xr.Dataset:
    frame = _Frame(checkpoint)
    arrays = {
        name: np.full((design.size, *(frame.sizes[dim] for dim in dims)), np.nan)
        for name, dims in frame.dims.items()
    }
    status, reason = np.full((2, design.size), "", dtype=object)
    for member in checkpoint.outcomes():
        status[member.number] = member.status
        reason[member.number] = cause_of(member.reason, scenario.name)
        if member.status == OK:
            places = frame.places(member.layout)
            for name, (_, values) in member.output().arrays.items():
                arrays[name][(member.number, *places[name])] = values
    if not arrays:
        raise NumericalError(f"{scenario.name}: every member failed. The first: {reason[0]}")

    axes, good = tuple(axis.name for axis in design.axes), (status == OK).reshape(design.shape)
    variables = {
        name: _variable(
            scenario, name, axes + frame.dims[name], rows.reshape(design.shape + rows.shape[1:])
        )
        for name, rows in arrays.items()
    }
    coordinates = design.coordinates
    for dim, labels in frame.labels.items():
        coordinates[dim] = standard(dim, dim, np.array(labels, str if dim == "gear" else None))
    for name in _COORDINATES:
        if name in variables:
            coordinates[name] = _without_repeats(variables.pop(name), good)
    excluded = variables.pop("excluded")
    coexisting = np.where(good, (excluded.values == 0).sum(axis=-1), np.nan)
    variables |= {
        "excluded": described((*axes, "group"), excluded.values == 1, "lost, or bound to be", "1"),
        "coexisting": described(axes, coexisting, "groups that last", "1"),
        "status": described(axes, status.reshape(design.shape), "outcome of the member", "1"),
        "reason": described(axes, reason.reshape(design.shape), "why the member failed", "1"),
    }
    for dim, cell in _CELLS.items():
        if dim in coordinates and coordinates[dim].ndim > 1:
            for each in (*variables.values(), *coordinates.values()):
                if dim in each.dims:
                    each.dims = tuple(cell if own == dim else own for own in each.dims)
    return xr.Dataset(variables, coordinates, attributes("sweep", scenario))


def _variable(scenario: Scenario, name: str, dims: tuple[str, ...], values: Any) -> xr.Variable:
    if name in RECORDED:
        return described(dims, values, *RECORDED[name])
    if name in STABILITY:
        return xr.Variable(dims, values, stability_variables(np.zeros(0, complex))[name].attrs)
    if name in FIGURES:
        return described(dims, values, *FIGURES[name])
    return variable(scenario, name, dims, values)


def _without_repeats(coordinate: xr.Variable, good: Any) -> xr.Variable:
    """Drop each axis of the sweep along which the good members agree."""
    dims, values = list(coordinate.dims), coordinate.values
    for axis in reversed(range(good.ndim)):
        # NaN pads a short member, so it is compared like a value; a failed member is passed over.
        merged = np.fmax.reduce(values, axis, keepdims=True)
        same = (values == merged) | np.isnan(merged)
        if same[good].all():
            values, good = merged.squeeze(axis), good.any(axis)
            del dims[axis]
    return xr.Variable(dims, values, coordinate.attrs)
