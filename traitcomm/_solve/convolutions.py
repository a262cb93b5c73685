"""Plan the two sums over prey and predators as banded products.

On a logarithmic grid a kernel depends only on the distance between cells, so one row serves all.
A Gaussian of width σ is, besides, a sum of products of Gaussians of width σ/√2 on coarse nodes;
going through those makes the cost grow with the cells, not with their square.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._model.model import Kernel, Model
from traitcomm._solve.compiled.lanes import WIDTH
from traitcomm._solve.compiled.layout import Convolution, aligned_zeros, padded

_NEGLIGIBLE_WEIGHT = 1e-13
# In units of σ. The factored kernel's error is then under 2 exp(-π² / (2 · 0.45²)) = 5e-11.
_MAX_NODE_SPACING = 0.45


class _Axis(NamedTuple):
    """A run of evenly spaced values in the stages buffer."""

    start: int
    size: int
    origin: float  # ln w of the first, in cells from the smallest fish
    stride: int = 1  # cells from one to the next


@dataclass
class _Plan:
    log_step: float
    blocks: list[IntArray] = field(default_factory=list)
    tables: list[FloatArray] = field(default_factory=list)
    weights_used: int = 0

    def link(
        self,
        target: _Axis,
        source: _Axis,
        weight: Callable[[FloatArray], FloatArray],
        add: bool = False,
    ) -> None:
        """target_i (+)= Σ_j weight(ln w_i - ln w_j) source_j."""
        # A distance d = i·stride - j·stride picks a row of weights, for outputs i to i + 7.
        spread = (WIDTH - 1) * target.stride
        outputs = np.arange(0, target.size, WIDTH)
        nearest = -(source.size - 1) * source.stride
        distances = np.arange(nearest, outputs[-1] * target.stride + spread + 1)
        row = weight((distances + (target.origin - source.origin)) * self.log_step)
        kept = np.flatnonzero(row > _NEGLIGIBLE_WEIGHT * row.max())
        first, last = (kept[0], kept[-1]) if kept.size else (0, 0)
        band = np.zeros(last - first + 1 + 2 * spread)
        band[spread : band.size - spread] = row[first : last + 1]
        table = band[np.arange(band.size - spread)[:, None] + target.stride * np.arange(WIDTH)]

        table_row = outputs * target.stride - (nearest + first - spread)
        low = np.maximum(-((len(table) - 1 - table_row) // source.stride), 0)
        high = np.minimum(table_row // source.stride + 1, source.size)
        blocks = np.empty((outputs.size, 6), dtype=np.int64)
        blocks[:, 0] = target.start + outputs
        blocks[:, 1] = source.start + low
        blocks[:, 2] = np.maximum(high - low, 0)
        blocks[:, 3] = self.weights_used + WIDTH * (table_row - low * source.stride)
        blocks[:, 4:] = -WIDTH * source.stride, add
        self.blocks.append(blocks)
        self.tables.append(table.ravel())
        self.weights_used += table.size

    def finished(self) -> Convolution:
        weights = np.concatenate(self.tables, out=aligned_zeros(self.weights_used))
        return Convolution(np.concatenate(self.blocks), weights)


class Stages(NamedTuple):
    to_food: Convolution
    to_risk: Convolution
    fish_offset: int
    buffer: FloatArray
    prey: FloatArray
    risk: FloatArray
    food: FloatArray
    pressure: FloatArray


def plan_convolutions(model: Model) -> Stages:
    grid, resource_grid, shared = model.grid, model.resource.grid, model.shared_cell
    fish_offset = padded(resource_grid.size) if shared is None else shared
    if shared is None:
        lead = math.log(resource_grid.w[0] / grid.w[0]) / grid.log_step
        prey_runs = [_Axis(0, resource_grid.size, lead), _Axis(fish_offset, grid.size, 0.0)]
    else:
        prey_runs = [_Axis(0, resource_grid.size, -shared)]
    guilds, fish_row = len(model.guilds.kernels), padded(grid.size)
    prey_row = padded(fish_offset + fish_row)
    bounds = [0, *accumulate(guilds * row for row in (prey_row, prey_row, fish_row, fish_row))]
    prey, risk, food, pressure, used = bounds
    to_food, to_risk = _Plan(grid.log_step), _Plan(grid.log_step)
    for guild, kernel in enumerate(model.guilds.kernels):
        occupied = int(model.groups.last_cell[model.groups.guild == guild].max()) + 1
        eaters = _Axis(food + guild * fish_row, grid.size, 0.0)
        hunters = _Axis(pressure + guild * fish_row, occupied, 0.0)
        meals, victims = (
            [run._replace(start=run.start + start + guild * prey_row) for run in prey_runs]
            for start in (prey, risk)
        )
        used += _plan_guild(kernel, to_food, to_risk, eaters, hunters, meals, victims, used)
    buffer = aligned_zeros(used)
    views = (buffer[bounds[k] : bounds[k + 1]].reshape(guilds, -1) for k in range(4))
    return Stages(to_food.finished(), to_risk.finished(), fish_offset, buffer, *views)


def _plan_guild(
    kernel: Kernel,
    to_food: _Plan,
    to_risk: _Plan,
    eaters: _Axis,
    hunters: _Axis,
    meals: list[_Axis],
    victims: list[_Axis],
    free: int,
) -> int:
    """Add one guild's links. Gives the room that its nodes take, from `free` on."""
    step = to_food.log_step
    mean, sigma = kernel.gaussian or (0.0, 0.0)
    stride = int(_MAX_NODE_SPACING * sigma / step)
    if stride < 2:
        for index, (meal, victim) in enumerate(zip(meals, victims, strict=True)):
            to_food.link(eaters, meal, kernel.preference, add=index > 0)
            to_risk.link(victim, hunters, lambda x: kernel.preference(-x))
        return 0

    height = (stride * step * math.sqrt(2 / math.pi) / sigma) ** 0.5

    def factor(x: FloatArray) -> FloatArray:
        return height * np.exp(-((x / sigma) ** 2))

    # Nodes cover the predators' preferred prey, and as far to each side as a factor reaches.
    reach = sigma * math.sqrt(-math.log(_NEGLIGIBLE_WEIGHT)) / step
    preferred = -mean / step
    nodes = _Axis(free, math.ceil((eaters.size + 2 * reach) / stride), preferred - reach, stride)
    to_risk.link(nodes, hunters._replace(origin=preferred), factor)
    for index, (meal, victim) in enumerate(zip(meals, victims, strict=True)):
        to_food.link(nodes, meal, factor, add=index > 0)
        to_risk.link(victim, nodes, factor)
    to_food.link(eaters._replace(origin=preferred), nodes, factor)
    return padded(nodes.size)
