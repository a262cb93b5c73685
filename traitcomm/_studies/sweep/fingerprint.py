"""All that decides the members' numbers, so that those of two sweeps are never mixed."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from traitcomm._files.text import read_bytes
from traitcomm._studies.sweep.design import Design
from traitcomm._version import __version__

Fingerprint = dict[str, Any]

_MOST_NAMED = 3


def fingerprint_of(design: Design) -> Fingerprint:
    scenario = design.scenario.to_dict()
    del scenario["title"]
    found = dict(_leaves(scenario, ""))
    for text in _texts(scenario["sweep"]):
        if Path(text).is_absolute() and Path(text).is_file():
            found[f"the file {text}"] = hashlib.sha256(read_bytes(Path(text))).hexdigest()
    # The order numbers the members, and a sample may change with SciPy's version.
    values = [
        (name, coordinate.values.tolist())
        for axis in design.axes
        for name, coordinate in axis.coordinates.items()
    ]
    found["the order or values of the members"] = digest(values)
    found["the version of traitcomm"] = __version__
    return found


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def difference(stored: Fingerprint, wanted: Fingerprint) -> str:
    """What has changed, in words; empty if nothing has."""
    changed = [key for key in wanted | stored if stored.get(key) != wanted.get(key)]
    more = " and more" if len(changed) > _MOST_NAMED else ""
    return f"{', '.join(changed[:_MOST_NAMED])}{more} changed" if changed else ""


def _leaves(table: dict[str, Any], above: str) -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{above}{key}.")
        else:
            yield f"{above}{key}", digest(value)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
