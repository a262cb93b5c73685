"""Keys of a viability file that do nothing at any point of its sweep."""

from collections.abc import Mapping, Sequence

from traitcomm._model.idle_keys import report
from traitcomm._scenario.keys import KeyPath, join_key, split_key
from traitcomm._scenario.layers import Setting
from traitcomm._studies.sweep.axes import Design
from traitcomm.population._viability.schema import Viability

_OF_THE_SIMULATION = ("environment", "density", "genetics")


def warn_of_idle_keys(
    settings: Mapping[KeyPath, Setting], design: Design, cases: Sequence[Viability]
) -> None:
    layer_of = {_folded(path): setting.layer for path, setting in settings.items()}
    last = max(layer_of.values(), default=0) + 1
    for number in range(design.size):
        layer_of |= {_folded(split_key(key)): last for key in design.settings(number)}
    reasons = {}
    for path, layer in layer_of.items():
        # To switch a section off is to leave the keys that it has by then idle on purpose.
        is_later = layer > layer_of.get((path[0], "enabled"), 1)
        found = [_obstacle(case, path, is_later) for case in cases]
        if found[0] and all(found):
            reasons[join_key(path)] = found[0]
    report(reasons)


def _obstacle(case: Viability, path: KeyPath, is_later: bool) -> str | None:
    if path == ("mating", "harem_size") and case.mating and case.mating.harem_size:
        return None if case.mating.system == "harem" else f'the system is "{case.mating.system}"'
    if path[0] not in _OF_THE_SIMULATION or not (section := getattr(case, path[0])):
        return None
    if not section.enabled:
        return f"{path[0]}.enabled is false" if is_later and path[-1] != "enabled" else None
    return "there is no [simulation] table" if case.simulation is None else None


def _folded(path: KeyPath) -> KeyPath:
    return tuple(part.casefold() for part in path)
