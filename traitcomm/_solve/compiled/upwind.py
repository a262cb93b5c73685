"""The book's semi-implicit upwind transport."""

from traitcomm._solve.compiled.jit import kernel
from traitcomm._solve.compiled.lanes import (
    WIDTH,
    filled,
    load,
    shifted,
    store,
    top,
    total,
    where_below,
)
from traitcomm._solve.compiled.layout import NEGLIGIBLE, Constants, Rates, Work


@kernel
def march_upwind(constants: Constants, rates: Rates, work: Work, inertia: float) -> None:
    """An implicit step of length 1 / inertia, in place; at 0, the steady spectrum.

    With c the rate of leaving a cell, n'_j = (inertia n_j + F_(j-1)) / (inertia + c_j + μ_j) and
    F_j = c_j n'_j. So F_j = a_j + b_j F_(j-1), which is solved for eight cells at once by composing
    these maps over 1, 2 and 4 cells. Every term is positive, so nothing cancels.
    """
    zero, one = filled(0.0), filled(1.0)
    for group in range(len(constants.guild)):
        guild, last = constants.guild[group], constants.last[group]
        numbers, pace, mortality = work.numbers[group], constants.pace[group], work.mortality[group]
        energy, predation = rates.energy[guild], rates.predation[guild]
        starvation, fishing = rates.starvation[guild], work.fishing[group]
        inflow = filled(rates.recruits[group])
        for j in range(constants.entry[group], last + 1, WIDTH):
            leaving = load(pace, j) * load(energy, j)
            dying = load(mortality, j) + load(predation, j) + load(starvation, j)
            staying = 1.0 / (inertia + NEGLIGIBLE + leaving + dying)
            held = inertia * load(numbers, j)
            b = leaving * staying
            a = b * held
            a, b = a + b * shifted(a, 1, zero), b * shifted(b, 1, one)
            a, b = a + b * shifted(a, 2, zero), b * shifted(b, 2, one)
            a, b = a + b * shifted(a, 4, zero), b * shifted(b, 4, one)
            flux = a + b * inflow
            updated = (held + shifted(flux, 1, inflow)) * staying
            store(numbers, j, where_below(updated, NEGLIGIBLE, 0.0))
            inflow = top(flux)
        numbers[last + 1] = 0.0
        if len(constants.selectivity) and inertia > 0:
            caught = zero
            for j in range(0, last + 1, WIDTH):
                caught = caught + load(fishing, j) * load(constants.w, j) * load(numbers, j)
            work.catch[group] += total(caught) / inertia
