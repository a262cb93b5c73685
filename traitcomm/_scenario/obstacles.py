"""What stands in the way of a key, in words. `_model/idle_keys.py` tries whether it does."""

from typing import Any

from traitcomm._scenario.keys import KeyPath

SHAPE_OF_KEY = {"steepness": "sigmoid", "width": "gillnet"}
_RATES = ("intake", "clearance", "metabolism", "mortality")


def forcing_obstacle(scenario: Any, path: KeyPath) -> str | None:
    """For the sections that all scenarios share."""
    forcing = scenario.forcing
    own_q10 = [getattr(forcing, f"q10_{rate}") for rate in _RATES]
    match path:
        case ("noise", key) if key != "sigma" and scenario.noise.sigma == 0:
            return "noise.sigma is 0"
        case ("forcing", key) if key.startswith(("q10", "reference_temperature")):
            if forcing.response != "q10":
                return f'forcing.response is "{forcing.response}"'
            if forcing.temperature is None and not forcing.realms:
                return "no forcing.temperature is given"
            if key == "q10" and all(own_q10):
                return "all four rates have a Q10 of their own"
            if forcing.temperature == forcing.reference_temperature:
                return "forcing.temperature is the reference temperature"
    if path[0] == "forcing" and path[-1].endswith("temperature") and forcing.response == "q10":
        return "every Q10 is 1" if {q10 or forcing.q10 for q10 in own_q10} == {1} else None
    return None


def trait_obstacle(scenario: Any, path: KeyPath) -> str | None:
    match path:
        case ("physiology", "egg_ratio"):
            return f"physiology.w_egg = {scenario.physiology.w_egg:g} g is more for every group"
        case ("community", "w_inf_max") if scenario.community.groups == 1:
            return "community.groups is 1"
        case ("gears", name, "steepness" | "width" as key) if name in scenario.gears:
            return shape_obstacle(scenario.gears[name], key)
    return None


def shape_obstacle(gear: Any, key: str) -> str | None:
    is_its_own = gear.selectivity == SHAPE_OF_KEY[key]
    return None if is_its_own else f'its selectivity is "{gear.selectivity}"'
