"""The chain of rates: the one place that says what the rates are in a state.

Each link is named for the rate that it leaves in the Engine. Runs, steady states and results all
run these links, and a Model's attachments follow the links that they name.
"""

from typing import NamedTuple

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._model.realms import ByRealm
from traitcomm._solve import fishing, further_terms
from traitcomm._solve.compiled import products, rates, switching
from traitcomm._solve.compiled.jit import Call
from traitcomm._solve.compiled.lanes import aligned_zeros
from traitcomm._solve.engine import Calls, Engine, padded_rows, row_table

Links = dict[str, Calls]


class Rate(NamedTuple):
    """`axes` are those in the Engine. In a record, every guild's row is given to its groups."""

    axes: tuple[str, ...]
    long_name: str
    units: str


_GUILD, _GROUP = ("guild", "w"), ("group", "w")
RATES = {
    "effort": Rate(("gear",), "fishing effort", "year-1"),
    "vulnerability": Rate(_GROUP, "abundance as predators see it, over the true one", "1"),
    "clearance": Rate(_GUILD, "clearance rate", "m3 year-1"),
    "encounter": Rate(_GUILD, "food encountered", "g year-1"),
    "max_intake": Rate(_GUILD, "maximum intake", "g year-1"),
    "feeding_level": Rate(_GUILD, "feeding level", "1"),
    "consumption": Rate(_GUILD, "food eaten", "g year-1"),
    "assimilation_loss": Rate(_GUILD, "food eaten but not assimilated", "g year-1"),
    "metabolism": Rate(_GUILD, "metabolism", "g year-1"),
    "energy": Rate(_GUILD, "energy for growth and reproduction", "g year-1"),
    "reproduction": Rate(_GROUP, "energy spent on reproduction", "g year-1"),
    "growth": Rate(_GROUP, "growth rate", "g year-1"),
    "diffusion": Rate(_GUILD, "diffusion in size", "g2 year-1"),
    "predation_mortality": Rate(_GUILD, "predation mortality", "year-1"),
    "starvation_mortality": Rate(_GUILD, "starvation mortality", "year-1"),
    "background_mortality": Rate(_GROUP, "background mortality", "year-1"),
    "fishing_mortality": Rate(_GROUP, "fishing mortality", "year-1"),
    "mortality": Rate(_GROUP, "mortality from all causes", "year-1"),
    "resource_mortality": Rate(("w_resource",), "predation mortality of the resource", "year-1"),
    "egg_production": Rate(("group",), "egg production", "m-3 year-1"),
    "recruitment": Rate(("group",), "recruitment", "m-3 year-1"),
}
STATE = {
    "abundance": Rate(_GROUP, "number density", "m-3 g-1"),
    "resource": Rate(("w_resource",), "resource number density", "m-3 g-1"),
    "catch": Rate(("group",), "catch since the last saved time", "g m-3"),
    "landings": Rate(("group",), "the landed part of that catch", "g m-3"),
}
# The Model's own values, which a schedule's factors of the same names multiply.
FORCED = (
    "effort", "selectivity", "clearance", "max_intake", "metabolism", "background_mortality",
    "external_food", "capacity", "recruitment_factor",
)  # fmt: skip
# Seen by extensions and recorded for them, but in no result under these names.
_UNLISTED = {
    "selectivity": ("gear", "group", "w"),
    "capacity": ("w_resource",),
    "components": ("part",),
}


def axes_of(name: str) -> tuple[str, ...]:
    return _UNLISTED.get(name) or (RATES.get(name) or STATE[name]).axes


def unpadded(engine: Engine, name: str) -> FloatArray:
    """A view of one of the Engine's arrays, along `axes_of`."""
    if axes_of(name) == ("w_resource",) and engine.model.resource.names:
        return engine.by_resource(name)[:, : engine.model.resource.grid.size]
    *rows, cells = shape_of(engine, name)
    return engine[name].reshape(*rows, engine[name].shape[-1])[..., :cells]


def shape_of(engine: Engine, name: str) -> tuple[int, ...]:
    """Without padding."""
    resource = engine.model.resource
    sizes = {
        "guild": engine["guilds"],
        "group": engine["groups"],
        "gear": len(engine.model.gears),
        "w": engine["cells"],
        "part": engine["parts"],
        "w_resource": engine.by_resource("resource").size if resource.names else resource.grid.size,
    }
    return tuple(sizes[axis] for axis in axes_of(name))


def rate_links(engine: Engine) -> Links:
    """The links in order. Those of `forcing_links` are among them if anything is attached there."""
    if "links" not in engine.values:
        for name in (*RATES, *STATE):
            engine.add(name, *shape_of(engine, name))
        forcing, links = _forcing(engine), _from_state(engine)
        attachments = engine.model.attachments
        if engine.model.balance or any(attachment.link in forcing for attachment in attachments):
            forcing, links = {}, forcing | links
        for attachment in attachments:
            links[attachment.link] += attachment.calls(engine)
        engine.values |= {"links": links, "forcing": forcing}
    return engine["links"]


def forcing_links(engine: Engine) -> Links:
    """The links that need to run only when the row of the schedule changes."""
    rate_links(engine)
    return engine["forcing"]


def forcing(engine: Engine) -> Calls:
    return [call for calls in forcing_links(engine).values() for call in calls]


def chain(engine: Engine) -> Calls:
    return [call for calls in rate_links(engine).values() for call in calls]


def completion(engine: Engine, name: str) -> Calls:
    """What a result needs of this rate beyond the chain, which does only what transport needs."""
    groups, guilds, cells = engine["groups"], engine["guilds"], engine["cells"]
    match name:
        case "abundance":
            per_dw = row_table(engine["per_dw"]).repeat(groups)
            return [products.multiply(first="numbers", second=per_dw, product=name, rows=groups)]
        case "growth" | "reproduction":
            share = 1 - engine["allocation"] if name == "growth" else engine["allocation"]
            energy = engine.by_group("energy")
            return [products.multiply(first=share, second=energy, product=name, rows=groups)]
        case "assimilation_loss":
            lost = padded_rows((1 - engine.model.guilds.assimilation)[:, None].repeat(cells, 1))
            return [products.multiply(first=lost, second="consumption", product=name, rows=guilds)]
        case "landings" if engine.model.landed_share is None:
            whole = {"rows": 1, "cells": groups, "place": "save", "stride": 0}
            return [products.copy_rows(source="catch", target=name, **whole)]
        case "mortality" if not engine.model.attachments:
            return [rates.sum_mortality(reach=np.full(groups, cells))]
    return []


def _forcing(engine: Engine) -> Links:
    factors = {"effort": engine.schedule.effort[:, None], **engine.schedule.factors}
    attached = {attachment.link for attachment in engine.model.attachments}
    if engine.model.balance:
        attached.add("selectivity")
    links: Links = {name: [] for name in FORCED}
    for name in FORCED:
        if (name in factors and engine[name].size) or name in attached:
            links[name].append(_forced(engine, name, factors.get(name, np.ones((1, 1, 1)))))
    if engine.model.resource.prompt:
        cells = engine.model.resource.grid.size
        links["capacity"].append(
            products.copy_rows(
                source="capacity", target="resource", rows=1, cells=cells, place="save", stride=0
            )
        )
    links["effort"] += fishing.ruling(engine)
    links["fishing_mortality"] = [fishing.summing(engine)]
    return links


def _forced(engine: Engine, name: str, factor: FloatArray | ByRealm) -> Call:
    unforced = engine.values[f"unforced_{name}"] = np.atleast_2d(engine[name])
    engine.values[name] = aligned_zeros(*engine[name].shape)
    if isinstance(factor, ByRealm):
        guilds, realms, cells = factor.presence.shape
        present = padded_rows(factor.presence) * unforced[:, None]
        return rates.force_by_realm(
            present=present.reshape(guilds * realms, -1), factors=factor.factors, realms=realms,
            forced=name, rows=guilds, cells=cells,
        )  # fmt: skip
    by_cell = factor.shape[2] > 1
    factor = padded_rows(factor) if by_cell else np.ascontiguousarray(factor, dtype=float)
    if name == "background_mortality" and factor.shape[1] > 1:
        factor = np.ascontiguousarray(factor[:, engine["guild"]])
    return rates.force(
        unforced=unforced,
        factors=np.broadcast_to(factor[0], (len(unforced), factor.shape[2])),
        by_cell=int(by_cell),
        stride=factor[0].size if len(factor) > 1 else 0,
        forced=name,
        rows=len(unforced),
        cells=unforced.shape[1],
    )


def _vulnerability(engine: Engine) -> tuple[Calls, Calls, Calls]:
    """The stages that find it, that apply it to food, and that apply it to predation."""
    model, groups, ones = engine.model, engine["groups"], np.ones_like(engine["vulnerability"])
    engine["vulnerability"][:] = ones
    if model.switching:
        choosing = switching.switch_prey(strength=float(model.switching))
    elif any(attachment.link == "vulnerability" for attachment in model.attachments):
        choosing = products.multiply(first=ones, second=ones, product="vulnerability", rows=groups)
    else:
        return [], [], []
    assert np.array_equal(engine["guild"], np.arange(groups))
    engine.add("seen_numbers", groups, engine["cells"])
    seeing, hiding = (
        products.multiply(first="vulnerability", second=source, product=target, rows=groups)
        for source, target in (("numbers", "seen_numbers"), ("predation_mortality",) * 2)
    )
    return [choosing], [seeing], [hiding]


def _from_state(engine: Engine) -> Links:
    groups, guilds, cells = engine["groups"], engine["guilds"], engine["cells"]
    engine.add("leaving", groups, cells)
    for name in ("hunger", "edible_numbers"):
        engine.add(name, guilds, cells)
    summing: Calls = []
    if np.array_equal(engine["guild"], np.arange(groups)):
        engine.values["guild_numbers"] = engine["numbers"]
    else:
        engine.add("guild_numbers", guilds, cells)
        summing = [rates.sum_guilds()]
    to_food, to_risk = (
        products.convolve(**plan._asdict(), size=plan.blocks.size)
        for plan in (engine.convolutions.to_food, engine.convolutions.to_risk)
    )
    more_food, more_risk = further_terms.sums(engine)
    square = {"inputs": guilds, "outputs": guilds}
    fish_risk = engine["risk"][:, engine["fish_offset"] :]
    encounter: Calls = [
        products.multiply(first="clearance", second="food", product="encounter", rows=guilds)
    ]
    if "external_food" in engine.model.terms:
        encounter.append(products.add_rows(source="external_food", target="encounter", rows=guilds))
    reach = np.full(groups, cells) if engine.model.attachments else "reach"
    choosing, seeing, hiding = _vulnerability(engine)
    seen = "seen_numbers" if seeing else "guild_numbers"
    return {
        "vulnerability": choosing,
        "prey": [
            *summing,
            *seeing,
            products.mix(shares="diet", rows=seen, mixed="edible_numbers", **square),
            *further_terms.gathering(engine),
        ],
        "food": [to_food, *more_food],
        "encounter": encounter,
        "consumption": [rates.satiate()],
        "energy": [rates.digest()],
        "diffusion": further_terms.diffusing(engine, [to_food, *more_food]),
        "risk": [rates.hunt(), to_risk, *more_risk],
        "predation_mortality": [
            products.mix(shares="exposure", rows=fish_risk, mixed="predation_mortality", **square),
            *hiding,
        ],
        "resource_mortality": [further_terms.grazing(engine)],
        "balance": fishing.balancing(engine),
        "mortality": [rates.sum_mortality(reach=reach)],
        "leaving": [rates.grow()],
        "egg_production": [rates.spawn(reach=engine.model.start_reach)],
        "recruitment": [rates.recruit()],
        "components": [],
    }  # fmt: skip
