"""The time loop."""

from traitcomm._arrays import FloatArray
from traitcomm._model.schedule import Schedule
from traitcomm._solve.compiled.jit import entry_point, kernel
from traitcomm._solve.compiled.layout import Engine, Record
from traitcomm._solve.compiled.rates import apply_forcing, update_rates
from traitcomm._solve.compiled.resource import renew_resource
from traitcomm._solve.compiled.second_order import copy, step_second_order
from traitcomm._solve.compiled.upwind import march_upwind


@entry_point("the time stepper")
def advance(
    engine: Engine,
    schedule: Schedule,
    record: Record,
    per_dw: FloatArray,
    dt: float,
    first: int,
    stop: int,
    steps: int,
    steps_per_save: int,
) -> int:
    """Visit the states numbered first..stop-1 of 0..steps: save each if it is due, then step.

    Gives the number of the state that was found not to be finite, or else `stop`.
    """
    constants, _, _, rates, work = engine
    row = -1
    for step in range(first, stop):
        earlier_row = row
        while row + 1 < len(schedule.first_step) and schedule.first_step[row + 1] <= step:
            row += 1
        if row != earlier_row:
            apply_forcing(constants, work, schedule, row)
        if not update_rates(engine):
            return step
        if step % steps_per_save == 0 or step == steps:
            _save(engine, record, per_dw, -(-step // steps_per_save))
        if step == steps:
            break
        if constants.second_order:
            step_second_order(engine, dt)
        else:
            march_upwind(constants, rates, work, 1 / dt)
            renew_resource(constants, rates, work, dt)
    return stop


@kernel
def _save(engine: Engine, record: Record, per_dw: FloatArray, save: int) -> None:
    rates, work = engine.rates, engine.work
    for group in range(len(work.numbers)):
        numbers, density = work.numbers[group], record.abundance[save, group]
        for j in range(len(density)):
            density[j] = numbers[j] * per_dw[j]
    for guild in range(len(rates.energy)):
        copy(work.feeding_level[guild], record.feeding_level[save, guild])
        copy(rates.energy[guild], record.energy[save, guild])
        copy(rates.starvation[guild], record.starvation[save, guild])
        copy(rates.predation[guild], record.predation[save, guild])
    copy(work.resource, record.resource[save])
    copy(rates.resource_predation, record.resource_predation[save])
    copy(work.eggs, record.eggs[save])
    copy(rates.recruits, record.recruits[save])
    copy(work.catch, record.catch[save])
    work.catch[:] = 0.0
