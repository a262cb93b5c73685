"""Run through time and keep a record, in short stretches so that progress and Ctrl-C are heard."""

import math
from collections.abc import Collection

import numpy as np

from traitcomm._arrays import FloatArray, empty_together
from traitcomm._errors import NumericalError, warn
from traitcomm._model.model import Model, State
from traitcomm._model.schedule import Schedule
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve import chain, schemes
from traitcomm._solve.compiled import products, stepper
from traitcomm._solve.control import Controller
from traitcomm._solve.convolutions import Convolutions
from traitcomm._solve.engine import UNLIMITED, Calls, Engine
from traitcomm._solve.further_terms import with_resource_totals
from traitcomm._solve.progress import Progress as Progress

# States and rates by their names in `chain`. The first axis is the save.
Record = dict[str, FloatArray]

IN_A_RESULT = (
    "catch", "recruitment", "egg_production", "abundance", "resource", "feeding_level", "growth",
    "mortality", "predation_mortality", "fishing_mortality", "resource_mortality", "effort",
)  # fmt: skip
_OPERATIONS_PER_STRETCH = 50_000_000  # of eight lanes each: some hundredths of a second


def integrate(
    engine: Engine,
    timeline: Timeline,
    progress: Progress | None = None,
    names: Collection[str] = IN_A_RESULT,
) -> Record:
    """Step onward from the engine's state. `temperature` is always in the record.

    A harvest rule leaves its yearly arrays in the engine's `controller`.
    """
    schedule, states = engine.schedule, timeline.steps + 1
    schemes.set_step(engine, timeline.dt)
    names = [*names, *_companions(engine.model, names)]
    harvest = schedule.harvest if timeline.steps else None
    # What does not change is stored once.
    fixed = chain.forcing_links(engine) if len(schedule.first_step) == 1 and not harvest else {}
    changing = [name for name in names if name not in fixed]
    shapes = [(timeline.saves, *chain.shape_of(engine, name)) for name in changing]
    record = dict(zip(changing, empty_together(shapes), strict=True))
    counts = np.array([0, 0, timeline.steps, timeline.steps_per_save])
    loop = stepper.advance(
        forcing=engine.program_once(chain.forcing),
        chain=engine.program_once(chain.chain),
        saving=engine.program(_saving(engine, record)),
        stepping=engine.program_once(schemes.step) if timeline.steps else engine.program([]),
        counts=counts,
        first_step=schedule.first_step,
        rows=len(schedule.first_step),
        start=float(timeline.start),
    )
    if harvest:
        planned = harvest.timeline  # Its arrays hold these years alone.
        assert (timeline.start, timeline.dt) == (planned.start, planned.dt)
        assert timeline.steps <= planned.steps
        controller = engine.values["controller"] = Controller(engine, harvest)
        loop = controller.around(loop, counts)
    program = engine.program([loop])
    stretch = 1 + _OPERATIONS_PER_STRETCH // operations_per_step(engine.convolutions, engine.model)
    for first in range(0, states, stretch):
        stop = counts[stepper.STOP] = min(first + stretch, states)
        engine.run(program)
        if counts[stepper.STEP] < stop:
            raise NumericalError(
                f"at time {engine['clock'][0]:.10g}, {_first_non_finite(engine)} is no longer "
                "finite. Look for a value in the scenario that is far too large or small."
            )
        if progress:
            progress(stop, states)
    for line in controller.missed_quotas() if harvest else ():
        warn(line)
    for name in set(names) - set(changing):
        record[name] = engine[name][None, ..., : chain.shape_of(engine, name)[-1]].copy()
    steps = np.minimum(timeline.steps_per_save * np.arange(timeline.saves), timeline.steps)
    found = {name: _by_group(engine, name, record[name], timeline.saves) for name in names}
    found = with_resource_totals(engine.model, found)
    return found | {"temperature": schedule.temperature[schedule.rows_at(steps)]}


def snapshot(engine: Engine, names: Collection[str] = IN_A_RESULT, time: float = 0.0) -> Record:
    """The engine's present state with its rates, as a record of one save."""
    return integrate(engine, Timeline(time, 0.0, 1.0, 0, 1), names=names)


def rates_in(model: Model, schedule: Schedule, state: State, time: float = 0.0) -> Record:
    """Every rate in a state, under a schedule of one row."""
    engine = Engine(model, schedule)
    engine.state = state
    return snapshot(engine, ("abundance", "resource", *chain.RATES), time)


def operations_per_step(convolutions: Convolutions, model: Model) -> int:
    """A rough cost, in multiply-adds of eight lanes."""
    blocks = convolutions.to_food.blocks
    sums = 2 * int(blocks[:, 0] @ np.where(blocks[:, 5], 4, 1))
    cells = model.groups.maturity.size
    return 2 * sums + 30 * cells if model.second_order else sums + 3 * cells


def recorded_state(record: Record) -> State:
    """The last state in a record."""
    components = record["components"][-1] if "components" in record else np.zeros(0)
    return State(
        record["abundance"][-1], record.get("each_resource", record["resource"])[-1], components
    )


def _companions(model: Model, names: Collection[str]) -> list[str]:
    """What must go with these names, for the state to be whole and for catch rates to be right."""
    selecting = any(attachment.link == "selectivity" for attachment in model.attachments)
    needs: dict[str, object] = {"components": "abundance" in names and model.components}
    needs["selectivity"] = "effort" in names and (selecting or model.balance) and model.gears
    needs["landings"] = "catch" in names and model.landed_share is not None
    return [name for name, needed in needs.items() if needed and name not in names]


def _saving(engine: Engine, record: Record) -> Calls:
    calls: Calls = []
    for name, saved in record.items():
        first = saved[0].reshape(math.prod(saved.shape[1:-1]), saved.shape[-1])
        rows, cells = first.shape
        calls += chain.completion(engine, name)
        calls.append(
            products.copy_rows(
                source=name, target=first, rows=rows, cells=cells, place="save",
                stride=rows * cells,
            )
        )  # fmt: skip
    groups = engine["groups"]
    for name in ("catch", "landings"):
        calls.append(
            products.copy_rows(
                source=np.zeros(groups), target=name, rows=1, cells=groups, place="save", stride=0
            )
        )
    return calls


def _by_group(engine: Engine, name: str, values: FloatArray, saves: int) -> FloatArray:
    shape = (saves, *values.shape[1:])
    if name == "max_intake":
        values = np.where(values > UNLIMITED / 1e10, np.inf, values)
    if name in chain.RATES and chain.RATES[name].axes[0] == "guild":
        shape = (saves, engine["groups"], engine["cells"])
        if engine["guilds"] > 1 and engine["guild_numbers"] is not engine["numbers"]:
            values = values[:, engine["guild"]]
    return values if values.shape == shape else np.broadcast_to(values, shape)


def _first_non_finite(engine: Engine) -> str:
    """The earliest quantity in the chain from state to eggs that has gone wrong."""
    guild, groups = engine["guild"], engine.model.groups
    if not np.isfinite(engine["resource"]).all():
        return "the resource"
    for quantity, values in (
        ("abundance", engine["numbers"]),
        ("feeding level", engine["feeding_level"][guild]),
        ("growth", engine["energy"][guild]),
        ("egg production", engine["egg_production"][: guild.size, None]),
    ):
        for group in np.flatnonzero(~np.isfinite(values).all(axis=1)):
            return f"the {quantity} of {groups.label(int(group))}"
    return "the state"
