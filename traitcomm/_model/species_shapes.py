"""A species' kernel and a gear's selectivity, from their parameters, on a grid."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology import kernels, selectivity
from traitcomm._model.grid import Grid
from traitcomm._model.model import Formula, Kernel
from traitcomm._scenario.species.columns import KERNELS, SELECTIVITIES


def kernel_of(species: Mapping[str, Any], grid: Grid) -> Kernel:
    kind = species["pred_kernel_type"]
    values = tuple(species[name] for name in KERNELS[kind])
    # Nothing eats prey of its own size or larger.
    least = 0.0 if grid.centred else grid.log_step / 2
    return Kernel(Formula(_preference, (kind, values, least, grid.averaging_width)))


def selection(catch: Mapping[str, Any], species: Mapping[str, Any], grid: Grid) -> FloatArray:
    """Fishing mortality by cell for one unit of effort."""
    kind = catch["sel_func"]
    sizes = selectivity.Sizes(grid.w, species["a"], species["b"], grid.averaging_width)
    values = (catch[name] for name in SELECTIVITIES[kind])
    return catch["catchability"] * selectivity.SPECIES_SHAPES[kind](sizes, *values)


def _preference(
    kind: str, values: tuple[Any, ...], least: float, width: float, x: FloatArray
) -> FloatArray:
    with np.errstate(over="ignore", invalid="ignore"):
        shape, low, high = kernels.SHAPES[kind](x, *values)
        inside = kernels.window(x, max(low, least), high, width)
        return np.where(inside > 0, inside * shape, 0.0)
