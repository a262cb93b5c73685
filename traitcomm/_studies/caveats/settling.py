"""Whether a run has settled and an equilibrium is stable, in words."""

import dataclasses
import hashlib
import math
import warnings

import numpy as np
import xarray as xr

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._display import percent
from traitcomm._errors import InputError, NumericalError, TraitcommError
from traitcomm._model.schedule import has_seasons, run_schedule
from traitcomm._results.rates import Placed, placed
from traitcomm._results.reopen import group_labels, has_species, state_at
from traitcomm._scenario.loading import load_scenario
from traitcomm._scenario.overrides import listed
from traitcomm._solve.extensions.reading import extensions_using
from traitcomm._solve.motion import (
    FOLLOWED_YEARS,
    SETTLED,
    Swing,
    affordable_years,
    component_drift,
    drift,
    followed,
    lasting_swing,
    rings,
    settling_step,
)
from traitcomm._solve.steady.equilibrium import solve_steady
from traitcomm._solve.steady.stability import leading_eigenvalues
from traitcomm._studies.presence import FALLING, FEW_SPARE_EGGS, excluded_groups
from traitcomm._studies.recovery import is_forced

_RECENT_YEARS = 10.0  # within which a change in forcing explains why a run still moves
_RUN_OUT = 1e-4  # of a component's greatest amount in the run
_REMEMBERED = 16
# A summary, its figure and its report all ask, and an unsettled state takes a while to judge.
_known: dict[bytes, list[str]] = {}


def settling_notes(result: xr.Dataset, time: float | None) -> list[str]:
    state = state_at(result, time)
    if "stable" in state:
        return _instability(bool(state.stable), float(state.period))
    moment = state.coords["time"].values if "time" in state.coords else None
    identity = (
        f"{state.attrs.get('scenario')} {moment} {type(state.attrs.get('scenario'))}".encode()
    )
    # The course of the run is judged too, so its last state alone must not stand for it.
    seen = state.abundance.values.tobytes() + result.biomass.values.tobytes()
    key = hashlib.sha256(identity + seen).digest()
    if (notes := _known.get(key)) is None:
        try:
            # The scenario has drawn its warnings already.
            with warnings.catch_warnings(action="ignore"):
                at = placed(result, time)
                notes = _of_equilibrium(at) if at.moment is None else _of_run(at, result)
        except InputError:
            # It cannot be stepped on: it is a part of a result, or needs its user's code.
            return _of_saves(result, state)
        except NumericalError as error:
            notes = [f"Whether this state lasts is not known: {error}"]
        if len(_known) >= _REMEMBERED:
            _known.clear()
        _known[key] = notes
    return notes + _of_steady_start(result)


def _of_steady_start(result: xr.Dataset) -> list[str]:
    if result.sizes.get("time", 0) < 2 or not is_forced(result):
        return []
    absent = (result.biomass == 0).all("time").values
    if not absent.any() or load_scenario(result).run.initial != "steady":
        return []
    return [
        f"Absent from the starting equilibrium, and so unable to come back in this run: "
        f"{listed(np.array(group_labels(result))[absent].tolist())}. run.spin_up leaves a remnant."
    ]


def _of_saves(result: xr.Dataset, state: xr.Dataset) -> list[str]:
    if "time" not in result.dims or not (earlier := result.time < state.time).any():
        return ["Whether this state lasts was not checked."]
    before = state_at(result.isel(time=earlier.values))
    with np.errstate(divide="ignore", invalid="ignore"):
        change = np.log(state.biomass.values / before.biomass.values)
    rates = np.nan_to_num(change, posinf=0, neginf=0) / (state.time.item() - before.time.item())
    return [f"{moving}."] if (moving := _moving(state, rates)) else []


def _moving(state: xr.Dataset, rates: FloatArray) -> str:
    sizes = np.where(excluded_groups(state), 0.0, np.abs(rates))
    if sizes[fastest := int(sizes.argmax())] < SETTLED:
        return ""
    return _not_settled(f"the biomass of {_name(state, fastest)}", rates[fastest])


def _moving_component(at: Placed, result: xr.Dataset) -> str:
    if not at.model.components:
        return ""
    rates = component_drift(at.engine(), at.scenario.run.dt)
    for one in at.model.components:
        most = np.ravel(result[one.name].max("time" if "time" in result.dims else ()))
        run_out = at.state.components[one.place] < _RUN_OUT * most
        own = np.where(run_out, np.maximum(rates[one.place], 0.0), rates[one.place])
        if abs(fastest := own[np.abs(own).argmax()]) >= SETTLED:
            return _not_settled(f"the component {one.name}", fastest)
    return ""


def _not_settled(what: str, rate: float) -> str:
    way = "rises" if rate > 0 else "falls"
    return f"NOT SETTLED: {what} still {way} by {percent(abs(rate))} a year"


def _instability(stable: bool, period: float) -> list[str]:
    if stable:
        return []
    motion = "moves away" if math.isnan(period) else f"swings about it every {period:.3g} years"
    return [f"UNSTABLE equilibrium: the community does not rest here, but {motion}."]


def _of_equilibrium(at: Placed) -> list[str]:
    leading = _leading_eigenvalue(at)
    return _instability(leading.real < 0, 2 * math.pi / leading.imag if leading.imag else math.nan)


def _leading_eigenvalue(at: Placed) -> complex:
    """Of the equilibrium nearest this state, where there are several."""
    nearest = solve_steady(dataclasses.replace(at.model, start=at.state), at.schedule)
    found = leading_eigenvalues(nearest, 1)
    return complex(found[0]) if found.size else complex(-math.inf)


def _of_run(at: Placed, result: xr.Dataset) -> list[str]:
    if at.scenario.noise.sigma > 0:
        return ["Recruitment is random, so this state is one draw: sweep replicates for a range."]
    if has_seasons(at.scenario):
        said = "The forcing has seasons, so this state is one moment of the year, not its mean."
        if result.sizes.get("time", 0) > 1 and float(at.scenario.run.save_every).is_integer():
            said += " So is each earlier one: set run.save_every = 0.25 to see the seasons."
        return [said]
    if timed := extensions_using(at.model, at.schedule, "time"):
        return [f"The extension {timed[0]} depends on time, so whether this lasts is not judged."]
    dt, engine, present = at.scenario.run.dt, at.engine(), ~excluded_groups(at.labelled)
    rates = drift(engine, dt)
    if not (moving := _moving(at.labelled, rates) or _moving_component(at, result)):
        # A run that starts on an equilibrium stays there, whether or not it is stable.
        if at.scenario.run.initial == "steady":
            return _of_equilibrium(at)
        has_course = "time" in result.dims and not is_forced(result)
        return _damped_cycle(at, result.biomass.transpose("time", ...).values) if has_course else []
    losses = _coming_losses(at, rates, present)
    if _forced_lately(at):
        return [f"{moving}, after recent changes in effort or forcing.{losses}"]
    years = min(FOLLOWED_YEARS, affordable_years(engine, dt))
    biomass, interval = followed(engine, dt, years)
    swing = lasting_swing(biomass, interval, present)
    if swing and (note := _of_cycle(at, swing, present)):
        return [note]
    if not swing and (notes := _damped_cycle(at, biomass)):
        return notes
    return [f"{moving}.{losses} Run for longer, or solve for the steady state."]


def _damped_cycle(at: Placed, biomass: FloatArray) -> list[str]:
    """An implicit step damps swings, so a run can ring down onto an unstable equilibrium."""
    dt = at.scenario.run.dt
    if not rings(biomass) or affordable_years(at.engine(), dt) < FOLLOWED_YEARS:
        return []
    try:
        leading = _leading_eigenvalue(at)
    except TraitcommError:
        return []
    if leading.real <= 0 or not leading.imag:
        return []
    return [
        f"ITS TIME STEP HIDES A CYCLE: at run.dt = {dt:g} the swing dies down, but the equilibrium "
        f"is unstable, with a period of {2 * math.pi / leading.imag:.2g} years. Try run.dt = "
        f"{dt / 10:g}."
    ]


def _coming_losses(at: Placed, rates: FloatArray, present: BoolArray) -> str:
    """A sentence on the groups that this state still has, but its stable equilibrium lacks."""
    if not (present & (rates < -FALLING) & (at.labelled.r0.values < FEW_SPARE_EGGS)).any():
        return ""
    try:
        nearest = solve_steady(dataclasses.replace(at.model, start=at.state), at.schedule)
        going = present & nearest.excluded
        if not going.any() or (leading_eigenvalues(nearest, 1).real >= 0).any():
            return ""
    except TraitcommError:
        return ""
    names = listed(np.array(group_labels(at.labelled))[going].tolist())
    return (
        f" MORE WILL BE LOST: {(~present).sum()} of {present.size} groups gone so far, but "
        f"{nearest.excluded.sum()} at equilibrium. Still to go: {names}."
    )


def _of_cycle(at: Placed, swing: Swing, present: BoolArray) -> str | None:
    """None for the slow dying away of a disturbance."""
    size = f"a factor of {swing.ratio:.3g}" if swing.ratio > 1.5 else percent(swing.ratio - 1)
    cycle = (
        f"the biomass of {_name(at.labelled, swing.group)} swings by {size} about every "
        f"{swing.period:.2g} years"
    )
    plain = f"CYCLES: {cycle}, so this state is one moment of the cycle."
    try:
        leading = _leading_eigenvalue(at)
    except TraitcommError:
        return plain
    if leading.real >= 0:
        return f"{plain} The nearest equilibrium is unstable."
    if leading.imag and leading.real > -1 / FOLLOWED_YEARS:
        return None
    dt = at.scenario.run.dt
    if step := settling_step(at.model, at.schedule, dt, present):
        return (
            f"CYCLES ONLY BECAUSE OF ITS TIME STEP: at run.dt = {dt:g} {cycle}, but the "
            f"equilibrium is stable. With run.dt = {step:.10g} the swing dies out."
        )
    return f"{plain} The equilibrium is stable, so try a much shorter run.dt."


def _forced_lately(at: Placed) -> bool:
    assert at.moment is not None
    line, schedule = at.scenario._timeline, run_schedule(at.scenario, at.model)
    moments = np.array([max(at.moment - _RECENT_YEARS, line.start), at.moment])
    first, last = schedule.rows_at(np.rint((moments - line.start) / line.dt))
    series = (schedule.effort, *schedule.factors.values())
    changed = any((rows[first : last + 1] != rows[last]).any() for rows in series)
    return changed or not np.allclose(at.schedule.effort[0], schedule.effort[last])


def _name(state: xr.Dataset, group: int) -> str:
    label = group_labels(state)[group]
    return label if has_species(state) else f"the {label} group"
