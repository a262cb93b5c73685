"""Calls that hand an Engine's rates to users' functions, and check what comes back."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, NumericalError
from traitcomm._scenario.extensions.declaring import Function
from traitcomm._scenario.extensions.passing import failure_in
from traitcomm._solve import chain
from traitcomm._solve.engine import UNLIMITED, Engine
from traitcomm._solve.extensions.state import ExtensionState

Call = Callable[[], None]
_SPAWNING = ("egg_production", "recruitment")


class Extender:
    """`modify`, `feed` and `budget` each make the call for one function, to follow one link."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.model = engine, engine.model
        # Whether the steady-state solver is trying a state, which may be one that no run reaches.
        self.probing = False
        self.used: dict[str, set[str]] = {}  # what each extension has read or modified
        self._components = {one.name: one for one in self.model.components}
        self._clearances: dict[str, FloatArray] = {}

    def probe(self, probing: bool) -> Call:
        return functools.partial(setattr, self, "probing", probing)

    def scale(self, link: str, factor: FloatArray) -> Call:
        rate = chain.unpadded(self.engine, link)

        def call() -> None:
            rate[...] *= factor

        return call

    def modify(self, name: str, link: str, function: Function) -> Call:
        engine = self.engine
        state, rate = ExtensionState(engine, name, link), chain.unpadded(engine, link)
        axes = ("resource", *chain.axes_of(link))[-rate.ndim :]

        def modified(given: FloatArray) -> FloatArray:
            found = self._array(name, link, self._called(name, function, given, state))
            if found.shape != rate.shape:
                raise self._misshapen(name, link, found.shape, rate.shape, axes)
            if link == "max_intake":
                found = np.minimum(found, UNLIMITED)
            return self._checked(name, link, found, axes, rate)

        def call() -> None:
            # Finite differences may pass below 0. The function is continued there without a jump.
            if not self.probing:
                rate[...] = modified(rate.copy())
            elif link in _SPAWNING:
                rate[...] = np.copysign(modified(np.abs(rate)), rate)
            else:
                rate[...] = modified(np.maximum(rate, 0.0)) + np.minimum(rate, 0.0)

        return call

    def feed(self, name: str, link: str, function: Function) -> Call:
        state, component = ExtensionState(self.engine, name, link), self._components[name]
        encounter, amount = (
            chain.unpadded(self.engine, link),
            self.engine["components"][component.place],
        )
        shape = (*component.shape, *encounter.shape)
        axes = ("part", "group", "w")[-len(shape) :]

        def call() -> None:
            found = self._spread(
                name, "clearance", self._called(name, function, state), shape, axes
            )
            self._clearances[name] = found.reshape(amount.size, -1)
            encounter[...] += (amount @ self._clearances[name]).reshape(encounter.shape)

        return call

    def budget(self, name: str, link: str, function: Function) -> Call:
        engine, component = self.engine, self._components[name]
        state = ExtensionState(engine, name, link)
        if name in (*dir(state), *chain.RATES, *chain.STATE, *chain.FORCED, *self.model.derived):
            raise InputError(
                f"the component {name} has the name of a value in the model; rename it."
            )
        gain, loss = (engine[f"component_{each}"][component.place] for each in ("gain", "loss"))
        axes = ("part",) * len(component.shape)

        def call() -> None:
            found = self._called(name, function, state[name], state)
            if not (isinstance(found, tuple) and len(found) == 2):
                raise InputError(f"{self._blame(name)} must return two values: gain, loss.")
            gain[:] = self._spread(name, "gain", found[0], component.shape, axes)
            loss[:] = self._spread(name, "loss", found[1], component.shape, axes)
            if name in self._clearances:
                hungry = (engine["hunger"] * engine["numbers"])[:, : engine["cells"]]
                loss[:] += self._clearances[name] @ hungry.ravel()

        return call

    def _called(self, name: str, function: Function, *arguments: Any) -> Any:
        try:
            return function(*arguments)
        except Exception as error:
            raise InputError(f"{self._blame(name)} failed: {failure_in(error)}") from error

    def _array(self, name: str, what: str, found: Any) -> FloatArray:
        try:
            array = np.asarray(found)
        except ValueError:
            array = np.asarray(None)
        if array.dtype.kind not in "fiub":
            given = "nothing" if found is None else f"{found!r:.60}"
            raise InputError(
                f"{self._blame(name)} returned {given}, and not the {what} as numbers."
            )
        # A masked value is a gap, whatever number lies under it.
        return np.where(found.mask, np.nan, array) if np.ma.isMaskedArray(found) else array

    def _spread(
        self, name: str, what: str, found: Any, shape: tuple[int, ...], axes: tuple[str, ...]
    ) -> FloatArray:
        array = self._array(name, what, found)
        if array.shape != shape:
            try:
                array = np.broadcast_to(array, shape)
            except ValueError:
                raise self._misshapen(name, what, array.shape, shape, axes) from None
        return self._checked(name, what, array, axes)

    def _checked(
        self, name: str, what: str, found: FloatArray, axes: tuple[str, ...], given: Any = 0.0
    ) -> FloatArray:
        if not found.size or (found.min() >= 0 and found.max() < math.inf):
            return found
        # The solver steps back from such a try, and reports a state that was already not finite.
        if self.probing or not (
            np.isfinite(given).all() and np.isfinite(self.engine["numbers"]).all()
        ):
            return np.full(found.shape, np.nan)
        place = np.unravel_index(np.argmin((found >= 0) & np.isfinite(found)), found.shape)
        where = "".join(self._label(axis, int(at)) for axis, at in zip(axes, place, strict=True))
        raise NumericalError(
            f"{self._blame(name)} gave {what} = {found[place]:.4g}{where}. It must be finite, and "
            "not below 0."
        )

    def _label(self, axis: str, index: int) -> str:
        model = self.model
        match axis:
            case "group" | "guild":
                return f" for {model.groups.label(index)}"
            case "resource":
                return f" for {model.resource.names[index]}"
            case "gear":
                return f" in the gear {model.gears[index]}"
            case "w" | "w_resource":
                return f" at {(model.grid if axis == 'w' else model.resource.grid).w[index]:.4g} g"
        return f" for part {index}"

    def _misshapen(
        self, name: str, what: str, found: Any, wanted: tuple[int, ...], axes: tuple[str, ...]
    ) -> InputError:
        along = ", ".join(axes).replace("guild", "group")
        return InputError(
            f"{self._blame(name)} gave {what} the shape {found}, where it must be "
            + (f"{wanted}: ({along})." if wanted else "one number.")
        )

    def _blame(self, name: str) -> str:
        if self.engine.schedule.held_time is None:
            return f"at time {self.engine['clock'][0]:.10g}, the extension {name}"
        return f"on the way to the steady state, the extension {name}"
