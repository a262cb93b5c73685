"""Logarithmic weight grids."""

import math
from dataclasses import dataclass

import numpy as np

from traitcomm._arrays import FloatArray, Floats, IntArray
from traitcomm._errors import InputError
from traitcomm._limits import MAX_CELLS, MAX_GROUP_CELLS

# A weight that should lie on a grid point may miss it by rounding.
_ON_POINT = 1e-9


@dataclass(frozen=True)
class Grid:
    """Cells of constant ratio. Number in a cell = density × dw.

    Upwind cells take their rates at their lower edge; second-order cells at their centre.
    """

    w: FloatArray
    dw: FloatArray
    log_step: float
    centred: bool

    @classmethod
    def from_edge(cls, lowest: float, log_step: float, cells: int, centred: bool) -> "Grid":
        """`cells` cells upward from the weight `lowest`, with dw = w ln(ratio)."""
        w = lowest * np.exp(log_step * (np.arange(cells) + (0.5 if centred else 0.0)))
        return cls(w, w * log_step, log_step, centred)

    @property
    def size(self) -> int:
        return self.w.size

    @property
    def averaging_width(self) -> float:
        """Width in ln w over which a sharp edge is averaged: a whole cell, or 0 for upwind."""
        return self.log_step if self.centred else 0.0

    @property
    def edges(self) -> FloatArray:
        lower = self.w * math.exp(-self.averaging_width / 2)
        return np.append(lower, lower[-1] * math.exp(self.log_step))

    @property
    def exits(self) -> FloatArray:
        """The weight whose growth rate carries fish out of each cell."""
        return self.w * math.exp(self.averaging_width / 2)

    def position(self, weight: Floats) -> FloatArray:
        """How many cells, whole and part, lie below `weight`."""
        return (np.log(weight / self.w[0]) + self.averaging_width / 2) / self.log_step

    def cell_holding(self, weight: Floats) -> IntArray:
        cell = np.floor(self.position(weight) + _ON_POINT)
        return np.clip(cell, 0, self.size - 1).astype(np.int64)

    def share_below(self, weight: Floats) -> FloatArray:
        """For each cell, the share of its width in ln w that lies below `weight`."""
        return np.clip(self.position(weight) - np.arange(self.size), 0, 1)


def cells_to_reach(lowest: float, highest: float, log_step: float) -> int:
    """Cells from `lowest` up to the first whose lower edge is at or above `highest`."""
    span = math.log(highest) - math.log(lowest)
    return max(math.ceil(span / log_step - _ON_POINT), 1) + 1


def check_grid_size(where: str, cells: int, resource_cells: int, rows: int) -> None:
    """Refuse a grid before it is allocated. `rows` counts groups, once for each gear."""
    if max(cells, resource_cells) > MAX_CELLS:
        raise InputError(
            f"{where}: gives {max(cells, resource_cells):,} cells, over the limit of "
            f'{MAX_CELLS:,}. Use a coarser grid, with grid.scheme = "second_order" for accuracy.'
        )
    if cells * rows > MAX_GROUP_CELLS:
        raise InputError(
            f"{where}: groups × gears × cells = {cells * rows:,}, over the limit of "
            f"{MAX_GROUP_CELLS:,}. Use a coarser grid, or fewer groups or gears."
        )
