"""Steady states of a scenario."""

import xarray as xr
import numpy as np

from traitcomm._errors import NumericalError
from traitcomm._model.build import build_model
from traitcomm._model.schedule import steady_schedule
from traitcomm._results.dataset import Fields, attributes, coordinates, fields
from traitcomm._results.variables import standard
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.steady import Equilibrium, solve_steady


def steady_state(scenario: ScenarioSource, *, initial: xr.Dataset | None = None) -> xr.Dataset:
    """The equilibrium of a scenario, found directly."""
    scenario = load_scenario(scenario, None if initial is None else {"run.initial": initial})
    return steady_dataset(scenario, equilibrium_of(scenario))


def equilibrium_of(scenario: Scenario, near: Equilibrium | None = None) -> Equilibrium:
    """The solver's answer, with no Dataset. `near` is that of a similar scenario."""
    model = build_model(scenario)
    try:
        return solve_steady(model, steady_schedule(scenario, model.groups.w_inf.size), near)
    except NumericalError as error:
        raise NumericalError(f"{scenario.name}: {error}") from None


def steady_fields(equilibrium: Equilibrium) -> Fields:
    """The variables of a steady state, with no leading axis of time."""
    community, excluded = equilibrium.community, equilibrium.excluded
    found = fields(community.model, community.schedule, np.zeros(1, np.int64), equilibrium.record)
    steady = {name: (dims, values[0]) for name, (dims, values) in found.items() if name != "catch"}
    # What one rare recruit would leave is the R0 of an excluded group.
    steady["r0"] = (("group",), np.where(excluded, equilibrium.replacement, steady["r0"][1]))
    steady["excluded"] = (("group",), excluded)
    steady["residual"] = ((), np.array(equilibrium.residual))
    return steady


def steady_dataset(scenario: Scenario, equilibrium: Equilibrium) -> xr.Dataset:
    found = steady_fields(equilibrium)
    return xr.Dataset(
        {name: standard(name, dims, values) for name, (dims, values) in found.items()},
        coordinates(equilibrium.community.model),
        attributes("steady", scenario),
    )
