"""The sharp edges of a Model. On the upwind grid they move only in whole cells."""

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._model.model import Model

_SHARP = 0.05  # of the greatest value: a fall to 0 from more than this


def same_edges(one: Model, other: Model) -> bool:
    """Whether the fish have the same cells, with every edge in the same one."""
    if not np.array_equal(one.grid.w, other.grid.w):
        return False
    if one.resource.grid.w[0] == other.resource.grid.w[0]:
        stocked = {np.count_nonzero(model.resource.capacity) for model in (one, other)}
        if len(stocked) > 1:
            return False
    return all(map(np.array_equal, _edges(one), _edges(other)))


def _edges(model: Model) -> list[np.ndarray]:
    distances = model.grid.log_step * np.arange(1, 2 * model.grid.size)
    kernels = np.array([kernel.preference(distances) for kernel in model.guilds.kernels])
    return [model.entry_cell, model.groups.last_cell, _jumps(model.selectivity), _jumps(kernels)]


def _jumps(values: FloatArray) -> np.ndarray:
    high, none = values > _SHARP * values.max(axis=-1, keepdims=True), values == 0
    return np.argwhere((high[..., 1:] & none[..., :-1]) | (none[..., 1:] & high[..., :-1]))
