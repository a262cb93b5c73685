"""The book's semi-implicit upwind transport."""

from traitcomm._solve.compiled.jit import kernel
from traitcomm._solve.compiled.lanes import (
    WIDTH,
    filled,
    load,
    shifted,
    store,
    total,
    where_below,
)
from traitcomm._solve.compiled.layout import NEGLIGIBLE, Constants, Rates, Work


@kernel
def march_upwind(constants: Constants, rates: Rates, work: Work, inertia: float) -> None:
    """An implicit step of length 1 / inertia, in place; at 0, the steady spectrum.

    With c the rate of leaving a cell,
        n'_j = (inertia n_j + c_(j-1) n'_(j-1)) / (inertia + c_j + μ_j).
    That is n'_j = a_j + b_j n'_(j-1). Composing these maps over 1, 2 and 4 cells gives n'_j from
    n'_(j-8), and so eight cells at once. Every term is positive, so nothing cancels.
    """
    zero = filled(0.0)
    for group in range(len(constants.guild)):
        guild, last = constants.guild[group], constants.last[group]
        numbers, pace, mortality = work.numbers[group], constants.pace[group], work.mortality[group]
        energy, predation = rates.energy[guild], rates.predation[guild]
        starvation, fishing = rates.starvation[guild], work.fishing[group]
        # The eight cells before. At first they hold the recruits, and pass them on at a rate of 1.
        leaving = filled(1.0)
        updated = a1 = a2 = a4 = filled(rates.recruits[group])
        b1 = b2 = b4 = zero
        for j in range(constants.entry[group], last + 1, WIDTH):
            leaving, earlier = load(pace, j) * load(energy, j), leaving
            dying = load(mortality, j) + load(predation, j) + load(starvation, j)
            staying = 1.0 / (inertia + NEGLIGIBLE + leaving + dying)
            a, b = inertia * load(numbers, j) * staying, shifted(leaving, 1, earlier) * staying
            a, b, a1, b1 = a + b * shifted(a, 1, a1), b * shifted(b, 1, b1), a, b
            a, b, a2, b2 = a + b * shifted(a, 2, a2), b * shifted(b, 2, b2), a, b
            a, b, a4, b4 = a + b * shifted(a, 4, a4), b * shifted(b, 4, b4), a, b
            updated = a + b * updated
            store(numbers, j, where_below(updated, NEGLIGIBLE, 0.0))
        numbers[last + 1] = 0.0
        if len(constants.selectivity) and inertia > 0:
            caught = zero
            for j in range(0, last + 1, WIDTH):
                caught = caught + load(fishing, j) * load(constants.w, j) * load(numbers, j)
            work.catch[group] += total(caught) / inertia
