"""The parts of the chain that only some models have: full kernels, diffusion, several resources.

Several resources lie end to end in the Engine's one `resource` row, each padded.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._model.model import Model, ResourceDynamics
from traitcomm._solve.compiled import diffusion, products, rates
from traitcomm._solve.compiled.jit import Call
from traitcomm._solve.engine import Calls, Engine, padded_rows

_OF_A_RESOURCE = ("before", "regrowth", "capacity", "resource_mortality", "resource")


def sums(engine: Engine) -> tuple[Calls, Calls]:
    """What follows the convolutions for food and for risk. They leave a full kernel's at 0."""
    to_food: Calls = []
    to_risk: Calls = []
    for guild, kernel in enumerate(engine.model.guilds.kernels):
        if kernel.table is None:
            continue
        for calls, table, source, target in (
            (to_food, kernel.table.T, "prey", "food"),
            (to_risk, kernel.table, "pressure", "risk"),
        ):
            calls.append(
                products.mix(
                    shares=engine[source][guild], rows=padded_rows(table), inputs=len(table),
                    mixed=engine[target][guild], outputs=1, cells=table.shape[1],
                )
            )  # fmt: skip
    if "lethality" in engine.model.terms:
        risk = engine["risk"][:, engine["fish_offset"] :]
        to_risk.append(
            products.multiply(first="lethality", second=risk, product=risk, rows=len(risk))
        )
    return to_food, to_risk


def diffusing(engine: Engine, to_food: Calls) -> Calls:
    """Diffusion from meals takes the sum over prey again, with each weighted by its size."""
    terms, guilds, w = engine.model.terms, engine["guilds"], engine.model.resource.grid.w
    if "external_diffusion" in terms:
        engine["diffusion"][:] = engine["external_diffusion"]
    if "predation_diffusion" not in terms:
        return []
    weights = np.broadcast_to(padded_rows(w), (guilds, padded_rows(w).size))
    weighting = products.multiply(
        first="prey", second=weights, product="prey", rows=guilds, cells=w.size
    )
    return [weighting, *to_food, diffusion.diffuse_by_meals()]


def clearing(engine: Engine) -> Calls:
    """As in mizer, fish that start past their last cell last for one step."""
    if (engine.model.start_reach == engine["reach"]).all():
        return []
    lives = np.arange(engine["cells"]) < engine["reach"][:, None]
    kept = padded_rows(lives.astype(float))
    return [products.multiply(first=kept, second="numbers", product="numbers", rows=len(kept))]


def gathering(engine: Engine) -> Calls:
    """Each guild's prey, from the fish that it can eat and from every resource."""
    resource, guilds = engine.model.resource, engine["guilds"]
    if not resource.names:
        return [rates.gather_prey()]
    cells = resource.grid.size
    size = engine.by_resource("resource").size
    engine.add("resource_biomass", size)
    engine.add("edible_resource", guilds, cells)
    return [
        rates.gather_prey(resource_diet=np.zeros(guilds), resource_cells=cells),
        products.multiply(
            first="resource", second="resource_mass", product="resource_biomass", rows=1, cells=size
        ),
        products.mix(
            shares="resource_diet", rows=engine.by_resource("resource_biomass"),
            inputs=len(resource.names), mixed="edible_resource", outputs=guilds, cells=cells,
        ),
        products.add_rows(source="edible_resource", target="prey", rows=guilds, cells=cells),
    ]  # fmt: skip


def grazing(engine: Engine) -> Call:
    resource = engine.model.resource
    count = len(resource.kinds)
    return products.mix(
        shares=padded_rows(engine.model.guilds.resource_diet.T), rows="risk",
        inputs=engine["guilds"], mixed=engine.by_resource("resource_mortality"),
        outputs=count, cells=resource.grid.size,
    )  # fmt: skip


def for_each_resource(
    engine: Engine, stage_for: Callable[[ResourceDynamics], Any], **arguments: Any
) -> Calls:
    """A stage of `compiled/resource.py`, once for each resource's part of the row."""
    resource = engine.model.resource
    calls: Calls = []
    for index, kind in enumerate(resource.kinds):
        stage = stage_for(kind)
        own: dict[str, Any] = {"dynamics": int(kind)} if "dynamics" in stage.parameters else {}
        if resource.names:
            own["resource_cells"] = resource.grid.size
            for name in _OF_A_RESOURCE:
                own[name] = engine.by_resource(arguments.get(name, name))[index]
        calls.append(stage(**arguments | own))
    return calls


def with_resource_totals(model: Model, record: dict[str, FloatArray]) -> dict[str, FloatArray]:
    """A record whose `resource` is the sum of several, with `each_resource` beside it.

    The mortality of that sum is the mean of theirs, weighted by density.
    """
    resource = model.resource
    each = {
        name: record[name].reshape(len(record[name]), len(resource.names), -1)
        for name in ("resource", "resource_mortality")
        if resource.names and name in record
    }
    each = {name: values[..., : resource.grid.size] for name, values in each.items()}
    totals = {name: values.sum(axis=1) for name, values in each.items()}
    if "resource_mortality" in each:
        weights = each.get("resource", resource.capacity) + 1e-300
        shares = weights / weights.sum(axis=-2, keepdims=True)
        totals["resource_mortality"] = (shares * each["resource_mortality"]).sum(axis=1)
    return record | totals | {f"each_{name}": values for name, values in each.items()}
