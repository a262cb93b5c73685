"""Steady states of a scenario."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from traitcomm._errors import each_warning_once, naming, warn
from traitcomm._model.build import build_model
from traitcomm._model.schedule import steady_schedule
from traitcomm._results.accuracy import within_tolerance
from traitcomm._results.components import variable
from traitcomm._results.dataset import TALLIES, Fields, assembled, attributes, coordinates, fields
from traitcomm._results.dynamics import cycle_variables, stability_variables
from traitcomm._results.outcome import other_outcome
from traitcomm._results.sensitivity import elasticities, key_values
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.progress import parts
from traitcomm._solve.steady.cycle import follow_long_run
from traitcomm._solve.steady.equilibrium import Equilibrium, solve_steady
from traitcomm._solve.steady.stability import leading_eigenvalues
from traitcomm._solve.stepping import Progress

_MODES = 4


@each_warning_once()
def steady_state(
    scenario: ScenarioSource,
    *,
    stability: bool = False,
    sensitivity: str | Sequence[str] = (),
    cycle: bool = False,
    initial: xr.Dataset | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """The equilibrium of a scenario, found directly; NumericalError if none is found.

    An equilibrium may be unstable. `stability` adds the leading eigenvalues; `cycle` adds those
    and, if it is unstable, the period, mean and range of the motion about it. `sensitivity` names
    numeric keys to give elasticities to. `initial` is an earlier result to start from.
    With `stability`, `caveats(result)` also says if a run from the start goes elsewhere.
    Forcing that changes by year is held at its value at the end of the run.

    Examples:
        >>> state = tc.steady_state("large-fish", stability=True)
        >>> state.w_inf[state.excluded].values, bool(state.stable)
        (array([4.]), True)
    """
    scenario = load_scenario(scenario, None if initial is None else {"run.initial": initial})
    scenario, notes = within_tolerance(scenario, steady=True, progress=progress)
    values = key_values(scenario, [sensitivity] if isinstance(sensitivity, str) else sensitivity)
    solving, checking, following = parts(progress, 1, 6 * (stability or cycle), cycle)
    equilibrium = equilibrium_of(scenario, progress=solving)
    extra = elasticities(scenario, equilibrium, values) if values else {}
    with naming(scenario.name):
        if stability or cycle:
            extra |= stability_variables(leading_eigenvalues(equilibrium, _MODES, checking))
        if cycle and not extra["stable"].values:
            model, schedule = equilibrium.community.model, equilibrium.community.schedule
            extra |= cycle_variables(follow_long_run(model, schedule, scenario.run.dt, following))
        in_question = extra["stable"].values if "stable" in extra else equilibrium.far_from_run
        if in_question and (outcome := other_outcome(equilibrium, scenario.run.dt)):
            notes["caveats"] = outcome
            if "stable" not in extra:
                warn(f"{scenario.name}: {outcome}")
    result = steady_dataset(scenario, equilibrium)
    result.attrs |= notes
    return result.assign(extra) if extra else result


def equilibrium_of(
    scenario: Scenario, near: Equilibrium | None = None, progress: Progress | None = None
) -> Equilibrium:
    """The solver's answer, with no Dataset. `near` is that of a similar scenario."""
    model = build_model(scenario)
    with naming(scenario.name):
        return solve_steady(model, steady_schedule(scenario, model), near, progress)


def steady_fields(equilibrium: Equilibrium) -> Fields:
    """The variables of a steady state, with no leading axis of time."""
    community, excluded = equilibrium.community, equilibrium.excluded
    found = fields(community.model, equilibrium.record)
    steady = {
        name: (dims, values[0]) for name, (dims, values) in found.items() if name not in TALLIES
    }
    # What one rare recruit would leave is the R0 of an excluded group.
    steady["r0"] = (("group",), np.where(excluded, equilibrium.replacement, steady["r0"][1]))
    steady["excluded"] = (("group",), excluded)
    steady["residual"] = ((), np.array(equilibrium.residual))
    return steady


def steady_dataset(scenario: Scenario, equilibrium: Equilibrium) -> xr.Dataset:
    found = steady_fields(equilibrium)
    return assembled(
        {name: variable(scenario, name, dims, values) for name, (dims, values) in found.items()},
        coordinates(equilibrium.community.model),
        attributes("steady", scenario),
    )
