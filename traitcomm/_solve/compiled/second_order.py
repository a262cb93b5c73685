"""Transport that is second order in size and time, conservative, and never negative.

The flux out of cell j is c_j n_j · 2 n_j / (n_j + n_(j-1)): the numbers extrapolated to the cell's
upper edge, by a factor that stays within (0, 2). It looks only at smaller fish, so an implicit step
is one quadratic for each cell, from small to large. See docs/numerics.md.

Each cell waits for the one below, so here the lanes hold eight groups. They take turns as `relay`
plans, and `carried` holds what each group hands on to its next cell.
"""

import numpy as np

from traitcomm._arrays import IntArray
from traitcomm._solve.compiled.jit import Ints, Matrix, Stage, Vector, kernel
from traitcomm._solve.compiled.lanes import (
    NEGLIGIBLE,
    WIDTH,
    Lanes,
    all_below,
    eight_from,
    filled,
    gather,
    if_below,
    load,
    scatter,
    shifted,
    square_root,
    store,
    where_below,
)

_KEPT_DIGITS = 1e-3
_LEG = 2 + 2 * WIDTH


def relay(entry: IntArray, reach: IntArray, row_length: int) -> IntArray:
    """Legs that cover every cell, ending with zeros. Each gives its length, whether its cells are
    among the first two, eight groups and their places. A spare lane repeats another's work."""
    cell, legs = entry.tolist(), []
    for near, stops in ((1, np.minimum(entry + 2, reach).tolist()), (0, reach.tolist())):
        waiting = sorted(range(len(cell)), key=lambda group: cell[group] - stops[group])[::-1]
        running: list[int] = []
        while True:
            running = [group for group in running if cell[group] < stops[group]]
            while waiting and len(running) < WIDTH:
                running.append(waiting.pop())
            if not running:
                break
            length = min(stops[group] - cell[group] for group in running)
            lanes = (running * WIDTH)[:WIDTH]
            if length:
                legs += [length, near, *lanes, *(g * row_length + cell[g] for g in lanes)]
            for group in running:
                cell[group] += length
    return np.array([*legs, 0], dtype=np.int64)


@Stage
def march_second_order(
    before: Vector, leaving: Vector, mortality: Vector, recruitment: Vector, per_dt: Vector,
    numbers: Vector, flux: Vector, keep_flux: int, carried: Matrix, legs: Ints, groups: int,
) -> None:  # fmt: skip
    """An implicit step; at `per_dt` = 0, the steady spectrum."""
    for group in range(groups):
        carried[0][group] = recruitment[group]
    leg = 0
    while legs[leg]:
        near, who, at = legs[leg + 1], eight_from(legs, leg + 2), eight_from(legs, leg + 2 + WIDTH)
        kept, n = gather(per_dt, who, 0), gather(carried[1], who, 0)
        passed = gather(carried[0], who, 0)
        for j in range(legs[leg]):
            supply = kept * gather(before, at, j) + passed
            speed, dying = gather(leaving, at, j), gather(mortality, at, j)
            n, passed = _implicit(near, supply, n, kept, speed, dying)
            scatter(numbers, at, j, n)
            if keep_flux:
                scatter(flux, at, j, passed)
        scatter(carried[0], who, 0, passed)
        scatter(carried[1], who, 0, n)
        leg += _LEG


@Stage
def extrapolate(
    before: Matrix, mortality: Matrix, recruitment: Vector, flux: Matrix, span: Vector,
    numbers: Matrix, exposed: Matrix, entry: Ints, reach: Ints, groups: int,
) -> None:  # fmt: skip
    """Apply a stage's fluxes to the numbers before it, but take no more than a cell has.

    `exposed` is then the numbers on which mortality has acted.
    """
    years = span[0]
    for group in range(groups):
        old, own, dying, passed = before[group], numbers[group], mortality[group], flux[group]
        inflow, acted_on, end = recruitment[group], exposed[group], reach[group]
        for first in range(entry[group], end, WIDTH):
            present, out = load(own, first), load(passed, first)
            arriving = shifted(out, 1, filled(inflow))
            left = load(old, first) + years * (arriving - out - load(dying, first) * present)
            # Only where a cell runs out must the next one wait to see what it is given.
            if first + WIDTH <= end and all_below(filled(0.0), left):
                store(own, first, left)
                store(acted_on, first, present)
                inflow = passed[first + WIDTH - 1]
                continue
            for j in range(first, min(first + WIDTH, end)):
                n, outflow = own[j], passed[j]
                taken, available = years * (outflow + dying[j] * n), old[j] + years * inflow
                if taken > available:
                    share = available / taken
                    own[j], acted_on[j], inflow = 0.0, share * n, share * outflow
                else:
                    own[j], acted_on[j], inflow = available - taken, n, outflow


@kernel
def _implicit(
    near: int, supply: Lanes, below: Lanes, kept: Lanes, speed: Lanes, dying: Lanes
) -> tuple[Lanes, Lanes]:
    """The numbers n and flux at which supply = (kept + dying) n + flux."""
    dying = dying + NEGLIGIBLE
    loss = kept + dying
    if near:
        # No whole cell lies below, so extrapolate by the mortality over half a cell.
        passing = speed * speed / (speed + 0.5 * dying)
        n = where_below(supply / (loss + passing), NEGLIGIBLE, 0.0)
        return n, passing * n
    twice = 2.0 * (loss + speed)
    linear = loss * below - supply
    root = square_root(linear * linear + (2.0 * twice * below) * supply)
    # The next cell need not wait for a division, unless these differences lose digits.
    n = (root - linear) * (1.0 / twice)
    flux = supply - loss * n
    if all_below(_KEPT_DIGITS * below + NEGLIGIBLE, n) and all_below(_KEPT_DIGITS * supply, flux):
        return n, flux
    root = if_below(0.0, root, root, 0.0)
    top = if_below(0.0, linear, 2.0 * supply * below, root - linear)
    bottom = if_below(0.0, linear, root + linear, twice)
    n = where_below(top / bottom, NEGLIGIBLE, 0.0)
    return n, top / (top + (below + NEGLIGIBLE) * bottom) * speed * n
