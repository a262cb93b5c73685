"""Dotted keys, their place in nested tables, and the `key=value` form of `--set`."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from traitcomm._errors import InputError
from traitcomm._files.names import find_name, narrow

KeyPath = tuple[str, ...]
# As in TOML, a backslash keeps a double quote inside double quotes.
_IN_QUOTES = r'"(?:\\.|[^"\\])*"' + r"|'[^']*'"
_PART = rf"""{_IN_QUOTES}|[^."'][^.]*"""


def split_key(key: str) -> KeyPath:
    """The parts of a dotted key. Quotes keep a part that holds dots together."""
    if not isinstance(key, str) or not re.fullmatch(rf"(?:{_PART})(?:\.(?:{_PART}))*", key):
        raise InputError(f"{key!r} is not a dotted key such as community.k_rmax.")
    parts = (part.strip() for part in re.findall(_PART, key))
    return tuple(map(_unquoted, parts))


def join_key(path: Sequence[str]) -> str:
    """The dotted form of a key, quoting the parts that need it."""
    return ".".join(map(_quoted, path))


def _quoted(part: str) -> str:
    if re.fullmatch(r"[\w-]+", part):
        return part
    escaped = re.sub(r'["\\]', r"\\\g<0>", part)
    return f"'{part}'" if escaped != part and "'" not in part else f'"{escaped}"'


def _unquoted(part: str) -> str:
    if part.startswith('"'):
        return re.sub(r'\\(["\\])', r"\1", part[1:-1])
    return part[1:-1] if part.startswith("'") else part


def existing_key(table: Mapping[str, Any], key: str) -> str:
    return find_name(key, table, only_case=True) or key


def is_section(value: Any) -> bool:
    """Sections merge key by key, but a table of years is one value, replaced whole."""
    return isinstance(value, dict) and not (
        value and all(key.lstrip("-").replace(".", "", 1).isdecimal() for key in value)
    )


def texts_in(value: Any) -> Iterator[str]:
    """Every text in nested tables and lists."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Overrides from `key=value` texts. A value is TOML; bare words are taken as text."""
    overrides: dict[str, Any] = {}
    for assignment in assignments:
        # An equals sign inside a quoted part belongs to the key.
        found = re.fullmatch(rf"""((?:{_IN_QUOTES}|[^="'])+|[^=]+)=(.*)""", assignment, re.DOTALL)
        key, text = (found[1].strip(), found[2].strip()) if found else ("", "")
        if not (key and text):
            raise InputError(f"--set {assignment}: write key=value, as in run.years=50.")
        overrides.pop(key, None)  # The order of keys matters, and the last word stands.
        overrides[key] = _value(text, assignment)
    return overrides


def _value(text: str, assignment: str) -> Any:
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        if text.startswith(("[", "{", '"', "'")):
            raise InputError(f"--set {assignment}: the value is not valid TOML.") from None
        if (plain := narrow(text)) != text and re.fullmatch(r"[-+.\deE]+", plain):
            return _value(plain, assignment)
        # As R and Python write them: .5, 5. and TRUE.
        if re.fullmatch(r"[-+]?(\.\d+|\d+\.)([eE][-+]?\d+)?", text):
            return float(text)
        return {"true": True, "false": False}.get(text.casefold(), text)
    # "Trial #2" is no TOML and so stays text; "2 #b" must not lose its end either.
    return text if "#" in text and isinstance(value, int | float) else value
