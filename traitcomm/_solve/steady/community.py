"""The steady-state equations, and the one layout of their unknowns.

An environment is one flat array: a few rates of the chain, and then each group's recruits. In a
fixed environment transport is a running product, so the whole state follows from it. The response
is the rates which that state makes and, in the place of recruits, how many each recruit leaves.
"""

import math

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._model.model import Model
from traitcomm._model.schedule import Schedule
from traitcomm._solve import chain, schemes
from traitcomm._solve.compiled import components, products, resource, response
from traitcomm._solve.compiled.lanes import aligned_zeros, padded
from traitcomm._solve.engine import UNLIMITED, Calls, Engine
from traitcomm._solve.further_terms import for_each_resource
from traitcomm._solve.stepping import snapshot

# The rates that are unknowns, and the links that lead from them to transport with no state.
_Layout = tuple[tuple[str, ...], tuple[str, ...]]
_PLAIN: _Layout = (
    ("encounter", "predation_mortality"),
    ("consumption", "energy", "mortality", "leaving"),
)
# An attachment may read the state, so then the unknowns lie past every one.
_WITH_ATTACHMENTS: _Layout = ("energy", "mortality"), ("leaving",)
_SPAWNING = ("egg_production", "recruitment")
# Changes count relative to the value plus these, so that nothing hangs on a rate that is nil.
_SLIGHT_FOOD = 0.01  # of the maximum intake
_SLIGHT_DIFFUSION = 1e-4  # of w² a year
_SLIGHT_MORTALITY = 0.01  # 1/year
_SLIGHT_AMOUNT = 1e-3  # of what a component starts with, or gathers in a year


class Community:
    """An engine under constant forcing. `earlier_numbers` and `earlier_resource` in the engine are
    the state that an implicit step starts from."""

    def __init__(self, model: Model, schedule: Schedule) -> None:
        self.model, self.schedule = model, schedule
        engine = self.engine = Engine(model, schedule)
        snapshot(engine, ())  # applies the forcing
        engine["numbers"][np.arange(engine["numbers"].shape[1]) >= engine["reach"][:, None]] = 0
        names, inner = _WITH_ATTACHMENTS if model.attachments or model.balance else _PLAIN
        self._shapes = {name: chain.shape_of(engine, name) for name in names}
        if "predation_diffusion" in model.terms:
            self._shapes["diffusion"] = chain.shape_of(engine, "diffusion")
        self._shapes["resource_mortality"] = (1, engine["resource_cells"])
        if model.components:
            self._shapes["components"] = (1, engine["parts"])
        count = sum(map(math.prod, self._shapes.values()))
        self.fields, self.recruits = slice(0, count), slice(count, count + engine["groups"])
        self.size = padded(self.recruits.stop)
        engine.values["environment"], engine.values["response"] = aligned_zeros(2, self.size)
        engine.add("earlier_numbers", engine["groups"], engine["cells"])
        engine.values["earlier_resource"] = engine["resource"].copy()
        engine.values["earlier_components"] = engine["components"].copy()
        self._per_dt = engine.add("settling_per_dt", engine["groups"])
        self._resource_per_dt = np.zeros(1)
        self._packing = engine.program(self._copies("response", into=True))
        self.responding = engine.program(self._responding(inner))

        most, met = (engine[name][:, : engine["cells"]] for name in ("max_intake", "encounter"))
        usual = np.where(most < UNLIMITED / 1e10, most, met) + 1e-100
        self.slight = np.full(count, _SLIGHT_MORTALITY)
        self.slight[: usual.size] = _SLIGHT_FOOD * usual.ravel()
        if "diffusion" in self._shapes:
            sizes = [math.prod(shape) for shape in self._shapes.values()]
            start = sum(sizes[: list(self._shapes).index("diffusion")])
            slight = np.tile(_SLIGHT_DIFFUSION * model.grid.w**2, engine["guilds"])
            self.slight[start : start + slight.size] = slight
        if parts := engine["parts"]:
            gathered = engine["component_gain"] / (1 + engine["component_loss"])
            usual = np.maximum(engine["components"], gathered)[:parts] + 1e-100
            self.slight[-parts:] = _SLIGHT_AMOUNT * usual

    def reset(self, effort: FloatArray) -> None:
        """As it was when new, but with the schedule's efforts multiplied by these."""
        self.engine["unforced_effort"][0, : effort.size] = effort
        self.engine.state = self.model.start
        snapshot(self.engine, ())
        self.engine["earlier_numbers"][:] = 0.0
        self.engine["earlier_resource"][:] = self.engine["resource"]
        self.engine["earlier_components"][:] = self.engine["components"]

    def environment(self) -> FloatArray:
        """The environment that the engine's rates, as last updated, amount to."""
        self.engine.run(self._packing)
        environment = self.engine["response"].copy()
        environment[self.recruits] = self.engine["recruitment"][: self.engine["groups"]]
        return environment

    def set_step(self, per_dt: float | FloatArray) -> None:
        """0 settles the state; otherwise a response is one implicit step, of one length or of one
        for each group's fish alone."""
        self._per_dt[: self.engine["groups"]] = per_dt
        self._resource_per_dt[0] = per_dt if np.ndim(per_dt) == 0 else 0.0

    def respond(self, environment: FloatArray, per_dt: float | FloatArray = 0.0) -> FloatArray:
        """The response. The engine is left in the state that the environment gives."""
        self.set_step(per_dt)
        self.engine["environment"][:] = environment
        self.engine.run(self.responding)
        return self.engine["response"].copy()

    def _responding(self, between: tuple[str, ...]) -> Calls:
        engine, links = self.engine, chain.rate_links(self.engine)
        given, some = engine["environment"][self.recruits], np.zeros(engine["groups"])
        # An attachment is run only in the chain, where the state and every rate agree.
        inner = [links[name][0] for name in between]
        replacing = response.replace(
            given=given, some=some, replacement=engine["response"][self.recruits]
        )
        settling: Calls = [
            *self._copies("environment", into=False),
            *inner,
            *for_each_resource(
                engine,
                lambda _: resource.settle_resource,
                before="earlier_resource",
                per_dt=self._resource_per_dt,
            ),
            response.per_recruit(given=given, before="earlier_numbers", some=some),
            schemes.march(engine, recruitment=np.ones(some.size), per_dt="settling_per_dt"),
            response.for_some_recruits(some=some),
        ]
        packing = self._copies("response", into=True)
        if not self.model.extensions:
            order = list(links)
            to_fields = order[: max(map(order.index, self._shapes)) + 1]
            spawning = [call for name in _SPAWNING for call in links[name]]
            answering = [call for name in to_fields for call in links[name]]
            return [*settling, *spawning, replacing, *answering, *packing]
        if parts := engine["parts"]:
            settled = engine["response"][self.fields][-parts:]
            packing.append(
                components.settle_components(
                    before="earlier_components", per_dt=self._resource_per_dt, settled=settled
                )
            )
        # A user's recruitment may read any rate, so here spawning keeps its place in the chain.
        probe = engine.extender.probe
        return [*settling, probe(True), *chain.chain(engine), probe(False), replacing, *packing]

    def _copies(self, flat: str, into: bool) -> Calls:
        calls: Calls = []
        start = 0
        for name, (rows, cells) in self._shapes.items():
            part = self.engine[flat][start : start + rows * cells].reshape(rows, cells)
            source, target = (name, part) if into else (part, name)
            calls.append(
                products.copy_rows(
                    source=source, target=target, rows=rows, cells=cells, place="save", stride=0
                )
            )
            start += part.size
        return calls
