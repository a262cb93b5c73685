"""Lay out the two sums over prey and predators as banded products.

On a logarithmic grid a kernel depends only on the distance between cells, so one row serves all.
A Gaussian of width σ is, besides, a sum of products of Gaussians of width σ/√2 on coarse nodes;
going through those makes the cost grow with the cells, not with their square.
"""

import functools
import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._model.model import Kernel, Model
from traitcomm._solve.banded import MARGIN, NEGLIGIBLE_WEIGHT, Axis, Convolution, Plan, spill
from traitcomm._solve.compiled.lanes import aligned_zeros, padded

# In units of σ. The factored kernel's error is then under 2 exp(-π² / (2 · 0.45²)) = 5e-11.
_MAX_NODE_SPACING = 0.45


class Convolutions(NamedTuple):
    to_food: Convolution
    to_risk: Convolution
    fish_offset: int
    buffer: FloatArray
    prey: FloatArray
    pressure: FloatArray
    food: FloatArray
    risk: FloatArray


def plan_convolutions(model: Model) -> Convolutions:
    grid, resource_grid, shared = model.grid, model.resource.grid, model.shared_cell
    fish_offset = padded(resource_grid.size + MARGIN) if shared is None else shared
    prey_runs: tuple[Axis, ...]
    if shared is None:
        lead = math.log(resource_grid.w[0] / grid.w[0]) / grid.log_step
        prey_runs = Axis(0, resource_grid.size, lead), Axis(fish_offset, grid.size, 0.0)
    else:
        prey_runs = (Axis(0, resource_grid.size, -shared),)
    kernels = tuple(kernel if kernel.table is None else None for kernel in model.guilds.kernels)
    occupied = np.zeros(len(kernels), dtype=np.int64)
    np.maximum.at(occupied, model.groups.guild, model.start_reach)
    to_food, to_risk, places, size = _plan(
        kernels, tuple(occupied.tolist()), grid.size, grid.log_step, prey_runs, fish_offset
    )
    buffer = aligned_zeros(size)
    views = (buffer[place].reshape(len(kernels), -1) for place in places)
    return Convolutions(to_food, to_risk, fish_offset, buffer, *views)


@functools.lru_cache(maxsize=4)  # The runs of a sweep or a fit mostly share their kernels and grid.
def _plan(
    kernels: tuple[Kernel | None, ...],
    occupied: tuple[int, ...],
    cells: int,
    log_step: float,
    prey_runs: tuple[Axis, ...],
    fish_offset: int,
) -> tuple[Convolution, Convolution, list[slice], int]:
    """Both sums, the places of the four arrays in the buffer, and its size."""
    fish_row = padded(cells + MARGIN)
    prey_row = padded(fish_offset + fish_row)
    nodes = [_nodes(kernel, cells, log_step) if kernel else None for kernel in kernels]
    spills = [max(spill(run, own.stride) for run in prey_runs) if own else 0 for own in nodes]
    rooms = [
        padded(own.size + 2 * side) if own else 0 for own, side in zip(nodes, spills, strict=True)
    ]
    # Both sums go through the nodes, which so lie between their targets.
    guilds = len(kernels)
    sizes = (guilds * prey_row, guilds * fish_row, guilds * fish_row, *rooms, guilds * prey_row)
    prey, pressure, food, *node_starts, risk, end = accumulate(sizes, initial=MARGIN)

    to_food, to_risk = Plan(log_step), Plan(log_step)
    for guild, (kernel, own) in enumerate(zip(kernels, nodes, strict=True)):
        if kernel is None:
            continue
        eaters = Axis(food + guild * fish_row, cells, 0.0)
        hunters = Axis(pressure + guild * fish_row, occupied[guild], 0.0)
        meals, victims = (
            [run._replace(start=run.start + start + guild * prey_row) for run in prey_runs]
            for start in (prey, risk)
        )
        placed = own and own._replace(start=node_starts[guild] + spills[guild])
        _plan_guild(kernel, placed, to_food, to_risk, eaters, hunters, meals, victims)
    rows = ((prey, prey_row), (pressure, fish_row), (food, fish_row), (risk, prey_row))
    places = [slice(start, start + guilds * row) for start, row in rows]
    sums = to_food.finished(slice(food, risk)), to_risk.finished(slice(node_starts[0], end))
    return *sums, places, end


def _nodes(kernel: Kernel, cells: int, step: float) -> Axis | None:
    """They cover the predators' preferred prey, and as far to each side as a factor reaches."""
    mean, sigma = kernel.gaussian or (0.0, 0.0)
    stride = int(_MAX_NODE_SPACING * sigma / step)
    if stride < 2:
        return None
    reach = sigma * math.sqrt(-math.log(NEGLIGIBLE_WEIGHT)) / step
    return Axis(0, math.ceil((cells + 2 * reach) / stride), -mean / step - reach, stride)


def _plan_guild(
    kernel: Kernel,
    nodes: Axis | None,
    to_food: Plan,
    to_risk: Plan,
    eaters: Axis,
    hunters: Axis,
    meals: list[Axis],
    victims: list[Axis],
) -> None:
    if nodes is None or kernel.gaussian is None:
        for meal, victim in zip(meals, victims, strict=True):
            to_food.link(eaters, meal, kernel.preference)
            to_risk.link(victim, hunters, lambda x: kernel.preference(-x))
        return

    step, (mean, sigma) = to_food.log_step, kernel.gaussian
    height = (nodes.stride * step * math.sqrt(2 / math.pi) / sigma) ** 0.5

    def factor(x: FloatArray) -> FloatArray:
        return height * np.exp(-((x / sigma) ** 2))

    to_risk.link(nodes, hunters._replace(origin=-mean / step), factor)
    for meal, victim in zip(meals, victims, strict=True):
        to_food.link(nodes, meal, factor)
        to_risk.link(victim, nodes, factor)
    to_food.link(eaters._replace(origin=-mean / step), nodes, factor)
