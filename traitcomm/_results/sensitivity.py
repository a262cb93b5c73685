"""Elasticities of a steady state, from the implicit-function theorem.

The environment x solves G(x, p) = x, so a change in p moves it by (I - ∂G/∂x)^-1 ∂G/∂p. That takes
one linear solve for each key, and no new steady state.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, NumericalError, warn
from traitcomm._model.build import build_model
from traitcomm._model.schedule import steady_schedule
from traitcomm._results.dataset import totals
from traitcomm._results.variables import DESCRIPTIONS, described
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.engine import get_state
from traitcomm._solve.environment import Community, LinearSystem
from traitcomm._solve.steady import Equilibrium

OUTPUTS = ("biomass", "ssb", "catch_rate")
_CHANGE = 1e-6
_ROOM = 400
_NO_EFFECT = (
    "a small change has no effect. If it places a sharp edge, that moves in whole cells unless "
    'grid.scheme is "second_order".'
)


def key_values(scenario: Scenario, keys: Sequence[str]) -> dict[str, float]:
    """The present number at each key, derived where the scenario leaves it open."""
    values = {}
    for key in keys:
        value = scenario.value(key, derived=True)
        if not isinstance(value, float):
            kinds = {int: "a count", dict: "a table", list: "a list; name one entry, as in KEY.0"}
            kind = "not set" if value is None else kinds.get(type(value), "not a number")
            raise InputError(f"{scenario.name}: {key}: has no elasticity, since it is {kind}.")
        values[key] = value
    return values


def elasticities(
    scenario: Scenario, equilibrium: Equilibrium, values: dict[str, float]
) -> dict[str, xr.Variable]:
    """d ln output / d ln key, by key and group. It is NaN where the output is 0."""
    community, environment = equilibrium.community, equilibrium.environment
    system = LinearSystem(community, _ROOM)
    system.hold_replacement(environment, community.respond(environment))
    present = _outputs(community, environment)
    rows = []
    for key, value in values.items():
        (down, lower), (up, upper) = _neighbours(scenario, community, key, value)
        slope = (upper.respond(environment) - lower.respond(environment)) / (up - down)
        system.terms.known[0] = 0
        shift, solved = system.solve(system.terms.weight * slope, 1e-10)
        if not solved:
            raise NumericalError(
                f"{scenario.name}: {key}: the steady state has no unique response."
            )
        shift *= system.terms.unit
        change = _outputs(upper, environment + up * shift)
        change -= _outputs(lower, environment + down * shift)
        if value and not change.any():
            warn(f"{scenario.name}: {key}: {_NO_EFFECT}")
        rows.append(change / (up - down) / np.where(present > 0, present, np.nan))
    found = {
        f"{name}_elasticity": described(
            ("key", "group"), table, f"elasticity of {DESCRIPTIONS[name][0]}", "1"
        )
        for name, table in zip(OUTPUTS, np.swapaxes(rows, 0, 1), strict=True)
    }
    return found | {"key": described("key", np.array(list(values)), "scenario key", "1")}


def _neighbours(
    scenario: Scenario, community: Community, key: str, value: float
) -> list[tuple[float, Community]]:
    """Communities at a relative change to each side, or at none where a side is barred."""
    sides = []
    for change in (-_CHANGE, _CHANGE):
        try:
            changed = scenario.with_values({key: value * (1 + change)})
            model = build_model(changed)
        except InputError:
            sides.append((0.0, community))
            continue
        other = Community(model, steady_schedule(changed, model.groups.w_inf.size))
        sides.append((change, other) if _same_cells(community, other) else (0.0, community))
    if sides[0][0] == sides[1][0]:
        raise InputError(
            f"{scenario.name}: {key}: has no elasticity, since it cannot vary smoothly."
        )
    return sides


def _same_cells(one: Community, other: Community) -> bool:
    first, second = one.engine.constants, other.engine.constants
    return one.recruits == other.recruits and np.array_equal(
        (first.entry, first.last), (second.entry, second.last)
    )


def _outputs(community: Community, environment: FloatArray) -> FloatArray:
    community.respond(environment)
    abundance = get_state(community.engine, community.model).abundance
    sums = totals(community.model, abundance[None], community.schedule.effort)
    return np.array([sums[name][1][0] for name in OUTPUTS])
