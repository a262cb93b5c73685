"""The state that a run starts from: the model's own or an equilibrium, and then any spin-up."""

from traitcomm._errors import naming, warn
from traitcomm._model.harvest import Harvest
from traitcomm._model.model import Model, State
from traitcomm._model.schedule import calm_schedule, held_schedule, run_schedule, warn_of_seasons
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.timeline import stretch_before
from traitcomm._solve.engine import Engine
from traitcomm._solve.steady.equilibrium import solve_steady
from traitcomm._solve.stepping import integrate, recorded_state


def started_engine(scenario: Scenario, model: Model, harvest: Harvest | None = None) -> Engine:
    """An engine at the first moment of the run, under its schedule and its rule or this one."""
    schedule, run = run_schedule(scenario, model), scenario.run
    engine = Engine(model, schedule._replace(harvest=harvest or schedule.harvest))
    if (run.initial == "steady" or run.spin_up) and not (run.spin_up and run.spin_up_repeat):
        advice = "Set run.spin_up and run.spin_up_repeat to repeat whole years"
        warn_of_seasons(
            scenario, f"their mean over the first year is held until it starts. {advice}"
        )
    if run.initial == "steady":
        with naming('run.initial = "steady"'):
            held = held_schedule(scenario, model, 0)._replace(held_time=scenario._timeline.start)
            record = solve_steady(model, held).record
        engine.state = recorded_state(record)
    if run.spin_up:
        with naming("run.spin_up"):
            engine.state = _spun_up(scenario, model, engine.state)
    return engine


def _spun_up(scenario: Scenario, model: Model, state: State) -> State:
    run, start, dt = scenario.run, scenario._timeline.start, scenario._timeline.dt
    if run.spin_up_repeat is None:
        stretches = [(stretch_before(start, run.spin_up, dt), 1)]
    else:
        first, end = run.spin_up_repeat[0], run.spin_up_repeat[1] + 1
        _check_stretch(scenario, first, end)
        # What is left over comes first, so that the spin-up ends with the stretch.
        whole, part = divmod(run.spin_up, end - first)
        spans = ((part, 1), (end - first, int(whole)))
        stretches = [(stretch_before(end, span, dt), times) for span, times in spans if span]
    for timeline, times in stretches:
        if run.spin_up_repeat is None:
            engine = Engine(model, held_schedule(scenario, model, 0))
        else:
            engine = Engine(model, calm_schedule(scenario, model, timeline))
        engine.state = state
        for _ in range(times):
            integrate(engine, timeline, names=())
        state = engine.state
    return state


def _check_stretch(scenario: Scenario, first: int, end: int) -> None:
    tables = [table for table in scenario._series if isinstance(table, dict)]
    if not any(min(table) < end and max(table) >= first for table in tables):
        warn(
            f"run.spin_up_repeat: no effort or forcing is given for {first} to "
            f"{end - 1}, so the nearest forcing holds throughout."
        )
