"""Fishing in the chain and the step: its sum, a rule's efforts, balance, and landings."""

import numpy as np

from traitcomm._solve.compiled import fishing, products
from traitcomm._solve.compiled.jit import Call
from traitcomm._solve.engine import Calls, Engine, padded_rows


def ruling(engine: Engine) -> Calls:
    """A rule's efforts take the place of the schedule's."""
    if engine.schedule.harvest is None:
        return []
    gears = len(engine.model.gears)
    engine.add("ruled_effort", gears)[:] = -1.0
    return [fishing.impose(gears=gears)]


def summing(engine: Engine) -> Call:
    """Fishing mortality, from every gear's effort and selectivity."""
    gears, fished = len(engine.model.gears), engine["fishing_mortality"].reshape(1, -1)
    by_gear = engine["selectivity"].reshape(gears, fished.size)
    return products.mix(
        shares="effort", rows=by_gear, inputs=gears, mixed=fished, outputs=1, cells=fished.size
    )


def balancing(engine: Engine) -> Calls:
    """It needs growth, so it comes late in the chain and sums fishing mortality anew."""
    model = engine.model
    calls: Calls = [
        fishing.balance(
            first_row=gear * engine["groups"],
            per_gram=int(balance == "productivity"),
            to_growth=1 - engine["allocation"],
            per_log_width=engine["w"] * engine["per_dw"],
        )
        for gear, balance in enumerate(model.balance)
        if balance != "none"
    ]
    return [*calls, summing(engine)] if calls else []


def landings_tally(engine: Engine, rate: str, numbers: str, span: str) -> Calls:
    """Adds to `landings` and `gear_landings`, for the gears whose landings something needs."""
    model, harvest = engine.model, engine.schedule.harvest
    counted = np.full(len(model.gears), model.landed_share is not None)
    if harvest is not None:
        counted |= harvest.is_quota | (harvest.adviser is not None)
    if not counted.any():
        return []
    # A user's selectivity may take groups that the gear's own spares.
    modified = any(attachment.link == "selectivity" for attachment in model.attachments)
    pairs = np.flatnonzero((model.landed_selectivity.any(axis=2) | modified) & counted[:, None])
    share = np.ones(model.selectivity.shape) if model.landed_share is None else model.landed_share
    engine.values.setdefault("gear_landings", np.zeros(counted.size * engine["groups"]))
    return [
        fishing.tally_landings(
            rate=rate, numbers=numbers, span=span, pairs=pairs, count=pairs.size,
            landed_mass=padded_rows((share * model.grid.w).reshape(-1, model.grid.size)),
        )
    ]  # fmt: skip
