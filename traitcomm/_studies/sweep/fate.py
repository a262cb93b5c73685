"""Which groups of a run would last, if its final effort and forcing went on for ever.

Near the threshold of exclusion a group takes centuries to go, so a run's last state cannot tell.
"""

import dataclasses

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._errors import InputError, NumericalError
from traitcomm._model.model import Model
from traitcomm._model.schedule import has_seasons, steady_schedule
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.engine import Engine
from traitcomm._solve.steady.equilibrium import solve_steady
from traitcomm._solve.steady.stability import leading_eigenvalues
from traitcomm._solve.stepping import Record, integrate
from traitcomm._studies.presence import FALLING, FEW_SPARE_EGGS, dying_out

NEEDED = ("abundance", "resource", "egg_production", "recruitment")
_YEARS_MORE = 2000


def bound_to_be_lost(scenario: Scenario, engine: Engine, record: Record) -> BoolArray:
    """`engine` is at the end of the run that `record` holds. Only a case in doubt costs time."""
    model, line = engine.model, scenario._timeline
    biomass, r0, lost = _last_state(model, record)
    years = ((line.steps - 1) % line.steps_per_save + 1) * line.dt
    before = record["abundance"][-2] @ (model.grid.w * model.grid.dw)
    falling = biomass < before * (1 - FALLING * years)
    in_doubt = np.where(lost, biomass > before, falling & (r0 < FEW_SPARE_EGGS))
    # Under noise, seasons or a harvest rule there is no equilibrium to ask.
    restless = scenario.noise.sigma or engine.schedule.harvest is not None
    if not in_doubt.any() or restless or has_seasons(scenario):
        return lost
    onward, schedule = (
        dataclasses.replace(model, start=engine.state),
        steady_schedule(scenario, model),
    )
    try:
        equilibrium = solve_steady(onward, schedule)
        fated = equilibrium.excluded | (biomass == 0)
        if (fated == lost).all() or (leading_eigenvalues(equilibrium, 1).real < 0).all():
            return fated
    except InputError:
        return lost  # An extension allows no steady state.
    except NumericalError:
        pass
    # The community does not come to rest, so only running on will tell.
    steps = round(_YEARS_MORE / line.dt)
    longer = Timeline(line.start + line.years, steps * line.dt, line.dt, steps, steps)
    return _last_state(model, integrate(Engine(onward, schedule), longer, names=NEEDED))[2]


def _last_state(model: Model, record: Record) -> tuple[FloatArray, FloatArray, BoolArray]:
    biomass = record["abundance"][-1] @ (model.grid.w * model.grid.dw)
    with np.errstate(invalid="ignore", divide="ignore"):
        r0 = record["egg_production"][-1] / record["recruitment"][-1]
    resource = record["resource"][-1] @ (model.resource.grid.w * model.resource.grid.dw)
    return biomass, r0, dying_out(biomass, r0, resource)
