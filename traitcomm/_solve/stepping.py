"""Run the compiled stepper in short stretches, so that progress shows and Ctrl-C is heard."""

from collections.abc import Callable

import numpy as np

from traitcomm._errors import NumericalError
from traitcomm._model.model import Model
from traitcomm._model.schedule import Schedule
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.compiled.layout import Engine, Record
from traitcomm._solve.compiled.stepper import advance
from traitcomm._solve.engine import build_engine, empty_record

Progress = Callable[[float, float], None]

_OPERATIONS_PER_STRETCH = 50_000_000  # of eight lanes each: some hundredths of a second


def integrate(
    model: Model,
    schedule: Schedule,
    timeline: Timeline,
    progress: Progress | None = None,
    engine: Engine | None = None,
) -> Record:
    """Step from the model's start, or onward from the state of `engine`."""
    engine = engine or build_engine(model)
    record = empty_record(model, timeline.saves)
    per_dw, states = 1 / model.grid.dw, timeline.steps + 1
    stretch = 1 + _OPERATIONS_PER_STRETCH // operations_per_step(engine)
    for first in range(0, states, stretch):
        stop = min(first + stretch, states)
        reached = advance(
            engine, schedule, record, per_dw, float(timeline.dt),
            first, stop, timeline.steps, timeline.steps_per_save,
        )  # fmt: skip
        if reached < stop:
            time = timeline.start + reached * timeline.dt
            raise NumericalError(
                f"at time {time:.10g}, {_first_non_finite(engine, model)} is no longer finite. "
                "Look for a value in the scenario that is far too large or small."
            )
        if progress:
            progress(stop, states)
    return record


def operations_per_step(engine: Engine) -> int:
    """A rough cost, in multiply-adds of eight lanes."""
    blocks = engine.to_food.blocks
    sums = 2 * int(blocks[:, 0] @ np.where(blocks[:, 5], 4, 1))
    cells = engine.work.numbers.size
    return 2 * sums + 30 * cells if engine.constants.second_order else sums + 3 * cells


def _first_non_finite(engine: Engine, model: Model) -> str:
    """The earliest quantity in the chain from state to eggs that has gone wrong."""
    work, guild, groups = engine.work, engine.constants.guild, model.groups
    if not np.isfinite(work.resource).all():
        return "the resource"
    for quantity, values in (
        ("abundance", work.numbers),
        ("feeding level", work.feeding_level[guild]),
        ("growth", engine.rates.energy[guild]),
        ("egg production", work.eggs[:, None]),
    ):
        for group in np.flatnonzero(~np.isfinite(values).all(axis=1)):
            name = groups.names[group] if groups.names else f"the {groups.w_inf[group]:.4g} g group"
            return f"the {quantity} of {name}"
    return "the state"
