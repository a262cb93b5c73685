"""What a user's function is shown of the community."""

from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, suggest, warn
from traitcomm._files.names import known_name
from traitcomm._solve import chain
from traitcomm._solve.engine import Engine

# The link that gives a rate, where it is not the one of the same name.
_LINKS = {
    "feeding_level": "consumption",
    **dict.fromkeys(("starvation_mortality", "growth", "reproduction"), "energy"),
}
_DIGITS = 9  # of the time, so that a season that starts at 0.3 starts after three steps of 0.1


class ExtensionState:
    """The community at one moment, as an extension sees it. Arrays are (group, w) or (group).

    Besides these attributes it has each component, each rate that comes earlier in the chain, and
    each value of `Scenario.derived`, as `state.NAME` or `state["NAME"]`.
    """

    def __init__(self, engine: Engine, name: str, link: str) -> None:
        self._engine, self._name, self._link = engine, name, link
        model = self._model = engine.model
        fish, resource, groups = model.grid, model.resource.grid, model.groups
        self.w, self.dw, self.w_resource, self.dw_resource, self.w_inf, self.maturity = map(
            _read_only, (fish.w, fish.dw, resource.w, resource.dw, groups.w_inf, groups.maturity)
        )
        self.gears = model.gears
        self.groups: tuple[Any, ...] = tuple(model.groups.names or range(self.w_inf.size))
        self._components = {one.name: one for one in model.components}
        self._used = engine.extender.used.setdefault(name, set())
        self._used.add(link)

    @property
    def time(self) -> float:
        """In years, as in the result."""
        held, first = self._engine.schedule.held_time, "time" not in self._used
        self._used.add("time")
        if held is None:
            return round(float(self._engine["clock"][0]), _DIGITS)
        if first:
            warn(
                f"the extension {self._name} reads the time, which is held at {held:.10g} for "
                "the steady state. If it has seasons, run it through time instead."
            )
        return held

    @property
    def temperature(self) -> Any:
        """In °C: one number, or one for each depth realm."""
        return np.copy(self._engine.schedule.temperature[self._engine["row"][0]])[()]

    @property
    def numbers(self) -> FloatArray:
        """Fish in each cell (1/m³): `abundance * dw`."""
        # A finite difference about no fish at all may go below 0.
        return np.abs(self._engine["numbers"][:, : self.w.size])

    @property
    def abundance(self) -> FloatArray:
        return self.numbers / self.dw

    @property
    def resource(self) -> FloatArray:
        return np.abs(chain.unpadded(self._engine, "resource"))

    @property
    def biomass(self) -> FloatArray:
        return self.numbers @ self.w

    @property
    def ssb(self) -> FloatArray:
        return (self.maturity * self.numbers) @ self.w

    @property
    def catch_rate(self) -> FloatArray:
        return (self["fishing_mortality"] * self.numbers) @ self.w

    @property
    def discard_rate(self) -> FloatArray:
        """The part of `catch_rate` that the gears do not land."""
        if self._model.landed_share is None:
            return np.zeros(self.w_inf.size)
        discarded = np.tensordot(
            self["effort"], self["selectivity"] * (1 - self._model.landed_share), 1
        )
        return (discarded * self.numbers) @ self.w

    def group(self, name: str) -> int:
        """The row of a species."""
        return _position("group", str(name), [str(each) for each in self.groups])

    def gear(self, name: str) -> int:
        """The position of a gear in `effort` and `selectivity`."""
        self._used.add("gear")
        return _position("gear", name, list(self.gears))

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        engine, model = self._engine, self._model
        if component := self._components.get(name):
            return np.abs(engine["components"][component.place]).reshape(component.shape)[()]
        order = [*chain.forcing_links(engine), *chain.rate_links(engine)]
        balanced = model.balance and name in ("selectivity", "fishing_mortality")
        link = "balance" if balanced else _LINKS.get(name, name)
        if link in order and (name in chain.RATES or name in ("selectivity", "capacity")):
            if order.index(link) > order.index(self._link):
                raise InputError(
                    f"{name} is not known yet, since it is worked out after {self._link}"
                )
            self._used.add(name)
            return self._rate(name)
        if name in model.derived:
            return np.copy(model.derived[name].value)[()]
        known = [each for each in dir(self) if not each.startswith("_")]
        known += [*self._components, *chain.RATES.keys() & {*order, *_LINKS}, *model.derived]
        raise AttributeError(f"the state has no {name}. {suggest(name, known)}")

    def _rate(self, name: str) -> FloatArray:
        if name in ("growth", "reproduction"):
            allocation = self._model.groups.allocation
            return self._rate("energy") * (1 - allocation if name == "growth" else allocation)
        values = chain.unpadded(self._engine, name)
        if name in chain.RATES and chain.RATES[name].axes[0] == "guild":
            values = values[self._engine["guild"]]
        return np.maximum(values, 0.0)


def _read_only(array: FloatArray) -> FloatArray:
    view = array.view()
    view.flags.writeable = False
    return view


def _position(what: str, name: str, names: list[str]) -> int:
    return names.index(known_name(name, names, what))
