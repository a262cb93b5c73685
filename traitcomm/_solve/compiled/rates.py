"""Every rate that follows from a state and the forcing."""

import math

from traitcomm._model.model import Recruitment
from traitcomm._model.schedule import MORTALITY, Schedule
from traitcomm._solve.compiled.feeding import digest, gather_prey, share_out_predation
from traitcomm._solve.compiled.jit import kernel
from traitcomm._solve.compiled.lanes import WIDTH, filled, load, store, total
from traitcomm._solve.compiled.layout import Constants, Engine, Rates, Work
from traitcomm._solve.compiled.products import convolve

_RICKER, _CONSTANT = int(Recruitment.RICKER), int(Recruitment.CONSTANT)


@kernel
def apply_forcing(constants: Constants, work: Work, schedule: Schedule, row: int) -> None:
    for column in range(len(work.factors)):
        work.factors[column] = schedule.factors[row, column]
    for group in range(len(constants.guild)):
        work.recruit_factors[group] = schedule.recruitment[row, group]
        for j in range(0, constants.cells, WIDTH):
            fishing = filled(0.0)
            for gear in range(len(constants.selectivity)):
                selected = load(constants.selectivity[gear, group], j)
                fishing = fishing + schedule.effort[row, gear] * selected
            background = work.factors[MORTALITY] * load(constants.background_mortality[group], j)
            store(work.fishing[group], j, fishing)
            store(work.mortality[group], j, background + fishing)


@kernel
def update_rates(engine: Engine) -> bool:
    """Bring the rates up to date with the state; False if any is not finite."""
    constants, to_food, to_risk, rates, work = engine
    gather_prey(constants, work)
    convolve(to_food, work.stages)
    digest(constants, rates, work)
    convolve(to_risk, work.stages)
    share_out_predation(constants, rates, work)
    finite = True
    for group in range(len(constants.guild)):
        # Any NaN or infinity in the fish or their food reaches this sum.
        eggs = work.eggs[group] = egg_production(constants, rates, work, group)
        finite &= math.isfinite(eggs)
        rates.recruits[group] = work.recruit_factors[group] * recruits(constants, group, eggs)
    return finite


@kernel
def egg_production(constants: Constants, rates: Rates, work: Work, group: int) -> float:
    """Rp = (efficiency / egg weight) ∫ ψ E N dw."""
    energy, eggs = rates.energy[constants.guild[group]], filled(0.0)
    for j in range(0, constants.last[group] + 1, WIDTH):
        spawned = load(constants.fecundity[group], j) * load(energy, j)
        eggs = eggs + spawned * load(work.numbers[group], j)
    return total(eggs)


@kernel
def recruits(constants: Constants, group: int, eggs: float) -> float:
    scale = constants.recruitment_scale[group]
    if constants.recruitment[group] == _CONSTANT:
        return scale
    crowding, exponent = eggs / scale, constants.recruitment_exponent[group]
    if constants.recruitment[group] == _RICKER:
        return eggs * math.exp(-crowding)
    return eggs / (1 + (crowding if exponent == 1 else max(crowding, 0.0) ** exponent))
