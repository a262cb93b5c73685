"""Who eats whom in one state, and the trophic levels that follow."""

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._display import Table, heading
from traitcomm._errors import InputError, each_warning_once, silence
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._model.build import build_model
from traitcomm._model.model import Model
from traitcomm._results.dataset import attributes, coordinates
from traitcomm._results.rates import situation
from traitcomm._results.reopen import (
    check_community,
    group_heading,
    group_labels,
    result_of,
    result_or_scenario,
)
from traitcomm._results.variables import described, standard
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.schema import Scenario
from traitcomm._studies.caveats import carried

_FLOW, _EACH = "g m-3 year-1", "g year-1"
_LONGEST_CHAIN = 1000
_ROUNDING = 1e-9  # the engine's sums are this near the dense ones
_PREY_LISTED = 3
_WORTH_LISTING = 0.005


@each_warning_once()
def diet(
    source: ScenarioSource, time: float | None = None, *, resource_level: float = 1.0
) -> xr.Dataset:
    """What each group eats at `time` (default: the end) of a run, or in a steady state.

    A fish's trophic level is one more than the mean of what it is eating now, with all of the
    resource, and external food, at `resource_level`.

    Examples:
        >>> diet = tc.diet(tc.steady_state("food-web"))
        >>> print(f"{diet.mean_trophic_level.sel(group='Cod'):.1f}")
        3.0
    """
    if not 0 <= resource_level <= 10:
        raise InputError(f"resource_level: must be from 0 to 10, not {resource_level:g}.")
    source = result_or_scenario(source)
    check_source(source)
    result = result_of(source)
    return diet_dataset(result, time, resource_level).assign_attrs(carried(result, time))


def diet_dataset(
    result: xr.Dataset, time: float | None = None, resource_level: float = 1.0
) -> xr.Dataset:
    """Without the caveats, which may take a search for eigenvalues."""
    scenario, model, record, label = situation(result, time)
    grid, guilds, guild = model.grid, model.guilds, model.groups.guild
    rates = {name: values[0] for name, values in record.items()}
    numbers = rates["abundance"] * grid.dw
    fish = numbers * grid.w
    seen = fish * rates["vulnerability"]
    resources = np.atleast_2d(rates.get("each_resource", rates["resource"]))
    resources = resources * model.resource.grid.w * model.resource.grid.dw
    fish_kernel, resource_kernel = model.dense_kernels()
    choice, resource_choice = (
        guilds.diet[:, guild],
        guilds.resource_diet.reshape(-1, len(resources)),
    )

    # Food by (guild, predator cell), and the volume that each fish clears of it.
    fish_food = fish_kernel @ seen.T * choice[:, None]
    each_food = resource_kernel @ resources.T * resource_choice[:, None]
    resource_food = each_food.sum(axis=2)
    cleared = (1 - rates["feeding_level"]) * rates["clearance"]
    pressure = cleared * numbers
    fish_risk = np.array([row @ fish_kernel[own] for row, own in zip(pressure, guild, strict=True)])
    resource_risk = np.array(
        [row @ resource_kernel[own] for row, own in zip(pressure, guild, strict=True)]
    )
    eaten = fish_risk[:, None] * choice[guild, :, None] * seen
    each_grazed = resource_risk[:, None] * resource_choice[guild, :, None] * resources
    grazed = each_grazed.sum(axis=1)
    # External food counts as resource. Food is here what a unit of clearance meets.
    external = model.terms.get("external_food", 0) / (guilds.clearance + 1e-100)
    levels = _trophic_levels(model, fish_kernel, seen, resource_food + external, resource_level)[
        guild
    ]
    with np.errstate(invalid="ignore"):
        mean_level = np.nansum(levels * fish, axis=1) / fish.sum(axis=1)

    found: dict[str, tuple[str | tuple[str, ...], FloatArray, str, str]] = {
        "flow": (("group", "prey"), eaten.sum(axis=2), "fish eaten by the whole group", _FLOW),
        "interaction": (("group", "prey"), choice[guild], "weight given to a prey group", "1"),
        "resource_flow": ("group", grazed.sum(axis=1), "resource eaten by the group", _FLOW),
        "mean_trophic_level": ("group", mean_level, "trophic level, weighted by biomass", "1"),
        "flow_by_size": (("group", "prey", "w"), eaten, "fish eaten", _FLOW),
        "resource_flow_by_size": (("group", "w_resource"), grazed, "resource eaten", _FLOW),
        "consumption": (("group", "w"), rates["consumption"], "all that one fish eats", _EACH),
        "diet": (
            ("group", "w", "prey"), cleared[..., None] * fish_food[guild],
            "what one fish eats of each group", _EACH,
        ),
        "resource_diet": (
            ("group", "w"), cleared * resource_food[guild],
            "what one fish eats of the resource", _EACH,
        ),
        "trophic_level": (("group", "w"), levels, "trophic level", "1"),
    }  # fmt: skip
    if model.resource.names:
        found["each_resource_diet"] = (
            ("group", "w", "resource_name"), cleared[..., None] * each_food[guild],
            "what one fish eats of each resource", _EACH,
        )  # fmt: skip
        flow = each_grazed.sum(axis=2)
        found["each_resource_flow"] = (
            ("group", "resource_name"),
            flow,
            "each resource eaten",
            _FLOW,
        )
    if model.extensions or "external_food" in model.terms:
        other = rates["consumption"] - cleared * (fish_food.sum(axis=2) + resource_food)[guild]
        other[np.abs(other) < _ROUNDING * rates["consumption"]] = 0.0
        found["other_diet"] = (("group", "w"), other, "what one fish eats besides", _EACH)
        found["other_flow"] = ("group", (other * numbers).sum(axis=1), "other food eaten", _FLOW)
    places = coordinates(model)
    del places["gear"]
    return xr.Dataset(
        {name: described(*parts) for name, parts in found.items()}
        | {"abundance": standard("abundance", ("group", "w"), rates["abundance"])},
        places | {"prey": described("prey", places["group"].values, "prey group", "1")},
        attributes("diet", scenario) | {"state": label},
    )


def shares_by_size(
    diet: xr.Dataset, group: str | int | None
) -> tuple[FloatArray, list[str], FloatArray]:
    """Of one group or all fish: the weights that eat, the foods that are not fish, and the shares
    by weight of those foods and then of each group."""
    eaters = diet if group is None else diet.sel(group=[group])
    bases = {"Resource": eaters.resource_diet}
    if "each_resource_diet" in diet:
        each = eaters.each_resource_diet
        bases = {str(name): each.sel(resource_name=name) for name in each.resource_name.values}
    if "other_diet" in diet:
        bases["Other food"] = eaters.other_diet.clip(min=0)
    numbers = eaters.abundance.variable
    rows = np.vstack(
        [
            (food.variable * numbers).sum("group").transpose(..., "w").values
            for food in (*bases.values(), eaters.diet)
        ]
    )
    fed = rows.sum(axis=0) > 0
    return diet.w.values[fed], list(bases), rows[:, fed] / rows[:, fed].sum(axis=0)


def summary_tables(diet: xr.Dataset) -> list[Table]:
    labels = group_labels(diet)
    rows: list[tuple[object, ...]] = []
    sources = {"From resource": diet.resource_flow.values}
    if "each_resource_flow" in diet:
        flows = diet.each_resource_flow.transpose("resource_name", ...)
        sources = {f"From {flow.resource_name.item()}": flow.values for flow in flows}
    if "other_flow" in diet:
        sources["Other food"] = diet.other_flow.values
    totals = diet.flow.values.sum(axis=1) + sum(sources.values())
    for index, (label, total) in enumerate(zip(labels, totals, strict=True)):
        if not total > 0:
            rows.append((label, None, total, *[None] * len(sources), ""))
            continue
        shares = diet.flow.values[index] / total
        main = [
            prey for prey in np.argsort(-shares)[:_PREY_LISTED] if shares[prey] > _WORTH_LISTING
        ]
        rows.append(
            (
                label,
                f"{diet.mean_trophic_level.values[index]:.2f}",
                total,
                *(f"{flow[index] / total:.0%}" for flow in sources.values()),
                ", ".join(f"[{labels[prey]}] {shares[prey]:.0%}" for prey in main),
            )
        )
    header = (
        group_heading(diet), "Trophic level", heading(diet.flow, "Eats"), *sources,
        "Main fish prey",
    )  # fmt: skip
    return [(f"Diet at {diet.attrs['state']}", header, rows)]


def check_source(source: xr.Dataset | Scenario) -> None:
    """Refuse, before any run, a diet that would not fit in memory."""
    if isinstance(source, xr.Dataset):
        check_community(source)
    scenario = load_scenario(source)
    with silence():  # It warns when it is run.
        model = build_model(scenario)
    groups, cells = model.groups.maturity.shape
    kernels = model.guilds.clearance.size * (cells + model.resource.grid.size)
    if 8 * (3 * kernels + 3 * groups**2 * cells) > MAX_OUTPUT_BYTES:
        raise InputError(
            f"{scenario.name}: the diet of {groups} groups in {cells:,} cells would take over "
            f"{MAX_OUTPUT_BYTES / 1e9:g} GB. Use fewer cells or groups."
        )


def _trophic_levels(
    model: Model, kernel: FloatArray, fish: FloatArray, resource_food: FloatArray, base: float
) -> FloatArray:
    """By guild and cell: L = 1 + Σ share of diet × L of the prey. NaN where nothing is eaten."""
    by_guild = np.zeros_like(resource_food)
    np.add.at(by_guild, model.groups.guild, fish)

    def food(weights: FloatArray) -> FloatArray:
        return (kernel @ (model.guilds.diet @ (by_guild * weights))[..., None])[..., 0]

    total = food(np.ones_like(by_guild)) + resource_food
    fed = total > 0
    levels = np.full_like(total, base + 1)
    for _ in range(_LONGEST_CHAIN):
        earlier = levels
        levels = 1 + (food(levels) + base * resource_food) / np.where(fed, total, 1)
        if np.abs(levels - earlier).max() < 1e-12:
            return np.where(fed, levels, np.nan)
    # Fish that live on each other alone have no level.
    return np.where(fed & (np.abs(levels - earlier) < 1e-6), levels, np.nan)
