"""The time loop."""

import math

from traitcomm._solve.compiled.jit import Ints, Stage, Vector
from traitcomm._solve.compiled.programs import run

# The places in `counts`
STEP, STOP, STEPS, STEPS_PER_SAVE = range(4)


@Stage
def advance(
    forcing: Ints, chain: Ints, saving: Ints, stepping: Ints,
    counts: Ints, first_step: Ints, rows: int, row: Ints, save: Ints, clock: Vector,
    start: Vector, dt: Vector, egg_production: Vector, groups: int, halted: Ints,
) -> None:  # fmt: skip
    """Visit the states numbered STEP..STOP-1 of 0..STEPS: save each if it is due, then step.

    STEP is left at STOP, or else at the state that was found not to be finite.
    """
    row[0] = -1
    while counts[STEP] < counts[STOP]:
        step, earlier_row = counts[STEP], row[0]
        clock[0] = start[0] + step * dt[0]
        while row[0] + 1 < rows and first_step[row[0] + 1] <= step:
            row[0] += 1
        if row[0] != earlier_row:
            run(forcing)
        run(chain)
        for group in range(groups):
            # Any NaN or infinity in the fish or their food reaches this sum.
            if halted[0] or not math.isfinite(egg_production[group]):
                return
        if step % counts[STEPS_PER_SAVE] == 0 or step == counts[STEPS]:
            save[0] = -(-step // counts[STEPS_PER_SAVE])
            run(saving)
        if step < counts[STEPS]:
            run(stepping)
        counts[STEP] += 1


@Stage
def tick(clock: Vector, dt: Vector) -> None:
    clock[0] += dt[0]
