"""Elasticities of a steady state: one linear solve for each key, and no new steady state."""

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
from traitcomm._solve.steady.community import Community
from traitcomm._solve.steady.derivative import Derivative
from traitcomm._solve.steady.equilibrium import Equilibrium
from traitcomm._solve.stepping import snapshot

OUTPUTS = ("biomass", "ssb", "catch_rate")
_CHANGE = 1e-6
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
    derivative = Derivative(community, environment)
    present = _outputs(community, environment)
    rows = []
    for key, value in values.items():
        (down, lower), (up, upper) = _neighbours(scenario, community, key, value)
        slope = (upper.respond(environment) - lower.respond(environment)) / (up - down)
        shift, solved = derivative.shift(slope, 1e-10)
        if not solved:
            raise NumericalError(
                f"{scenario.name}: {key}: the steady state has no unique response."
            )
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
        other = Community(model, steady_schedule(changed, model))
        sides.append((change, other) if _same_cells(community, other) else (0.0, community))
    if sides[0][0] == sides[1][0]:
        raise InputError(
            f"{scenario.name}: {key}: has no elasticity, since it cannot vary smoothly."
        )
    return sides


def _same_cells(one: Community, other: Community) -> bool:
    same = (np.array_equal(one.engine[name], other.engine[name]) for name in ("entry", "reach"))
    return one.recruits == other.recruits and all(same)


def _outputs(community: Community, environment: FloatArray) -> FloatArray:
    community.respond(environment)
    sums = totals(community.model, snapshot(community.engine, ("abundance", "effort")))
    return np.array([sums[name][1][0] for name in OUTPUTS])
