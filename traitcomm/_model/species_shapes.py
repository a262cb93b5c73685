"""A species' kernel and a gear's selectivity, from their parameters, on a grid."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology import kernels, selectivity
from traitcomm._model.grid import Grid
from traitcomm._model.model import Kernel
from traitcomm._scenario.species.columns import KERNELS

_TRUNCATED_AT = 3  # σ above ln β


def kernel_of(species: Mapping[str, Any], grid: Grid) -> Kernel:
    """Nothing eats prey of its own size or larger."""
    kind = species["pred_kernel_type"]
    values = [species[name] for name in KERNELS[kind]]
    low, high = (0.0 if grid.centred else grid.log_step / 2), math.inf
    if kind == "truncated_lognormal":
        high = math.log(species["beta"]) + _TRUNCATED_AT * species["sigma"]
    elif kind == "box":
        low, high = max(low, math.log(max(values[0], 1))), math.log(values[1])
    return Kernel(functools.partial(_preference, kind, values, low, high, grid.averaging_width))


def selection(catch: Mapping[str, Any], species: Mapping[str, Any], grid: Grid) -> FloatArray:
    """Fishing mortality by cell for one unit of effort."""
    length = (grid.w / species["a"]) ** (1 / species["b"])
    match catch["sel_func"]:
        case "knife_edge":
            share = selectivity.knife_edge(grid.w / catch["knife_edge_size"], grid.averaging_width)
        case "knife_edge_length":
            size = species["a"] * catch["knife_edge_length"] ** species["b"]
            share = selectivity.knife_edge(grid.w / size, grid.averaging_width)
        case "sigmoid_weight":
            share = selectivity.sigmoid(
                grid.w / catch["sigmoidal_weight"], catch["sigmoidal_sigma"]
            )
        case _:
            share = selectivity.sigmoid_length(length, catch["l25"], catch["l50"])
    if catch["sel_func"] == "double_sigmoid_length":
        share *= selectivity.sigmoid_length(length, catch["l25_right"], catch["l50_right"])
    return catch["catchability"] * share


def _preference(
    kind: str, values: list[float], low: float, high: float, cell_width: float, x: FloatArray
) -> FloatArray:
    inside = kernels.window(x, low, high, cell_width)
    if kind == "box":
        return inside
    shape = kernels.power_law if kind == "power_law" else kernels.lognormal
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(inside > 0, inside * shape(x, *values), 0.0)
