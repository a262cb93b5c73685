"""Plan products with banded matrices whose entries depend only on the distance between cells.

A block sums weights × inputs into eight outputs. Loading the weights costs as much as using them,
so wherever four blocks are the same but for a shift, they are planned as one that loads them once.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._solve.compiled.lanes import WIDTH, aligned_zeros

NEGLIGIBLE_WEIGHT = 1e-13
# Zeros that a source must have on each side, since four blocks run over the inputs of them all.
MARGIN = 3 * WIDTH


class Convolution(NamedTuple):
    # Columns: inputs; first output, input and weight; the shift in output and in input to each of
    # three more blocks with these weights, or 0; the step from one input's weights to the next's.
    blocks: IntArray
    weights: FloatArray
    # The part of the buffer that is summed into
    start: int
    stop: int


class Axis(NamedTuple):
    """A run of evenly spaced values in the buffer."""

    start: int
    size: int
    origin: float  # ln w of the first, in cells from the smallest fish
    stride: int = 1  # cells from one to the next


@dataclass
class Plan:
    log_step: float
    blocks: list[tuple[int, ...]] = field(default_factory=list)
    tables: list[FloatArray] = field(default_factory=list)

    def link(self, target: Axis, source: Axis, weight: Callable[[FloatArray], FloatArray]) -> None:
        """target_i += Σ_j weight(ln w_i - ln w_j) source_j. One of the strides is 1.

        A target of a longer stride is also written to in its `spill` on each side.
        """
        table, nearest = self._table(target, source, weight)
        table_start = sum(earlier.size for earlier in self.tables)
        # Rows that overlap are stored so, which keeps a food web's weights in the first cache.
        pitch = WIDTH if target.stride > 1 else 1
        self.tables.append(table.ravel() if pitch > 1 else np.append(table[:, 0], table[-1, 1:]))

        def add_block(output: int, low: int, high: int, shift: int = 0) -> None:
            """From inputs low..high-1, and thrice more `shift` cells further on, if it is not 0."""
            row = output * target.stride - nearest
            low = max(low, -((len(table) - 1 - row) // source.stride))
            count = min(high, row // source.stride + 1) - low
            if count > 0:
                weights = table_start + pitch * (row - low * source.stride)
                places = (target.start + output, source.start + low, weights)
                steps = (shift // target.stride, shift // source.stride, -pitch * source.stride)
                self.blocks.append((count, *places, *steps))

        if target.stride == 1:
            shift = math.lcm(WIDTH, source.stride)
            in_fours = -(-target.size // WIDTH) * WIDTH // (4 * shift) * (4 * shift)
            for output in range(0, target.size, WIDTH):
                if output >= in_fours:
                    add_block(output, 0, source.size)
                elif output % (4 * shift) < shift:
                    add_block(output, -3 * shift // source.stride, source.size, shift)
            return
        quarter = source.size // (4 * target.stride) * target.stride
        for output in range(-3 * quarter // target.stride, target.size, WIDTH):
            add_block(output, 0, quarter, quarter)
        for output in range(0, target.size, WIDTH):
            add_block(output, 4 * quarter, source.size)

    def finished(self, targets: slice) -> Convolution:
        """`targets` is the part of the buffer that is summed into."""
        weights = aligned_zeros(sum(table.size for table in self.tables))
        np.concatenate(self.tables or [np.empty(0)], out=weights)
        blocks = np.array(self.blocks, dtype=np.int64).reshape(-1, 7)
        return Convolution(blocks, weights, targets.start, targets.stop)

    def _table(
        self, target: Axis, source: Axis, weight: Callable[[FloatArray], FloatArray]
    ) -> tuple[FloatArray, int]:
        """A row of eight weights for each distance i·stride - j·stride, and the least distance."""
        spread, nearest = (WIDTH - 1) * target.stride, -(source.size - 1) * source.stride
        distances = np.arange(nearest, (target.size - 1) * target.stride + 1)
        row = weight((distances + (target.origin - source.origin)) * self.log_step)
        kept = np.flatnonzero(row > NEGLIGIBLE_WEIGHT * row.max())
        first, last = (int(kept[0]), int(kept[-1])) if kept.size else (0, 0)
        band = np.zeros(last - first + 1 + 2 * spread)
        band[spread : band.size - spread] = row[first : last + 1]
        table = band[np.arange(band.size - spread)[:, None] + target.stride * np.arange(WIDTH)]
        return table, nearest + first - spread


def spill(source: Axis, stride: int) -> int:
    """How far outside itself a target of this stride may be written to, or read from."""
    return source.size // stride + MARGIN
