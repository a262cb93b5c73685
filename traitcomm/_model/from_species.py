"""Build a species-based food web with mizer's conventions: each species is a guild of its own."""

import dataclasses
import math
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology.species import last_cell_reached
from traitcomm._errors import InputError
from traitcomm._model.from_arrays import Tables
from traitcomm._model.grid import Grid
from traitcomm._model.model import (
    Derived,
    Groups,
    Guilds,
    Kernel,
    Model,
    Recruitment,
    ResourceDynamics,
    ResourceSpectrum,
    State,
)
from traitcomm._model.resources import named_resources
from traitcomm._model.species_grids import species_grids
from traitcomm._scenario.resources import BUILT_IN, access_to
from traitcomm._scenario.species import SpeciesScenario
from traitcomm._scenario.species.columns import BIOLOGY

# Each numeric parameter as a column (species, 1); NaN where a species has none.
Traits = dict[str, FloatArray]

_FEMALE_SHARE = 0.5
_START_SLOPE = 0.35
_START_SHARE = 1e-3


def model_from_species(scenario: SpeciesScenario) -> Model:
    web = scenario.web
    grid, resource_grid = species_grids(scenario)
    traits = {
        name: np.array([[values.get(name, math.nan)] for values in web.species.values()])
        for name, column in BIOLOGY.items()
        if column.rule is not None
    }
    tables = Tables(scenario, grid, resource_grid)
    kernels = tables.kernels()
    traits["gamma"] = _clearance_coefficients(scenario, traits, kernels, resource_grid)
    resource, first_resource = _resources(scenario, resource_grid, tables)
    selectivity = np.array([tables.selectivity(gear) for gear in web.gears])
    groups, cells = _groups(scenario, traits, tables), np.arange(grid.size)
    lives = (grid.cell_holding(groups.egg_weight)[:, None] <= cells) & (
        cells <= groups.last_cell[:, None]
    )
    first_fish = tables.start(_first_spectra(scenario, traits, grid, resource_grid), lives)
    return Model(
        grid=grid,
        guilds=_guilds(scenario, traits, kernels, tables),
        groups=groups,
        resource=resource,
        gears=tuple(web.gears),
        selectivity=selectivity.reshape(len(web.gears), len(web.species), grid.size),
        start=State(first_fish, first_resource),
        terms=_terms(scenario, traits, tables),
        derived={
            name: Derived(values[:, 0], *BIOLOGY[name][:2], key=f"species.{{group}}.{name}")
            for name, values in traits.items()
            if not np.isnan(values).all()
        },
    )


def _power_law(scenario: SpeciesScenario, grid: Grid) -> FloatArray:
    """The resource's capacity κ w^-λ, before it is cut at the top."""
    resource = scenario.resource
    above = 1 - grid.share_below(resource.w_min) if grid.centred else 1.0
    return resource.kappa * grid.w**-resource.exponent * above


def _resources(
    scenario: SpeciesScenario, grid: Grid, tables: Tables
) -> tuple[ResourceSpectrum, FloatArray]:
    """With their starting densities."""
    if scenario.resources:
        resource = named_resources(scenario.resources, grid, scenario.name)
    else:
        resource = _resource(scenario, grid)

    def tabled(key: str, usual: FloatArray) -> FloatArray:
        rows = np.array(usual, ndmin=2)
        for index, name in enumerate(resource.names or (BUILT_IN,)):
            if (row := tables.resource(key, name, scenario._resources)) is not None:
                rows[index] = row
        return rows.reshape(usual.shape)

    capacity = tabled("resource_capacity", resource.capacity)
    rate, start = tabled("resource_rate", resource.rate), tabled("start_resource", capacity)
    kind = np.reshape(resource.kinds, (*capacity.shape[:-1], 1))
    logistic = kind == ResourceDynamics.LOGISTIC
    held = (kind == ResourceDynamics.CONSTANT) | (logistic & (rate == 0))
    capacity, rate = np.where(held, start, capacity), np.where(held, 0.0, rate)
    negative = np.minimum(capacity, start) < 0
    if (negative & (logistic | (scenario.mizer is None))).any():
        raise InputError(
            f"{scenario.name}: arrays: a resource's capacity and start must be 0 or more. Only "
            "one that came from mizer, and is not logistic, may be negative."
        )
    signed = bool(negative.any())
    return dataclasses.replace(resource, capacity=capacity, rate=rate, signed=signed), start


def _resource(scenario: SpeciesScenario, grid: Grid) -> ResourceSpectrum:
    resource = scenario.resource
    below = grid.share_below(resource.w_cut) if grid.centred else grid.w < resource.w_cut
    rate = resource.rate * grid.w ** (scenario.web.n - 1)
    dynamics = ResourceDynamics[resource.dynamics.upper()]
    return ResourceSpectrum(grid, _power_law(scenario, grid) * below, rate, dynamics)


def _clearance_coefficients(
    scenario: SpeciesScenario, traits: Traits, kernels: tuple[Kernel, ...], grid: Grid
) -> FloatArray:
    """γ = h f0 / ((1 - f0) I), which gives feeding level f0 on an uncut resource."""
    distance = grid.log_step * np.arange(grid.size, dtype=np.float64)[::-1]
    preferences = np.array([kernel.preference(distance) for kernel in kernels])
    food = preferences @ (_power_law(scenario, grid) * grid.w * grid.dw)
    for (name, given), preference in zip(scenario.web.given.items(), preferences, strict=True):
        if not 0 < preference.max() < math.inf and not (scenario.arrays and "gamma" in given):
            raise InputError(
                f"{given.line or scenario.name}: the kernel of {name} selects no prey on this "
                "grid, or is infinite. Check its parameters, or use more cells."
            )
    available = food[:, None] / grid.w[-1] ** (2 - scenario.resource.exponent)
    derived = traits["h"] * traits["f0"] / ((1 - traits["f0"]) * available)
    return np.where(np.isnan(traits["gamma"]), derived, traits["gamma"])


def _guilds(
    scenario: SpeciesScenario, traits: Traits, kernels: tuple[Kernel, ...], tables: Tables
) -> Guilds:
    web, w = scenario.web, tables.grid.w
    resource_diet = traits["interaction_resource"][:, 0]
    if scenario.resources:
        resource_diet = np.transpose(access_to(scenario.resources, len(kernels), web.species))
    diet = [[web.interaction[name].get(prey, 1.0) for prey in web.species] for name in web.species]
    return Guilds(
        kernels=kernels,
        clearance=tables.rate("clearance", traits, w),
        max_intake=tables.rate("max_intake", traits, w),
        metabolism=tables.rate("metabolism", traits, w),
        assimilation=traits["alpha"][:, 0],
        diet=np.array(diet),
        resource_diet=resource_diet,
        starvation=traits["starv_coef"][:, 0],
    )


def _terms(scenario: SpeciesScenario, traits: Traits, tables: Tables) -> dict[str, FloatArray]:
    """Only those that the model has, so that it runs no other's stages."""
    terms, w = {}, tables.grid.w
    if traits["E_ext"].any() or tables.arrays.external_food:
        terms["external_food"] = tables.rate("external_food", traits, w)
    if scenario.mizer and scenario.mizer.fourier:
        terms["lethality"] = (w < traits["w_max"]).astype(float)
    if scenario._diffuses:
        terms["external_diffusion"] = tables.rate("diffusion", traits, w)
    if traits["predation_diffusion"].any():
        factor = traits["predation_diffusion"] * traits["alpha"] ** 2
        terms["predation_diffusion"] = factor.repeat(w.size, axis=1)
    return terms


def _groups(scenario: SpeciesScenario, traits: Traits, tables: Tables) -> Groups:
    web, grid = scenario.web, tables.grid
    egg_weight, last_cell = traits["w_min"][:, 0], grid.cell_holding(traits["w_max"][:, 0])
    allocation = exit_allocation = tables.rate("allocation", traits, grid.w)
    if grid.centred:
        exit_allocation = tables.rate("allocation", traits, grid.exits)
    else:
        egg_weight = grid.w[grid.cell_holding(egg_weight)]
        last_cell = np.minimum(last_cell + 1, grid.size - 1)
    if scenario._grows_past_w_max:
        largest = np.maximum(traits["w_inf"][:, 0], tables.largest_at_start())
        last_cell = last_cell_reached(exit_allocation, grid.cell_holding(largest))
    relation, scale, exponent = zip(*map(_recruitment, web.species.values()), strict=True)
    return Groups(
        names=tuple(web.species),
        w_inf=traits["w_inf"][:, 0],
        guild=np.arange(len(web.species)),
        egg_weight=egg_weight,
        last_cell=last_cell,
        maturity=tables.rate("maturity", traits, grid.w),
        allocation=allocation,
        exit_allocation=exit_allocation,
        eggs_per_gram=_FEMALE_SHARE * traits["erepro"][:, 0] / egg_weight,
        background_mortality=tables.rate("background_mortality", traits, grid.w),
        recruitment=np.array(relation, dtype=np.int64),
        recruitment_scale=np.array(scale),
        recruitment_exponent=np.array(exponent),
    )


def _recruitment(species: dict[str, Any]) -> tuple[Recruitment, float, float]:
    """The relation, its scale and its exponent."""
    match species["stock_recruitment"]:
        case "beverton_holt":
            return Recruitment.SHEPHERD, species["R_max"], 1.0
        case "shepherd" if species["sheperd_b"]:
            return Recruitment.SHEPHERD, 1 / species["sheperd_b"], species["sheperd_c"]
        case "ricker" if species["ricker_b"]:
            return Recruitment.RICKER, 1 / species["ricker_b"], 1.0
        case "constant":
            return Recruitment.CONSTANT, species["constant_reproduction"], 1.0
    return Recruitment.SHEPHERD, math.inf, 1.0


def _first_spectra(
    scenario: SpeciesScenario, traits: Traits, grid: Grid, resource_grid: Grid
) -> FloatArray:
    """mizer's start: N = (κ / 1000) w_max^(2n-q-2+a) w^(-n-a) from w_min to w_max, a = 0.35."""
    n, q, resource = traits["n"], traits["q"], scenario.resource
    if grid.centred:
        smallest = resource.w_min
        alive = grid.share_below(traits["w_max"]) - grid.share_below(traits["w_min"])
    else:
        smallest = resource_grid.w[0]
        alive = ((traits["w_min"] <= grid.w) & (grid.w <= traits["w_max"])).astype(float)
    # Where q is not λ - 2 + n, κ is that of the slope 2 + q - n through the smallest resource.
    kappa = resource.kappa * smallest ** (2 + q - n - resource.exponent)
    height = _START_SHARE * kappa * traits["w_max"] ** (2 * n - q - 2 + _START_SLOPE)
    return height * grid.w ** (-n - _START_SLOPE) * alive
