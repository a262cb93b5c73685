"""Build a species-based food web with mizer's conventions: each species is a guild of its own."""

import math
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology import growth
from traitcomm._errors import InputError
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
from traitcomm._model.species_grids import species_grids
from traitcomm._model.species_shapes import kernel_of, selection
from traitcomm._scenario.species import SpeciesScenario
from traitcomm._scenario.species.columns import BIOLOGY
from traitcomm._scenario.species.food_web import FoodWeb

# Each numeric parameter as a column (species, 1); NaN where a species has none.
Traits = dict[str, FloatArray]

_IMMATURE = 1e-8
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
    kernels = tuple(kernel_of(values, grid) for values in web.species.values())
    traits["gamma"] = _clearance_coefficients(scenario, traits, kernels, resource_grid)
    resource = _resource(scenario, resource_grid)
    selectivity = np.zeros((len(web.gears), len(web.species), grid.size))
    position = {name: index for index, name in enumerate(web.species)}
    for gear, caught in enumerate(web.gears.values()):
        for name, catch in caught.items():
            selectivity[gear, position[name]] = selection(catch, web.species[name], grid)
    return Model(
        grid=grid,
        guilds=_guilds(web, traits, kernels, grid),
        groups=_groups(web, traits, grid),
        resource=resource,
        gears=tuple(web.gears),
        selectivity=selectivity,
        start=State(_first_spectra(scenario, traits, grid, resource_grid), resource.capacity),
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
        if not 0 < preference.max() < math.inf:
            raise InputError(
                f"{given.line or scenario.name}: the kernel of {name} selects no prey on this "
                "grid, or is infinite. Check its parameters, or use more cells."
            )
    available = food[:, None] / grid.w[-1] ** (2 - scenario.resource.exponent)
    derived = traits["h"] * traits["f0"] / ((1 - traits["f0"]) * available)
    return np.where(np.isnan(traits["gamma"]), derived, traits["gamma"])


def _guilds(web: FoodWeb, traits: Traits, kernels: tuple[Kernel, ...], grid: Grid) -> Guilds:
    diet = [[web.interaction[name].get(prey, 1.0) for prey in web.species] for name in web.species]
    return Guilds(
        kernels=kernels,
        clearance=traits["gamma"] * grid.w ** traits["q"],
        max_intake=traits["h"] * grid.w ** traits["n"],
        metabolism=traits["ks"] * grid.w ** traits["p"] + traits["k"] * grid.w,
        assimilation=traits["alpha"][:, 0],
        diet=np.array(diet),
        resource_diet=traits["interaction_resource"][:, 0],
        starvation=np.zeros(len(kernels)),
    )


def _maturity(traits: Traits, w: FloatArray) -> FloatArray:
    steepness = math.log(3) / np.log(traits["w_mat"] / traits["w_mat25"])
    mature = growth.switch(w / traits["w_mat"], steepness)
    return np.where(mature < _IMMATURE, 0.0, mature)


def _allocation(traits: Traits, w: FloatArray) -> FloatArray:
    """ψ = maturity (w / w_repro_max)^(m-n), and 1 above w_repro_max."""
    size = w / traits["w_repro_max"]
    return np.where(size > 1, 1.0, _maturity(traits, w) * size ** (traits["m"] - traits["n"]))


def _groups(web: FoodWeb, traits: Traits, grid: Grid) -> Groups:
    egg_weight, last_cell = traits["w_min"][:, 0], grid.cell_holding(traits["w_max"][:, 0])
    allocation = exit_allocation = _allocation(traits, grid.w)
    if grid.centred:
        exit_allocation = _allocation(traits, grid.exits)
    else:
        egg_weight = grid.w[grid.cell_holding(egg_weight)]
        last_cell = np.minimum(last_cell + 1, grid.size - 1)
    relation, scale, exponent = zip(*map(_recruitment, web.species.values()), strict=True)
    return Groups(
        names=tuple(web.species),
        w_inf=traits["w_inf"][:, 0],
        guild=np.arange(len(web.species)),
        egg_weight=egg_weight,
        last_cell=last_cell,
        maturity=_maturity(traits, grid.w),
        allocation=allocation,
        exit_allocation=exit_allocation,
        eggs_per_gram=_FEMALE_SHARE * traits["erepro"][:, 0] / egg_weight,
        background_mortality=traits["z0"] + traits["z_ext"] * grid.w ** traits["d"],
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
