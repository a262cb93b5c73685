"""Transport that is second order in size and time, conservative, and never negative.

The flux out of cell j is c_j n_j · 2 n_j / (n_j + n_(j-1)): the numbers extrapolated to the cell's
upper edge, by a factor that stays within (0, 2). It looks only at smaller fish, so an implicit step
is one quadratic for each cell, from small to large. See docs/numerics.md.
"""

import math

from traitcomm._solve.compiled.jit import Ints, Matrix, Stage, Vector
from traitcomm._solve.compiled.lanes import NEGLIGIBLE


@Stage
def march_second_order(
    before: Matrix, leaving: Matrix, mortality: Matrix, recruitment: Vector, per_dt: Vector,
    numbers: Matrix, flux: Matrix, entry: Ints, reach: Ints, groups: int, cells: int,
) -> None:  # fmt: skip
    """An implicit step; at `per_dt` = 0, the steady spectrum."""
    # Groups are the inner loop, so that their square roots overlap.
    for j in range(cells):
        for group in range(groups):
            if j < entry[group] or j >= reach[group]:
                continue
            speed, dying = leaving[group][j], mortality[group][j] + NEGLIGIBLE
            inflow = recruitment[group] if j == entry[group] else flux[group][j - 1]
            supply, loss = per_dt[group] * before[group][j] + inflow, per_dt[group] + dying
            if j <= entry[group] + 1:
                # No whole cell lies below, so extrapolate by the mortality over half a cell.
                passing = speed * speed / (speed + dying / 2)
                n = supply / (loss + passing)
            else:
                below = numbers[group][j - 1]
                linear = loss * below - supply
                root = math.sqrt(abs(linear * linear + 4 * (loss + speed) * supply * below))
                if linear > 0:
                    n = 2 * supply * below / (root + linear)
                else:
                    n = (root - linear) / (2 * (loss + speed))
                passing = speed * n / (n + below + NEGLIGIBLE)
            n = 0.0 if n < NEGLIGIBLE else n
            numbers[group][j], flux[group][j] = n, passing * n


@Stage
def extrapolate(
    before: Matrix, mortality: Matrix, recruitment: Vector, flux: Matrix, span: Vector,
    numbers: Matrix, exposed: Matrix, entry: Ints, reach: Ints, groups: int,
) -> None:  # fmt: skip
    """Apply a stage's fluxes to the numbers before it, but take no more than a cell has.

    `exposed` is then the numbers on which mortality has acted.
    """
    for group in range(groups):
        inflow = recruitment[group]
        for j in range(entry[group], reach[group]):
            n = numbers[group][j]
            taken = span[0] * (flux[group][j] + mortality[group][j] * n)
            available = before[group][j] + span[0] * inflow
            share = available / taken if taken > available else 1.0
            numbers[group][j] = 0.0 if taken > available else available - taken
            exposed[group][j], inflow = share * n, share * flux[group][j]
