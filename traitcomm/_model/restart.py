"""An earlier state, moved onto a model's own groups and grids."""

import math

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._model.grid import Grid
from traitcomm._model.model import Model, State
from traitcomm._scenario.initial import InitialState


def restarted_state(initial: InitialState, model: Model, where: str) -> State:
    abundance = np.array(initial.abundance)[_matching_rows(initial, model, where)]
    w, dw = np.array(initial.w), np.array(initial.dw)
    numbers = abundance * dw
    grid = model.grid
    if not _same(w, grid.w):
        edges = Grid(w, dw, math.log(w[1] / w[0]), initial.second_order).edges
        abundance = np.array([_rebinned(row, edges, grid.edges) for row in numbers]) / grid.dw
    cells, last = np.arange(grid.size), model.groups.last_cell
    # The fish of an old last cell may reach past the new one; they stay in that.
    beyond = (abundance * (cells > last[:, None])) @ grid.dw
    abundance[np.arange(last.size), last] += beyond / grid.dw[last]
    lives = (cells >= model.entry_cell[:, None]) & (cells <= last[:, None])
    return State(abundance * lives, _resource(initial, model))


def _matching_rows(initial: InitialState, model: Model, where: str) -> list[int]:
    names, w_inf = model.groups.names, model.groups.w_inf
    if names is not None:
        missing = [name for name in names if name not in (initial.names or ())]
        if missing or initial.names is None:
            raise InputError(f"{where}: {initial.source} has no species {', '.join(missing)}.")
        return [initial.names.index(name) for name in names]
    if not _same(np.array(initial.w_inf), w_inf):
        raise InputError(
            f"{where}: {initial.source} has {len(initial.w_inf)} groups from "
            f"{min(initial.w_inf):g} to {max(initial.w_inf):g} g, but this scenario has "
            f"{w_inf.size} from {w_inf[0]:g} to {w_inf[-1]:g} g. Their W∞ must be the same."
        )
    return list(range(w_inf.size))


def _resource(initial: InitialState, model: Model) -> FloatArray:
    w, density = np.array(initial.w_resource), np.array(initial.resource)
    target = model.resource.grid.w
    if _same(w, target):
        return density
    # Biomass per log weight is nearly flat, so it interpolates well.
    moved = np.interp(np.log(target), np.log(w), density * w**2) / target**2
    return np.where(model.resource.capacity > 0, moved, 0.0)


def _rebinned(numbers: FloatArray, edges: FloatArray, new_edges: FloatArray) -> FloatArray:
    """Numbers in new cells. Summed from the top, so that the few large fish are not rounded off."""
    larger = np.append(np.cumsum(numbers[::-1])[::-1], 0.0)
    return np.maximum(-np.diff(np.interp(np.log(new_edges), np.log(edges), larger)), 0.0)


def _same(one: FloatArray, other: FloatArray) -> bool:
    return one.shape == other.shape and np.allclose(one, other, rtol=1e-9, atol=0)
