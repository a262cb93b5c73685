"""Transport: a time step under the chain's rates. It is given growth, mortality and recruits."""

import math
from typing import Any

import numpy as np

from traitcomm._model.model import ResourceDynamics
from traitcomm._solve.chain import chain, rate_links
from traitcomm._solve.compiled import (
    components,
    diffusion,
    products,
    resource,
    second_order,
    stepper,
    upwind,
)
from traitcomm._solve.compiled.jit import Call
from traitcomm._solve.compiled.lanes import aligned_zeros
from traitcomm._solve.engine import Calls, Engine
from traitcomm._solve.fishing import landings_tally
from traitcomm._solve.further_terms import clearing, for_each_resource

# The two-stage, L-stable diagonally implicit Runge–Kutta method.
STAGE = 1 - math.sqrt(0.5)


def set_step(engine: Engine, dt: float) -> None:
    for name, length in (("dt", dt), ("stage_dt", STAGE * dt), ("rest_dt", (1 - STAGE) * dt)):
        engine.add(name, 1)[:] = length
        engine.add(f"per_{name}", engine["groups"])[:] = 1 / length


def march(engine: Engine, **arguments: Any) -> Call:
    """An implicit step of the fish, by the Model's scheme. By default it is taken in place."""
    arguments = {"before": "numbers"} | arguments
    if engine.model.diffuses:
        return diffusion.march_diffusing(returning=np.zeros(engine["cells"]), **arguments)
    if not engine.model.second_order:
        return upwind.march_upwind(**arguments)
    if "legs" not in engine.values:
        row_length = engine.add("flux", engine["groups"], engine["cells"]).shape[1]
        engine.values["legs"] = second_order.relay(engine["entry"], engine["reach"], row_length)
        engine.add("carried", 2, engine["groups"])
    return second_order.march_second_order(**{"keep_flux": 0} | arguments)


def step(engine: Engine) -> Calls:
    """From a state whose rates are up to date."""
    rate_links(engine)
    if engine.model.second_order:
        return _second_order_step(engine)
    renewing = [*_renew(engine, before="resource"), *_renew_components(engine)]
    return [march(engine), *clearing(engine), *_tallies(engine, "numbers", "dt"), *renewing]


def _second_order_step(engine: Engine) -> Calls:
    """A first-order step tells the rates at the end; those between are interpolated."""
    engine.add("exposed", engine["groups"], engine["cells"])
    moved = ("leaving", "mortality", "recruitment")
    tallied = ("fishing_mortality",) if "fishing_mortality" in rate_links(engine) else ()
    kept = (*moved, *tallied, "resource_mortality", "numbers", "resource")
    budget = ("component_gain", "component_loss") if engine["parts"] else ()
    kept += (*budget, "components") if budget else ()
    staged = {name: f"early_{name}" for name in moved}
    return [
        *(_blend(engine, name, 1.0) for name in kept),
        march(engine),
        *_renew(engine, before="resource"),
        *_renew_components(engine),
        stepper.tick(),
        *chain(engine),
        *(_blend(engine, name, STAGE) for name in (*moved, *tallied)),
        _blend(engine, "resource_mortality", 0.5),
        *_renew(engine, before="early_resource", resource_mortality="early_resource_mortality"),
        *(_blend(engine, name, 0.5) for name in budget),
        *_renew_components(engine, "early_"),
        march(engine, before="early_numbers", per_dt="per_stage_dt", keep_flux=1, **staged),
        second_order.extrapolate(
            before="early_numbers", mortality="early_mortality", recruitment="early_recruitment",
            span="rest_dt",
        ),
        *_tallies(engine, "exposed", "rest_dt", "early_" if tallied else ""),
        march(engine, per_dt="per_stage_dt"),
        *_tallies(engine, "numbers", "stage_dt"),
    ]  # fmt: skip


def _blend(engine: Engine, name: str, late_share: float) -> Call:
    """Move the early copy of an array by this share of the way to its present values."""
    present = engine[name]
    early = engine.values.setdefault(f"early_{name}", aligned_zeros(*present.shape))
    rows, reach = (len(present), "reach") if present.ndim == 2 else (1, np.array([present.size]))
    first = present if late_share == 1 else early
    return products.blend(
        first=first, second=name, share=late_share, blended=early, rows=rows, reach=reach
    )


def _tallies(engine: Engine, numbers: str, span: str, when: str = "") -> Calls:
    if not engine.model.gears:
        return []
    rate = f"{when}fishing_mortality"
    catching = products.tally(rate=rate, numbers=numbers, span=span, sums="catch")
    return [catching, *landings_tally(engine, rate, numbers, span)]


def _renew_components(engine: Engine, when: str = "") -> Calls:
    budget = {name: when + name for name in ("component_gain", "component_loss")}
    renewing = components.renew_components(before=f"{when}components", **budget)
    return [renewing] if engine["parts"] else []


def _renew(engine: Engine, **arguments: Any) -> Calls:
    stages = {ResourceDynamics.SEMICHEMOSTAT: resource.renew_semichemostat}
    return for_each_resource(engine, lambda x: stages.get(x, resource.renew_otherwise), **arguments)
