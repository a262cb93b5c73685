"""Transport that is second order in size and time, conservative, and never negative.

The flux out of cell j is c_j n_j · 2 n_j / (n_j + n_(j-1)): the numbers extrapolated to the cell's
upper edge, by a factor that stays within (0, 2). It looks only at smaller fish, so an implicit step
is one quadratic for each cell, from small to large. See docs/numerics.md.
"""

import math

from traitcomm._arrays import FloatArray
from traitcomm._solve.compiled.jit import kernel
from traitcomm._solve.compiled.layout import NEGLIGIBLE, Constants, Engine, Rates, Work
from traitcomm._solve.compiled.rates import update_rates
from traitcomm._solve.compiled.resource import renew_resource

# The two-stage, L-stable diagonally implicit Runge–Kutta method.
STAGE = 1 - math.sqrt(0.5)


@kernel
def step_second_order(engine: Engine, dt: float) -> None:
    """One step, from a state whose rates are up to date."""
    constants, _, _, rates, work = engine
    copy(rates.flat, work.early_rates)
    copy(work.resource, work.earlier_resource)
    for group in range(len(work.numbers)):
        copy(work.numbers[group], work.earlier_numbers[group])
    # A first-order step tells the rates at the end; those between are interpolated.
    march_second_order(constants, rates, work, 1 / dt)
    renew_resource(constants, rates, work, dt)
    update_rates(engine)
    copy(rates.flat, work.late_rates)

    _interpolate(rates, work, 0.5)
    copy(work.earlier_resource, work.resource)
    renew_resource(constants, rates, work, dt)

    _interpolate(rates, work, STAGE)
    for group in range(len(work.numbers)):
        copy(work.earlier_numbers[group], work.numbers[group])
    march_second_order(constants, rates, work, 1 / (STAGE * dt))
    _extrapolate(constants, rates, work, (1 - STAGE) * dt)

    _interpolate(rates, work, 1.0)
    march_second_order(constants, rates, work, 1 / (STAGE * dt))
    for group in range(len(work.numbers)):
        for j in range(constants.last[group] + 1):
            caught = work.fishing[group, j] * constants.w[j] * work.numbers[group, j]
            work.catch[group] += STAGE * dt * caught


@kernel
def march_second_order(constants: Constants, rates: Rates, work: Work, inertia: float) -> None:
    """An implicit step of length 1 / inertia, in place; at 0, the steady spectrum."""
    numbers, flux = work.numbers, work.flux
    # Groups are the inner loop, so that their square roots overlap.
    for j in range(constants.cells):
        for group in range(len(numbers)):
            entry, last, guild = (
                constants.entry[group],
                constants.last[group],
                constants.guild[group],
            )
            if j < entry or j > last:
                continue
            dying = work.mortality[group, j] + rates.predation[guild, j]
            dying += rates.starvation[guild, j] + NEGLIGIBLE
            inflow = rates.recruits[group] if j == entry else flux[group, j - 1]
            supply, loss = inertia * numbers[group, j] + inflow, inertia + dying
            energy = rates.energy[guild, j]
            if j <= entry + 1:
                # No whole cell lies below, so extrapolate by the mortality over half a cell.
                speed = constants.pace[group, j] * energy
                speed /= constants.entry_share[group] if j == entry else 1.0
                leaving = speed * speed / (speed + dying / 2)
                n = supply / (loss + leaving)
            else:
                speed = constants.pace[group, j] * (energy + rates.energy[guild, min(j + 1, last)])
                below = numbers[group, j - 1]
                linear = loss * below - supply
                root = math.sqrt(abs(linear * linear + 4 * (loss + speed) * supply * below))
                if linear > 0:
                    n = 2 * supply * below / (root + linear)
                else:
                    n = (root - linear) / (2 * (loss + speed))
                leaving = speed * n / (n + below + NEGLIGIBLE)
            n = 0.0 if n < NEGLIGIBLE else n
            numbers[group, j], flux[group, j] = n, leaving * n


@kernel
def _extrapolate(constants: Constants, rates: Rates, work: Work, span: float) -> None:
    """Apply the first stage's fluxes to the earlier numbers, but take no more than a cell has."""
    for group in range(len(work.numbers)):
        guild, inflow = constants.guild[group], rates.recruits[group]
        for j in range(constants.entry[group], constants.last[group] + 1):
            n = work.numbers[group, j]
            dying = work.mortality[group, j] + rates.predation[guild, j]
            taken = span * (work.flux[group, j] + (dying + rates.starvation[guild, j]) * n)
            available = work.earlier_numbers[group, j] + span * inflow
            share = available / taken if taken > available else 1.0
            work.numbers[group, j] = 0.0 if taken > available else available - taken
            work.catch[group] += share * span * work.fishing[group, j] * constants.w[j] * n
            inflow = share * work.flux[group, j]


@kernel
def _interpolate(rates: Rates, work: Work, late_share: float) -> None:
    for k in range(len(rates.flat)):
        rates.flat[k] = (1 - late_share) * work.early_rates[k] + late_share * work.late_rates[k]


@kernel
def copy(source: FloatArray, target: FloatArray) -> None:
    """As much of `source` as fits. Slice assignment would allocate."""
    for k in range(min(len(source), len(target))):
        target[k] = source[k]
