"""A scenario's table `extensions`: the names and parameters of the code that it needs."""

import json
from collections.abc import Mapping
from typing import Any, Self

from traitcomm._errors import InputError, suggest, warn
from traitcomm._files.names import find_name
from traitcomm._scenario.extensions.declaring import (
    FINGERPRINT,
    REPLACES,
    REQUIRED,
    START,
    Extension,
    is_storable,
)
from traitcomm._scenario.keys import existing_key, join_key
from traitcomm._scenario.layers import Layers, Passed
from traitcomm._scenario.strict import BadKey

Table = dict[str, dict[str, Any]]
_HOW = "with --extensions FILE.py, or with extensions=[...] in load_scenario or open_result"


class WithCode(str):
    """A scenario's JSON, as a result holds it. In memory it keeps the code; a file never does."""

    code: Mapping[str, Extension]

    @classmethod
    def of(cls, text: str, code: Mapping[str, Extension]) -> Self:
        carrier = cls(text)
        carrier.code = code
        return carrier

    def __deepcopy__(self, _: Any) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


def checked_table(given: Any) -> Table | None:
    if not isinstance(given, dict):
        raise ValueError(f"holds parameters alone. Code is passed {_HOW}")
    for name, values in given.items():
        if not isinstance(values, dict):
            raise BadKey((name,), f"must be a table of parameters. Code is passed {_HOW}")
        for key, value in values.items():
            if not is_storable(value):
                cause = f"must be a finite number, text, true, false or a list, not {value!r:.60}"
                raise BadKey((name, key), cause)
    return given or None


def complete(layers: Layers) -> dict[str, Extension]:
    """Write the defaults of the code at hand into the table. Gives the code that the table uses."""
    table = layers.data.get(existing_key(layers.data, "extensions"))
    if not (layers.code and isinstance(table, dict)):
        return {}
    used = {}
    for name, given in table.items():
        if (found := find_name(name, layers.code, only_case=True)) and isinstance(given, dict):
            extension = used[name] = layers.code[found]
            table[name] = _values(extension, given, layers, name)
            if found in layers.passed:
                table[name][FINGERPRINT] = _compared(extension, given, layers.name)
    return used


def require_code(name: str, table: Table | None, code: Mapping[str, Extension]) -> None:
    if missing := [each for each in table or () if each not in code]:
        others = f" Those passed are {', '.join(code)}." if code else ""
        raise InputError(
            f"{name}: needs the extension{'s' * (len(missing) > 1)} {', '.join(missing)}. "
            f"Pass the code {_HOW}.{others}"
        )


def stand_ins(table: Table | None) -> list[str]:
    """The R functions that need not be run: an extension has the name of each, or lists it."""
    listed = (values.get(REPLACES) for values in (table or {}).values())
    return [
        *(table or ()),
        *(name for names in listed if isinstance(names, list) for name in names),
    ]


def recorded_in(result: Any) -> Table:
    try:
        return dict(json.loads(result.attrs["scenario"])["extensions"])
    except (KeyError, TypeError, ValueError):
        return {}


def supplied(result: Any, code: Passed) -> Any:
    """The result, holding the code that it was made with."""
    name, table = result.encoding.get("source", "the result"), recorded_in(result)
    for extension in code.values():
        if extension.name in table:
            _compared(extension, table[extension.name], name)
        else:
            warn(f"{name}: was made without the extension {extension.name}, which is left aside.")
    return result.assign_attrs(scenario=WithCode.of(result.attrs["scenario"], code))


def with_code_alone(result: Any, overrides: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Code with no other override changes nothing, so the result need not be computed again."""
    code = overrides["extensions"]
    alone = len(overrides) == 1 and isinstance(code, Passed)
    return (supplied(result, code), {}) if alone else (result, overrides)


def _compared(extension: Extension, recorded: dict[str, Any], name: str) -> str:
    # Imported late: it needs NumPy, which reading a scenario does not.
    from traitcomm._scenario.extensions.fingerprint import fingerprint

    mark = fingerprint(extension)
    if recorded.get(FINGERPRINT, mark) != mark:
        warn(
            f"{name}: the extension {extension.name} is not the code that was recorded, or runs "
            "on another version of Python. Results may differ."
        )
    return mark


def _values(
    extension: Extension, given: dict[str, Any], layers: Layers, name: str
) -> dict[str, Any]:
    def refusal(key: str, cause: str) -> InputError:
        path = ("extensions", name, key)
        return InputError(f"{layers.origin(path)}: {join_key(path)}: {cause}")

    values = dict(extension.defaults)
    for key, value in given.items():
        if (own := find_name(key, (*extension.defaults, FINGERPRINT), only_case=True)) is None:
            raise refusal(key, f"unknown key. {suggest(key, extension.defaults)}")
        default = extension.defaults.get(own, REQUIRED)
        if default is not REQUIRED and own != START and _kind(value) != _kind(default):
            raise refusal(key, f"must be {_kind(default)}, not {value!r:.60}.")
        values[own] = value
    for key, value in values.items():
        if value is REQUIRED:
            raise refusal(key, "is required, since the function gives it no default.")
        # Whole numbers too can then be swept, fitted and given elasticities.
        values[key] = float(value) if type(value) is int else value
    if extension.rate is None:
        parts = values[START] if isinstance(values[START], list) else [values[START]]
        if not (parts and all(_kind(part) == "a number" and part >= 0 for part in parts)):
            raise refusal(START, "must be a number or a list of numbers, none below 0.")
    return values


def _kind(value: Any) -> str:
    kinds = {bool: "true or false", int | float: "a number", str: "text", list: "a list"}
    return next((text for kind, text in kinds.items() if isinstance(value, kind)), "")
