"""Dotted keys, and the `key=value` form of `--set`."""

import re
import tomllib
from collections.abc import Iterable
from typing import Any

from traitcomm._errors import InputError

_PART = r'"[^"]*"|\'[^\']*\'|[^."\'][^.]*'


def split_key(key: str) -> tuple[str, ...]:
    """The parts of a dotted key. Quotes keep a part that holds dots together."""
    if not isinstance(key, str) or not re.fullmatch(rf"(?:{_PART})(?:\.(?:{_PART}))*", key):
        raise InputError(f"{key!r} is not a dotted key such as community.k_rmax.")
    parts = (part.strip() for part in re.findall(_PART, key))
    return tuple(part[1:-1] if part.startswith(("'", '"')) else part for part in parts)


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Overrides from `key=value` texts. A value is TOML; bare words are taken as text."""
    overrides = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals and text):
            raise InputError(f"--set {assignment}: write key=value, as in run.years=50.")
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            if text.startswith(("[", "{", '"', "'")):
                raise InputError(f"--set {assignment}: the value is not valid TOML.") from None
            overrides[key] = text
    return overrides
