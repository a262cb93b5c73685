"""A forced plankton spectrum, as factors on the power law that the resource is built from."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._errors import InputError, warn
from traitcomm._files.units import GRAMS_PER_MOLE_OF_CARBON
from traitcomm._model.grid import Grid
from traitcomm._model.model import Model, ResourceDynamics
from traitcomm._model.rows import Rows, check_size
from traitcomm._scenario.climate.plankton import CarbonClass, Plankton
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.traits import TraitScenario

_WET_PER_CARBON = 10
_SAME_WEIGHT = 6e-3  # in ln w: mizer labels its cells to three digits
_SUSPECT_RATIO = 300


def with_plankton(model: Model, scenario: Scenario) -> Model:
    """Its capacity is the plain power law, and ungrazed plankton stay at it."""
    plankton, resource = scenario.forcing.plankton, model.resource
    if plankton is None:
        return model
    if resource.names:
        raise InputError(
            f"{scenario.name}: forcing.plankton: forces one resource, so cannot go with "
            "[resources]. forcing.resource_capacity scales them all."
        )
    if not isinstance(scenario, TraitScenario):
        resource = replace(resource, capacity=_untabled_capacity(scenario, resource.grid))
    if not plankton.grazed:
        resource = replace(resource, dynamics=ResourceDynamics.CONSTANT, prompt=model.second_order)
    return replace(model, resource=resource)


def _untabled_capacity(scenario: Any, grid: Grid) -> FloatArray:
    """A food web's may have come from a table, on which factors would not give the spectrum."""
    own = scenario.resource
    between = grid.share_below(own.w_cut) - grid.share_below(own.w_min)
    return own.kappa * grid.w**-own.exponent * (between if grid.centred else grid.w < own.w_cut)


def _power_law(scenario: Any) -> tuple[float, float]:
    """κ and λ."""
    if isinstance(scenario, TraitScenario):
        return scenario.resource.kappa, 2 + scenario.physiology.q - scenario.physiology.n
    return scenario.resource.kappa, scenario.resource.exponent


def plankton_factors(scenario: Scenario, model: Model, rows: Rows, by: FloatArray) -> FloatArray:
    """(row, 1, resource cell). `by` is a further factor for each row, as a column."""
    plankton, grid, where = scenario.forcing.plankton, model.resource.grid, scenario.name
    assert plankton
    check_size(rows.size, 3 * grid.size)
    own_kappa, own_exponent = _power_law(scenario)
    stocked = model.resource.capacity > 0
    with np.errstate(all="ignore"):
        if plankton.table:
            factors = _from_table(plankton, grid, stocked, rows, where)
            factors *= plankton.volume / own_kappa * grid.w**own_exponent * stocked
        else:
            if plankton.carbon:
                kappa, exponent = _line_through(list(plankton.carbon.values()), rows)
            else:
                kappa = rows.forcing(own_kappa if plankton.kappa is None else plankton.kappa)
                exponent = rows.forcing(
                    own_exponent if plankton.exponent is None else plankton.exponent
                )
            factors = np.outer(own_exponent - exponent, np.log(grid.w))
            np.exp(factors, out=factors)
            factors *= (plankton.volume / own_kappa * kappa)[:, None]
        usual = factors.mean(axis=0)
    if not np.isfinite(usual).all():
        raise InputError(f"{where}: forcing.plankton: is too large to compute with.")
    _warn_if_out_of_scale(usual[stocked & (usual > 0)])
    factors *= by
    return factors[:, None]


def _line_through(classes: list[CarbonClass], rows: Rows) -> tuple[FloatArray, FloatArray]:
    """κ and λ. A class's biomass is even in ln w, and gives the density at its middle."""
    low, high = np.log([(each.w_min, each.w_max) for each in classes]).T
    carbon = np.array([rows.forcing(each.amount) for each in classes])
    wet, middle = carbon * GRAMS_PER_MOLE_OF_CARBON * _WET_PER_CARBON, (low + high) / 2
    slope, height = np.polyfit(middle, np.log(wet / (high - low)[:, None]), 1)
    return np.exp(height), 2 - slope


def _from_table(
    plankton: Plankton, grid: Grid, stocked: BoolArray, rows: Rows, where: str
) -> FloatArray:
    """Densities (row, cell). Between the table's weights, the spectrum is a power law."""
    table = plankton.table
    assert table
    given, wanted = np.log(table.w), np.log(grid.w)
    values = np.exp(math.log(10) * table.array) if "log10" in plankton.values else table.array
    if not 0 <= values.min() <= values.max() < 1e200:
        raise InputError(
            f"{where}: forcing.plankton.table: runs from {table.array.min():.3g} to "
            f"{table.array.max():.3g}, which no {plankton.values} does. Say what it holds with "
            "the key values."
        )
    values = rows.means(np.array(table.years), values)
    same = given.size <= wanted.size and np.abs(given - wanted[: given.size]).max() < _SAME_WEIGHT
    if "number" in plankton.values:
        steps = np.diff(given)
        values /= grid.dw[: given.size] if same else table.w * np.expm1(np.append(steps, steps[-1]))
    if same and not stocked[given.size :].any():
        return (
            np.pad(values, ((0, 0), (0, grid.size - given.size)))
            if given.size < grid.size
            else values
        )
    above = np.searchsorted(given, wanted).clip(1, given.size - 1)
    share = (wanted - given[above - 1]) / (given[above] - given[above - 1])
    covered = (share > -1) & (share < 2)
    if (stocked & ~covered).any():
        low, high = grid.w[stocked][[0, -1]]
        warn(
            f"forcing.plankton.table: spans {table.w[0]:.3g} to {table.w[-1]:.3g} g, but "
            f"the resource {low:.3g} to {high:.3g} g. There is no plankton beyond the table."
        )
    logs = np.log(values.clip(min=0))
    between = logs[:, above - 1] * (1 - share) + logs[:, above] * share
    on_weight = np.minimum(abs(share), abs(1 - share)) < 1e-9
    between[:, on_weight] = logs[:, (above - (share < 0.5))[on_weight]]
    return np.where(covered & np.isfinite(between), np.exp(between), 0.0)


def _warn_if_out_of_scale(ratios: FloatArray) -> None:
    """Clearance rates are fitted to the resource's own κ, so other units starve or sate all."""
    if ratios.size and not 1 / _SUSPECT_RATIO < np.median(ratios) < _SUSPECT_RATIO:
        warn(
            f"forcing.plankton: is about {np.median(ratios):.2g} times the spectrum of "
            "resource.kappa, which the model is scaled to. Check its units, volume and values."
        )
