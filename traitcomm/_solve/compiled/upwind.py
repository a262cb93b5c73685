"""The book's semi-implicit upwind transport."""

from traitcomm._solve.compiled.jit import Ints, Matrix, Stage, Vector
from traitcomm._solve.compiled.lanes import (
    NEGLIGIBLE,
    WIDTH,
    filled,
    load,
    shifted,
    store,
    where_below,
)


@Stage
def march_upwind(
    before: Matrix, leaving: Matrix, mortality: Matrix, recruitment: Vector, per_dt: Vector,
    numbers: Matrix, entry: Ints, reach: Ints, groups: int,
) -> None:  # fmt: skip
    """An implicit step; at `per_dt` = 0, the steady spectrum.

    With c the rate of leaving a cell, n'_j = (n_j / dt + c_(j-1) n'_(j-1)) / (1/dt + c_j + μ_j).
    That is n'_j = a_j + b_j n'_(j-1). Composing these maps over 1, 2 and 4 cells gives n'_j from
    n'_(j-8), and so eight cells at once. Every term is positive, so nothing cancels.
    """
    zero = filled(0.0)
    for group in range(groups):
        old, new, growing, dying = before[group], numbers[group], leaving[group], mortality[group]
        # The eight cells before. At first they hold the recruits, and pass them on at a rate of 1.
        passing, kept = filled(1.0), per_dt[group]
        updated = a1 = a2 = a4 = filled(recruitment[group])
        b1 = b2 = b4 = zero
        for j in range(entry[group], reach[group], WIDTH):
            passing, earlier = load(growing, j), passing
            staying = 1.0 / (kept + NEGLIGIBLE + passing + load(dying, j))
            a, b = kept * load(old, j) * staying, shifted(passing, 1, earlier) * staying
            a, b, a1, b1 = a + b * shifted(a, 1, a1), b * shifted(b, 1, b1), a, b
            a, b, a2, b2 = a + b * shifted(a, 2, a2), b * shifted(b, 2, b2), a, b
            a, b, a4, b4 = a + b * shifted(a, 4, a4), b * shifted(b, 4, b4), a, b
            updated = a + b * updated
            store(new, j, where_below(updated, NEGLIGIBLE, 0.0))
        store(new, reach[group], zero)
