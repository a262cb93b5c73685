"""Elasticities of a steady state: one linear solve for each key, and no new steady state."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, NumericalError, naming, silence, warn
from traitcomm._model.build import build_model
from traitcomm._model.edges import same_edges
from traitcomm._model.model import Model
from traitcomm._model.schedule import steady_schedule
from traitcomm._results.dataset import totals
from traitcomm._results.variables import DESCRIPTIONS, described
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.steady.community import Community
from traitcomm._solve.steady.derivative import Derivative
from traitcomm._solve.steady.equilibrium import Equilibrium, solve_steady
from traitcomm._solve.stepping import snapshot

OUTPUTS = ("biomass", "ssb", "catch_rate")
_CHANGE = 1e-6
_AT_AN_EDGE = (
    "places a sharp edge, which moves in whole cells on the upwind grid. Its elasticities are "
    'those of grid.scheme = "second_order", which follows the edge.'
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
    model = equilibrium.community.model
    edged = {k: v for k, v in values.items() if _moves_an_edge(scenario, model, k, v)}
    rows = _rows(scenario, equilibrium, {k: v for k, v in values.items() if k not in edged})
    if edged:
        warn(f"{scenario.name}: {', '.join(edged)}: {_AT_AN_EDGE}")
        smooth = scenario.with_values({"grid.scheme": "second_order"})
        model = build_model(smooth)
        with naming(scenario.name):
            found = solve_steady(model, steady_schedule(smooth, model))
        rows |= _rows(smooth, found, key_values(smooth, list(edged)))
    variables = {
        f"{name}_elasticity": described(
            ("key", "group"), table, f"elasticity of {DESCRIPTIONS[name][0]}", "1"
        )
        for name, table in zip(OUTPUTS, np.swapaxes([rows[k] for k in values], 0, 1), strict=True)
    }
    return variables | {"key": described("key", np.array(list(values)), "scenario key", "1")}


def _moves_an_edge(scenario: Scenario, model: Model, key: str, value: float) -> bool:
    """Whether a change by the width of a cell, to either side, makes an edge jump."""
    for side in () if model.second_order else (-1, 1):
        with suppress(InputError), silence():
            changed = scenario._changed({key: value * math.exp(side * model.grid.log_step)})
            if not same_edges(model, build_model(changed)):
                return True
    return False


def _rows(
    scenario: Scenario, equilibrium: Equilibrium, values: dict[str, float]
) -> dict[str, FloatArray]:
    community, environment = equilibrium.community, equilibrium.environment
    derivative = Derivative(community, environment)
    present = _outputs(community, environment)
    rows = {}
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
            warn(f"{scenario.name}: {key}: a small change has no effect.")
        rows[key] = change / (up - down) / np.where(present > 0, present, np.nan)
    return rows


def _neighbours(
    scenario: Scenario, community: Community, key: str, value: float
) -> list[tuple[float, Community]]:
    """Communities at a relative change to each side, or at none where a side is barred."""
    sides = []
    for change in (-_CHANGE, _CHANGE):
        try:
            changed = scenario._changed({key: value * (1 + change)})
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
