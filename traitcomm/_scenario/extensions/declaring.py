"""The decorators that make a plain function an extension."""

import inspect
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from traitcomm._errors import InputError, suggest
from traitcomm._files.names import find_name
from traitcomm._scenario.layers import plain

Function = Callable[..., Any]

# In the order of the chain of rates.
MODIFIABLE = (
    "selectivity", "clearance", "max_intake", "metabolism", "background_mortality", "capacity",
    "vulnerability", "encounter", "energy", "predation_mortality", "resource_mortality",
    "mortality", "egg_production", "recruitment",
)  # fmt: skip
_ALIASES = {"intake": "max_intake"}
# Rates that follow from others.
_INSTEAD = {
    "fishing_mortality": "selectivity", "effort": "selectivity", "growth": "energy",
    "reproduction": "egg_production", "feeding_level": "encounter or max_intake",
}  # fmt: skip
FINGERPRINT, START, REPLACES = "fingerprint", "start", "replaces"
REQUIRED = inspect.Parameter.empty


@dataclass(frozen=True, eq=False, repr=False)
class Extension:
    """A modifier of a rate, or a component, as `modifier` and `component` make them.

    Pass it to `load_scenario`. Calling it calls the function, as in a test of your own.
    """

    name: str
    function: Function
    defaults: dict[str, Any]  # of its keys
    rate: str | None = None  # None for a component
    clearance: Function | None = None
    units: str = ""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z_][\w.]*", self.name):
            raise InputError(
                f"{self.name!r} cannot name an extension. Give name=, in letters, digits and _."
            )

    def __call__(self, *arguments: Any, **parameters: Any) -> Any:
        return self.function(*arguments, **parameters)

    def __repr__(self) -> str:
        return f"<Extension {self.name}: {f'modifies {self.rate}' if self.rate else 'a component'}>"


def modifier(rate: str, *, name: str | None = None) -> Callable[[Function], Extension]:
    """Make `function(rate, state, ...)`, which returns the changed rate, an extension.

    Its further arguments become the keys `extensions.NAME.ARGUMENT`.

    Examples:
        >>> @tc.modifier("mortality")
        ... def seals(mortality, state, extra=0.1):
        ...     return mortality + extra * (state.w > 100)
        >>> result = tc.simulate(tc.load_scenario("fished", extensions=[seals]))
    """
    if not isinstance(rate, str):
        raise InputError('modifier: name the rate, as in @tc.modifier("mortality").')
    if (found := find_name(rate, (*MODIFIABLE, *_ALIASES))) is None:
        hint = f"Modify {_INSTEAD[rate]}." if rate in _INSTEAD else suggest(rate, MODIFIABLE)
        raise InputError(f'modifier: "{rate}" cannot be modified. {hint}')

    def declare(function: Function) -> Extension:
        own = name or _name_of(function)
        defaults = _defaults(own, {}, function, ("rate", "state"))
        return Extension(own, function, defaults, _ALIASES.get(found, found))

    return declare


def component(
    start: float | Sequence[float] = 0.0,
    *,
    clearance: Function | None = None,
    units: str = "g m-3",
    name: str | None = None,
    replaces: Sequence[str] = (),
) -> Callable[[Function], Extension]:
    """Make `function(amount, state, ...)`, which returns `gain, loss`, a component.

    The amount follows d amount / dt = gain − loss × amount from `start`, which is a number, or a
    list for a component of several parts. Fish eat it if `clearance(state, ...)` gives the volume
    that each searches for it (m³/year); what they eat is then added to the loss. `replaces`
    names the R functions of an imported model for which it stands in.

    Examples:
        >>> @tc.component(start=0.0)
        ... def offal(amount, state, decay=4.0):
        ...     return 0.3 * state.catch_rate.sum(), decay
        >>> state = tc.steady_state(tc.load_scenario("fished", extensions=[offal]))
        >>> print(f"{state.offal:.5f} g/m³")
        0.00055 g/m³
    """
    if callable(start):
        raise InputError("component: write @tc.component(), with brackets.")

    def declare(function: Function) -> Extension:
        own = name or _name_of(function)
        defaults = _defaults(own, {}, function, ("amount", "state"))
        if clearance is not None:
            defaults = _defaults(own, defaults, clearance, ("state",))
        defaults[START] = plain(start)
        if replaces:
            defaults[REPLACES] = [replaces] if isinstance(replaces, str) else list(replaces)
        return Extension(own, function, defaults, None, clearance, units)

    return declare


def parameters_of(function: Function, leading: int) -> dict[str, Any]:
    """The named arguments after the leading ones, with their defaults."""
    later = list(inspect.signature(function).parameters.values())[leading:]
    return {
        one.name: one.default
        for one in later
        if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY)
    }


def is_storable(value: Any) -> bool:
    """Whether a scenario can hold this, and so make it a key."""
    if isinstance(value, list | tuple):
        return all(map(is_storable, value))
    return isinstance(value, str | int) or (isinstance(value, float) and value - value == 0)


def _name_of(function: Function) -> str:
    return getattr(function, "__name__", type(function).__name__)


def _defaults(
    name: str, earlier: dict[str, Any], function: Function, leading: tuple[str, ...]
) -> dict[str, Any]:
    try:
        inspect.signature(function).bind_partial(*leading)
    except (TypeError, ValueError):
        raise InputError(
            f"extension {name}: {_name_of(function)} must take ({', '.join(leading)}) first."
        ) from None
    defaults = dict(earlier)
    for key, default in parameters_of(function, len(leading)).items():
        if default is not REQUIRED and not is_storable(default):
            continue
        # Keys are matched in any letter case.
        clash = find_name(key, (*defaults, FINGERPRINT, START, REPLACES), only_case=True)
        if clash and (key not in earlier or earlier[key] != plain(default)):
            raise InputError(
                f"extension {name}: the argument {key} clashes with the key {clash}; rename it."
            )
        defaults[key] = plain(default)
    return defaults
