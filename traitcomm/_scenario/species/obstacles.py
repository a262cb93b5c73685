"""What stands in the way of a food web's key, in words."""

from collections.abc import Iterable
from typing import Any

from traitcomm._scenario.keys import KeyPath
from traitcomm._scenario.species.columns import FISHING, KERNELS, STOCK_RECRUITMENT
from traitcomm._scenario.species.food_web import FoodWeb

_CHOICES = {"pred_kernel_type": KERNELS, "stock_recruitment": STOCK_RECRUITMENT}
# The values that a column goes into, unless they are given.
_FEEDS = {
    "k_vb": ("h",),
    "t0": ("h",),
    "age_mat": ("h",),
    "f0": ("h", "gamma"),
    "fc": ("h", "ks"),
    "z0pre": ("z0",),
    "z0exp": ("z0",),
    "w_inf": ("w_mat", "w_max", "w_repro_max", "z0"),
}
_MULTIPLIED_BY = {"d": "z_ext", "p": "ks", "z0exp": "z0pre", "sheperd_c": "sheperd_b"}


def web_obstacle(scenario: Any, path: KeyPath) -> str | None:
    web: FoodWeb = scenario.web
    match path:
        case ("resource", "rate") if scenario.resource.dynamics == "constant":
            return 'resource.dynamics is "constant"'
        case ("species", "effort", *_):
            if own := [gear for gear, keys in scenario.gears.items() if "effort" in keys]:
                return f"{_listed(f'gears.{gear}.effort' for gear in own)} given"
        case ("species", _, "w_max") if scenario._grows_past_w_max:
            return "fish grow past it in an imported model, as in mizer. Set w_inf or w_repro_max"
        case ("species", name, column) if name in web.species and column in FISHING:
            return _of_catch(scenario, name, column)
        case ("species", name, column) if name in web.species:
            basis = scenario.arrays.basis.species.get(name, {}) if scenario.arrays else {}
            if column in KERNELS.get(basis.get("pred_kernel_type", ""), ()):
                return "its kernel is a table in [arrays]"
            return _of_species(web, name, column)
        case ("gears", gear, column) if column in FISHING:
            if all(column in scenario.gears[gear].get(name, ()) for name in web.gears[gear]):
                return "every species that it catches has its own"
        case ("physiology", column) if column != "n":
            place = f"from physiology.{column}"
            takers = [name for name, row in web.given.items() if row.places.get(column) == place]
            reasons = dict.fromkeys(_of_species(web, name, column) for name in takers)
            if None not in reasons:
                return " or ".join(map(str, reasons)) or "every species has its own"
    return None


def _of_species(web: FoodWeb, name: str, column: str) -> str | None:
    given, values = web.given[name], web.species[name]
    for choice, needs in _CHOICES.items():
        if column not in needs[values[choice]] and any(column in own for own in needs.values()):
            return f'{choice} is "{values[choice]}"'
    if column == "erepro" and values["stock_recruitment"] == "constant":
        return 'stock_recruitment is "constant"'
    if column in _MULTIPLIED_BY and values[_MULTIPLIED_BY[column]] == 0:
        return f"{_MULTIPLIED_BY[column]} is 0"
    if column.startswith("l_") and f"w{column[1:]}" in given:
        return f"w{column[1:]} is given"
    if column in ("a", "b"):
        return "no size, growth rate or gear is taken from a length"
    if column in ("k_vb", "t0") and "h" not in given:
        if "age_mat" in given:
            return "age_mat is given"
        return None if "k_vb" in given else "no k_vb is given"
    fed = [other for other in _FEEDS.get(column, ()) if other != "h" or "age_mat" in values]
    if column in _FEEDS and all(other in given for other in fed):
        return f"{_listed(other for other in _FEEDS[column] if other in given)} given"
    return None


def _of_catch(scenario: Any, name: str, column: str) -> str | None:
    reasons = []
    for gear, caught in scenario.web.gears.items():
        changes = scenario.gears.get(gear, {})
        if name not in caught:
            continue
        if column not in caught[name]:
            reasons.append(f'sel_func is "{caught[name]["sel_func"]}"')
        elif column in changes or column in changes.get(name, ()):
            reasons.append(f"it is given for the gear {gear}")
        else:
            return None
    return " or ".join(dict.fromkeys(reasons))


def _listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last} are" if others else f"{last} is"
