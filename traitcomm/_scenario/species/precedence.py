"""Several keys may set one value of a food web. Of those, the one from the latest layer wins."""

from collections.abc import Mapping
from typing import Any

from traitcomm._errors import warn
from traitcomm._files.names import find_name
from traitcomm._scenario.keys import KeyPath
from traitcomm._scenario.species.columns import BLANK, FISHING
from traitcomm._scenario.species.food_web import OTHER_WAY


def overruled(scenario: Any, layer_of: Mapping[KeyPath, int]) -> dict[KeyPath, Any]:
    """Changes that keep earlier keys from hiding later ones. None takes a key away.

    `layer_of` has the keys that were set by a layer; the others are older than all of those.
    """
    web, layers = scenario.web, dict(layer_of)
    changes: dict[KeyPath, Any] = {}

    def is_older(rival: KeyPath) -> bool:
        is_set = changes.get(rival, _stored(scenario, rival)) is not None
        return is_set and layers.get(rival, 0) < layer

    for path, layer in sorted(layer_of.items(), key=lambda item: item[1]):
        if (value := _stored(scenario, path)) in (None, BLANK):
            continue
        rivals: list[KeyPath] = []
        match path:
            case ("gears", gear, column) if column in FISHING:
                rivals = [("gears", gear, name, column) for name in web.gears[gear]]
            case ("species", "effort", *named):
                covered = named[:1] or (value if _is_by_gear(value, web.gears) else web.gears)
                rivals = [("gears", find_name(g, web.gears) or g, "effort") for g in covered]
            case ("species", name, column) if column in OTHER_WAY:
                rivals = [("species", name, OTHER_WAY[column])]
            case ("species", name, column) if column in FISHING:
                for gear, caught in web.gears.items():
                    whole, own = ("gears", gear, column), ("gears", gear, name, column)
                    hidden = is_older(own) or (is_older(whole) and _stored(scenario, own) is None)
                    if hidden and column in caught.get(name, ()):
                        changes[own], layers[own] = value, layer
            case ("physiology", column):
                # It is by definition for those species that have no value of their own.
                kept = [name for name in web.species if is_older(("species", name, column))]
                if 0 < len(kept) < len(web.species):
                    names = ", ".join(kept)[:200]
                    warn(f"physiology.{column}: does not reach those with their own key: {names}.")
        changes |= dict.fromkeys(filter(is_older, rivals))
    return changes


def is_passed_on(
    path: KeyPath, layer_of: Mapping[KeyPath, int], changes: Mapping[KeyPath, Any]
) -> bool:
    """Whether a key about fishing has given way to a gear's key, as was meant."""
    column = "effort" if path[:2] == ("species", "effort") else path[-1]
    if column not in ("effort", *FISHING):
        return False
    later = (other for other, layer in layer_of.items() if layer > layer_of[path])
    return any(other[0] == "gears" and other[-1] == column for other in (*later, *changes))


def _is_by_gear(effort: Any, gears: Any) -> bool:
    return isinstance(effort, dict) and any(find_name(key, gears) for key in effort)


def _stored(scenario: Any, path: KeyPath) -> Any:
    value = getattr(scenario, path[0])
    for part in path[1:]:
        value = value.get(part) if isinstance(value, dict) else None
    return value
