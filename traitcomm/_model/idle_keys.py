"""Keys that were set and do nothing.

A key is tried: it is given another value, and the two scenarios' fingerprints are compared. So a
new key needs no rule. The `obstacles` modules only say why, and which trials can be spared.
"""

import functools
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel

from traitcomm._errors import InputError, silence, warn
from traitcomm._model.fingerprint import fingerprint
from traitcomm._model.schedule import warn_of_tables_outside
from traitcomm._scenario.examples import FOLDER
from traitcomm._scenario.keys import KeyPath, existing_key, join_key
from traitcomm._scenario.layers import Setting
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.traits import TraitScenario

# The other sections steer a study or a solver, and observations are only compared with.
_SECTIONS = (
    "community", "physiology", "resource", "resources", "species", "gears", "forcing", "noise",
)  # fmt: skip
_NOT_TRIED = ("_observed", "_cutoff", "temp_min", "temp_max")  # the last two warn by themselves
_SAVED_MODELS = (".rds", ".rda", ".rdata")  # They hold every key, though nobody chose them.
_SETS_YEARS = re.compile(r"^forcing\.|\.effort|^run\.(start|years)", re.IGNORECASE)
_FACTORS = (0.9, 1.1, 0.5, 2)
_LEAST_CHANGE = 1e-3
_MOST_TRIALS = 24
_GROUPS_FOR_ONE_TRIAL = 500
_KEYS_NAMED = 4
_UNUSED = "nothing in this scenario depends on it"
_TOO_FINE = 'it moves no edge past a cell. Use more cells, or grid.scheme = "second_order"'


def check_settings(scenario: Scenario, settings: Mapping[KeyPath, Setting]) -> None:
    """Warn of idle keys. Where there is a sweep, which may wake them, they are left for it."""
    chosen = {
        join_key(path): setting
        for path, setting in settings.items()
        if setting.origin not in _bundled_files()
        and not setting.origin.lower().endswith(_SAVED_MODELS)
        and (setting.before is not None or not _is_default(scenario, join_key(path)))
    }
    if any(_SETS_YEARS.search(key) for key in chosen):
        warn_of_tables_outside(scenario)
    idle = idle_keys(scenario, chosen, chosen)
    if idle and scenario.sweep:
        swept = scenario.sweep.model_dump_json().casefold()
        scenario._idle = tuple(key for key in idle if _may_wake(swept, key.casefold()))
    report({key: reason for key, reason in idle.items() if key not in scenario._idle})


def _may_wake(sweep: str, key: str) -> bool:
    """Noise and forcing depend on no other section."""
    section = key.partition(".")[0]
    return section in sweep or section not in ("noise", "forcing")


@functools.cache
def _bundled_files() -> set[str]:
    """Their keys are known to act."""
    return {path.name for path in FOLDER.glob("*.toml")}


def report(reasons: Mapping[str, str]) -> None:
    by_reason = defaultdict(list)
    for key, reason in reasons.items():
        by_reason[reason].append(key)
    for reason, keys in by_reason.items():
        more = f" and {len(keys) - _KEYS_NAMED} more" * (len(keys) > _KEYS_NAMED)
        verb = "has" if len(keys) == 1 else "have"
        warn(f"{', '.join(keys[:_KEYS_NAMED])}{more}: {verb} no effect, since {reason}.")


def idle_keys(
    scenario: Scenario, keys: Iterable[str], settings: Mapping[str, Setting] | None = None
) -> dict[str, str]:
    """Those of `keys` that do nothing, each with the reason."""
    trials = min(_MOST_TRIALS, math.ceil(_GROUPS_FOR_ONE_TRIAL / scenario._group_count))
    found, own = {}, None
    for key in keys:
        path = _path(scenario, key)
        if path[0] not in _SECTIONS or path[-1].endswith(_NOT_TRIED):
            continue
        obstacle = scenario._obstacle(path)
        if not obstacle and scenario._surely_acts(path):
            continue
        if not _other_values(value := _value(scenario, path)):
            continue
        if (trials := trials - 1) < 0:
            # These two are suspected for want of a rule, and not by one.
            reason = None if path[-1] in ("a", "b") else obstacle
        else:
            if (own := own or _tried(scenario)) is None:
                return {}  # Whatever is wrong with it is said when it is run.
            reason = _verdict(scenario, own, path, value, (settings or {}).get(key), obstacle)
        if reason:
            found[key] = reason
    return found


def _verdict(
    scenario: Scenario,
    own: bytes,
    path: KeyPath,
    value: Any,
    setting: Setting | None,
    obstacle: str | None,
) -> str | None:
    was = None
    is_a_change = setting and setting.layer > 1 and not isinstance(value, dict)
    if setting and is_a_change and (before := _with(scenario, path, setting.before)):
        if _tried(before) != own:
            return None
        was = _value(before, path, derived=True)
    same = False
    for other in _other_values(value):
        if (changed := _with(scenario, path, other)) and (digest := _tried(changed)):
            if digest != own:
                moved = isinstance(was, float) and abs(value - was) > _LEAST_CHANGE * abs(was)
                return (obstacle or _TOO_FINE) if moved else None
            same = True
    if isinstance(value, dict):
        obstacle = obstacle or "the table's years lie outside the run"
    return (obstacle or _UNUSED) if same else None


def _other_values(value: Any) -> list[Any]:
    if isinstance(value, dict) and all(isinstance(one, float) for one in value.values()):
        return [{year: one + 1 for year, one in value.items()}] if value else []
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) >= 1e300:
        return []
    if isinstance(value, int):
        return [value + 1]
    return [value * factor for factor in _FACTORS] if value else [0.5]


def _with(scenario: Scenario, path: KeyPath, value: Any) -> Scenario | None:
    try:
        with silence():
            return scenario._from_layers(scenario._layers_with({join_key(path): value}))
    except InputError:
        return None


def _tried(scenario: Scenario) -> bytes | None:
    try:
        with silence():
            return fingerprint(scenario)
    except InputError:
        return None


def _path(scenario: Scenario, key: str) -> KeyPath:
    try:
        section, *rest = scenario._path(key)
    except InputError:
        return ("",)
    section = section.casefold()
    if section in ("species", "gears", "physiology") and not isinstance(scenario, TraitScenario):
        return section, *rest
    if section == "gears" and rest:
        return section, existing_key(scenario.efforts, rest[0]), *map(str.casefold, rest[1:])
    return section, *map(str.casefold, rest)


def _value(scenario: Scenario, path: KeyPath, derived: bool = False) -> Any:
    try:
        return scenario.value(join_key(path), derived)
    except InputError:
        return None


def _is_default(scenario: Scenario, key: str) -> bool:
    """A scenario that was written out in full holds every key, though nobody chose them."""
    *above, name = _path(scenario, key)
    section: Any = scenario
    for part in above:
        section = section.get(part) if isinstance(section, dict) else getattr(section, part, None)
    field = type(section).model_fields.get(name) if isinstance(section, BaseModel) else None
    return field is not None and getattr(section, name) == field.default
