"""The SSB with no fishing, of which a rule's trigger and an evaluation's risk are shares."""

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._errors import NumericalError, warn
from traitcomm._model.harvest import Harvest
from traitcomm._model.model import Model
from traitcomm._model.schedule import Schedule
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.engine import Engine
from traitcomm._solve.steady.equilibrium import solve_steady
from traitcomm._solve.stepping import integrate

_STRETCHES = (25, 25, 50, 100, 200, 400, 800)  # years; each as long as all before it
_SETTLED = 0.01  # between the means of two stretches
_LOST = 1e-6  # of the largest SSB, in a group that still falls


def unfished_ssb(model: Model, schedule: Schedule, harvest: Harvest) -> FloatArray:
    """With no fishing or noise, under the forcing of the rule's first year."""
    start, steps = float(harvest.years[harvest.first_year]), harvest.steps_per_year
    span = np.arange(steps if schedule.has_seasons else 1)
    calm = schedule.of_rows(schedule.rows_at(harvest.first_year * steps + span))
    calm.factors.pop("recruitment_factor", None)
    calm.effort[:] = 0
    try:
        if schedule.has_seasons:
            year = Timeline(start, 1.0, harvest.timeline.dt, steps, steps)
            return _after_repeating(Engine(model, calm), year)
        found = solve_steady(model, calm._replace(held_time=start))
    except NumericalError as error:
        raise NumericalError(f"the unfished SSB is not known, as {error}") from None
    return _ssb(model, found.record["abundance"][0])


def _after_repeating(engine: Engine, year: Timeline) -> FloatArray:
    """Seasons have no steady state. This is the SSB at the turn of the year, when rules see it."""
    model, mean = engine.model, np.zeros(engine["groups"])
    for years in _STRETCHES:
        before, total = mean, np.zeros_like(model.start.abundance)
        for _ in range(years):
            integrate(engine, year, names=())
            total += engine.state.abundance
        mean = _ssb(model, total / years)
        lost = (mean <= _LOST * mean.max()) & (mean <= (1 - _SETTLED) * before)
        moving = ~lost & (np.abs(mean - before) > _SETTLED * mean)
        if not moving.any():
            break
    else:
        warn(
            f"The unfished SSB of {model.groups.label(int(moving.argmax()))} has not settled in "
            f"{sum(_STRETCHES):,} years of these seasons. Its mean over the later half is used."
        )
    return np.where(lost, 0.0, mean)


def _ssb(model: Model, abundance: FloatArray) -> FloatArray:
    return (abundance * model.groups.maturity) @ (model.grid.w * model.grid.dw)
