"""The state that a run starts from: the model's own or an equilibrium, and then any spin-up."""

from traitcomm._errors import naming
from traitcomm._model.model import Model, State
from traitcomm._model.schedule import Schedule, run_schedule
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.timeline import spin_up_timeline
from traitcomm._solve.engine import Engine
from traitcomm._solve.steady.equilibrium import solve_steady
from traitcomm._solve.stepping import integrate


def started_engine(scenario: Scenario, model: Model) -> Engine:
    """An engine at the first moment of the run, under the run's schedule."""
    engine, run = Engine(model, run_schedule(scenario, model)), scenario.run
    if run.initial == "steady":
        with naming('run.initial = "steady"'):
            record = solve_steady(model, _first_forcing(scenario, model)).record
        engine.state = State(record["abundance"][0], record["resource"][0])
    if run.spin_up:
        with naming("run.spin_up"):
            engine.state = _spun_up(scenario, model, engine.state)
    return engine


def _spun_up(scenario: Scenario, model: Model, state: State) -> State:
    engine = Engine(model, _first_forcing(scenario, model))
    engine.state = state
    integrate(engine, spin_up_timeline(scenario.run, scenario._timeline), names=())
    return engine.state


def _first_forcing(scenario: Scenario, model: Model) -> Schedule:
    return run_schedule(scenario, model, noise=False).held(0)
