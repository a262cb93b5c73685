"""Build the trait-based community of Andersen (2019), chapter 11: one guild of many groups."""

import math

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology import growth, theory
from traitcomm._errors import InputError, warn
from traitcomm._model.differences import with_differences
from traitcomm._model.grid import Grid, cells_to_reach, check_grid_size
from traitcomm._model.model import (
    Derived,
    Formula,
    Groups,
    Guilds,
    Kernel,
    Model,
    Recruitment,
    ResourceDynamics,
    ResourceSpectrum,
    State,
)
from traitcomm._model.resources import with_resources
from traitcomm._scenario.gears import Gear
from traitcomm._scenario.size_tables import SizeTable, interpolated, unpacked
from traitcomm._scenario.traits import Community, Physiology, TraitScenario


def model_from_traits(scenario: TraitScenario) -> Model:
    body = scenario.physiology
    w_inf = asymptotic_weights(scenario.community)
    w_cut = scenario.resource.w_cut or w_inf[0] / 2
    grid, resource_grid = _grids(scenario, w_inf, w_cut)
    h = growth.consumption_coefficient(body.growth_coefficient, body.eps_a, body.f0, body.fc)
    a = theory.physiological_mortality(
        body.n, body.q, body.beta, body.sigma, body.eps_a, body.f0, body.fc
    )
    gamma = body.gamma or _clearance_coefficient(scenario, h)
    egg_weight = np.maximum(body.w_egg, body.egg_ratio * w_inf)
    r_max = _maximum_recruitment(scenario, w_inf, egg_weight, a)
    resource = _resource(scenario, resource_grid, w_cut)
    gears = [
        _selectivity(gear, grid, w_inf, f"{scenario.name}: gears.{name}")
        for name, gear in scenario.gears.items()
    ]
    model = Model(
        grid=grid,
        guilds=_guild(body, grid, h, gamma),
        groups=_groups(scenario, grid, w_inf, egg_weight, r_max),
        resource=resource,
        gears=tuple(scenario.gears),
        selectivity=np.array(gears).reshape(len(gears), w_inf.size, grid.size),
        start=State(_first_spectra(body, grid, w_inf, egg_weight, r_max, a), resource.capacity),
        derived={
            "h": Derived(h, "coefficient of maximum intake", "g^(1-n)/year"),
            "a": Derived(a, "physiological mortality", "1"),
            "gamma": Derived(gamma, "clearance coefficient", "m3/g^q/year", "physiology.gamma"),
            "w_cut": Derived(w_cut, "largest resource", "g", "resource.w_cut"),
            "w_inf": Derived(w_inf, "asymptotic weight", "g"),
            "w_mat": Derived(body.eta_m * w_inf, "weight at maturation", "g"),
            "w_egg": Derived(egg_weight, "offspring weight", "g"),
            "r_max": Derived(r_max, "maximum recruitment", "1/m3/year"),
            **{
                key: Derived(np.array(ends), "end of the thermal range", "degC")
                for key in ("temp_min", "temp_max")
                if (ends := getattr(scenario.community, key))
            },
        },
    )
    model = with_differences(model, scenario.community)
    return with_resources(model, scenario.resources, scenario.name) if scenario.resources else model


def asymptotic_weights(community: Community) -> FloatArray:
    if community.w_inf:
        return np.array(community.w_inf, dtype=float)
    assert community.groups and community.w_inf_min and community.w_inf_max
    ratio = community.w_inf_max / community.w_inf_min
    weights = community.w_inf_min * ratio ** (
        np.arange(community.groups) / max(community.groups - 1, 1)
    )
    # Rounded, so that a group at 100 g is at exactly 100 g for a gear's range.
    return np.array([float(f"{weight:.14g}") for weight in weights])


def group_ratios(w_inf: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each group's ratio in W∞ to the one below and the one above; the ends mirror."""
    ratios = w_inf[1:] / w_inf[:-1]
    return np.concatenate((ratios[:1], ratios)), np.concatenate((ratios, ratios[-1:]))


def _grids(scenario: TraitScenario, w_inf: FloatArray, w_cut: float) -> tuple[Grid, Grid]:
    w_egg = scenario.physiology.w_egg
    smallest_prey = w_egg / scenario.physiology.beta**2
    if scenario.resources:
        ranges = [(own.w_min or smallest_prey, own.w_max) for own in scenario.resources.values()]
        smallest_prey, w_cut = float(np.min(ranges)), float(np.max(ranges))
    step = math.log1p(scenario.grid.expansion)
    cells = cells_to_reach(w_egg, 2 * w_inf[-1], step)
    resource_cells = cells_to_reach(smallest_prey, w_cut, step)
    rows = w_inf.size * max(len(scenario.gears), 1)
    check_grid_size(f"{scenario.name}: grid.expansion", cells, resource_cells, rows)
    centred = scenario.grid.scheme == "second_order"
    return (
        Grid.from_edge(w_egg, step, cells, centred),
        Grid.from_edge(smallest_prey, step, resource_cells, centred),
    )


def _clearance_coefficient(scenario: TraitScenario, h: float) -> float:
    """The γ that gives feeding level f1, a little over f0, on a resource at capacity."""
    body = scenario.physiology
    figures = scenario.community.conventions == "figures"
    f1 = body.f0 + 0.05 if figures else 1.05 * body.f0
    if f1 >= 1:
        raise InputError(
            f"{scenario.name}: physiology.f0: {body.f0:g} is too near 1 to derive γ from. "
            "Use a value below 0.95, or give physiology.gamma."
        )
    spread = math.exp(-((body.q - body.n) ** 2) * body.sigma**2 / 2) if figures else 1.0
    food = math.sqrt(2 * math.pi) * scenario.resource.kappa * body.sigma
    return f1 * h * body.beta ** (body.n - body.q) * spread / ((1 - f1) * food)


def _maximum_recruitment(
    scenario: TraitScenario, w_inf: FloatArray, egg_weight: FloatArray, a: float
) -> FloatArray:
    """Rmax = K κ A W^(2n-q-3+a) w0^-a ΔW (eq. 11.14)."""
    community, body = scenario.community, scenario.physiology
    if community.k_rmax is None:
        return np.array(community.r_max, dtype=float)
    below, above = group_ratios(w_inf)
    if community.conventions == "figures":
        width = w_inf * (np.sqrt(above) - 1 / np.sqrt(below))
    else:
        width = w_inf * (above - 1)
    scale = community.k_rmax * scenario.resource.kappa * body.growth_coefficient
    return scale * w_inf ** (2 * body.n - body.q - 3 + a) * egg_weight**-a * width


def _guild(body: Physiology, grid: Grid, h: float, gamma: float) -> Guilds:
    mean, sigma = math.log(body.beta), body.sigma
    max_intake = h * grid.w[None] ** body.n
    return Guilds(
        kernels=(Kernel(Formula(_gaussian, (mean, sigma)), (mean, sigma)),),
        clearance=gamma * grid.w[None] ** body.q,
        max_intake=max_intake,
        metabolism=body.eps_a * body.fc * max_intake,
        assimilation=np.array([body.eps_a]),
        diet=np.ones((1, 1)),
        resource_diet=np.ones(1),
        starvation=np.ones(1),
    )


def _gaussian(mean: float, sigma: float, x: FloatArray) -> FloatArray:
    return np.exp(-((x - mean) ** 2) / (2 * sigma**2))


def _groups(
    scenario: TraitScenario,
    grid: Grid,
    w_inf: FloatArray,
    egg_weight: FloatArray,
    r_max: FloatArray,
) -> Groups:
    community, body = scenario.community, scenario.physiology
    limit = w_inf[:, None]
    maturity = growth.maturity(grid.w, limit, body.eta_m, body.u)
    allocation = exit_allocation = growth.allocation(grid.w, limit, maturity, body.n)
    if grid.centred:
        mature = growth.maturity(grid.exits, limit, body.eta_m, body.u)
        exit_allocation = growth.allocation(grid.exits, limit, mature, body.n)
    return Groups(
        names=None,
        w_inf=w_inf,
        guild=np.zeros(w_inf.size, dtype=np.int64),
        egg_weight=egg_weight,
        last_cell=np.searchsorted(grid.exits, w_inf),
        maturity=maturity,
        allocation=allocation,
        exit_allocation=exit_allocation,
        eggs_per_gram=body.eps_r * body.eps_egg / egg_weight,
        background_mortality=community.mu0 * limit ** (body.n - 1)
        + community.metabolic_mortality * grid.w ** (body.n - 1),
        recruitment=np.full(w_inf.size, Recruitment.SHEPHERD, dtype=np.int64),
        recruitment_scale=r_max,
        recruitment_exponent=np.ones(w_inf.size),
    )


def _resource(scenario: TraitScenario, grid: Grid, w_cut: float) -> ResourceSpectrum:
    body = scenario.physiology
    capacity = scenario.resource.kappa * grid.w ** (body.n - body.q - 2)
    if grid.centred:
        capacity *= grid.share_below(w_cut)
    rate = np.full(grid.size, scenario.resource.rate)
    return ResourceSpectrum(grid, capacity, rate, ResourceDynamics.SEMICHEMOSTAT)


def _tabulated(table: SizeTable, grid: Grid, groups: int, where: str) -> FloatArray:
    """One column serves every group, unless it is headed by a group's number."""
    columns, numbers = table.columns, [str(number) for number in range(groups)]
    if len(columns) == 1 and not next(iter(columns)).isdecimal():
        columns = dict.fromkeys(numbers, *columns.values())
    selected = np.zeros((groups, grid.size))
    for heading, values in columns.items():
        if heading not in numbers:
            raise InputError(
                f'{where}.table: the column "{heading:.60}" is no group number from 0 to '
                f"{groups - 1}. One column alone serves every group."
            )
        if (most := np.nanmax(values)) > 1:
            raise InputError(f"{where}.table: selectivity runs from 0 to 1, but reaches {most:g}.")
        selected[int(heading)] = interpolated(table.w, values, grid.w)
    return selected


def _selectivity(gear: Gear, grid: Grid, w_inf: FloatArray, where: str) -> FloatArray:
    if gear.table:
        selected = _tabulated(unpacked(gear.table), grid, w_inf.size, where)
    else:
        selected = gear.selected(grid.w / gear.weight(w_inf[:, None]), grid.averaging_width)
    low, high = gear.w_inf_range or (0.0, math.inf)
    within = (low <= w_inf) & (w_inf < high)
    if not within.any():
        nearest = w_inf[np.argmin(np.maximum(low / w_inf, w_inf / high))]
        warn(
            f"{where}.w_inf_range: holds no group, so this gear catches nothing. It runs from "
            f"{low:g} to below {high:g} g, and the nearest group's W∞ is {nearest:g} g."
        )
    return selected * within[:, None]


def _first_spectra(
    body: Physiology,
    grid: Grid,
    w_inf: FloatArray,
    egg_weight: FloatArray,
    r_max: FloatArray,
    a: float,
) -> FloatArray:
    """A hundredth of Rmax times the von Bertalanffy spectrum, from the offspring's cell up."""
    shape = grid.w ** (-body.n - a) * theory.von_bertalanffy_factor(
        grid.w, w_inf[:, None], body.n, a
    )
    born = np.arange(grid.size) >= grid.cell_holding(egg_weight)[:, None]
    return 0.01 * r_max[:, None] * shape * born
