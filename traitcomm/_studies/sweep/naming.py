"""The name, labels and units that a swept key gets in the result."""

import json
import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from pydantic import BaseModel

from traitcomm._results.variables import described
from traitcomm._scenario.keys import split_key

# How the descriptions of scenario keys spell units, and how UDUNITS does.
_UNITS = {
    "g": "g",
    "cm": "cm",
    "year": "year",
    "1/year": "year-1",
    "°C": "degC",
    "1/m³/year": "m-3 year-1",
}


def short_names(keys: Sequence[str], taken: Collection[str]) -> dict[str, str]:
    """Each key's last part, with as many parts before it as make it unlike any other name."""
    parts = {key: [re.sub(r"\W+", "_", part) for part in split_key(key)] for key in keys}
    lengths = dict.fromkeys(keys, 1)
    while True:
        names = {key: "_".join(parts[key][-lengths[key] :]) for key in keys}
        uses = Counter((*names.values(), *set(taken)))
        unfit = [key for key, name in names.items() if uses[name] > 1 or not name[:1].isalpha()]
        can_grow = [key for key in unfit if lengths[key] < len(parts[key])]
        if not can_grow:
            return names | {key: f"key{keys.index(key)}_{names[key]}" for key in unfit}
        for key in can_grow:
            lengths[key] += 1


def key_coordinate(scenario: BaseModel, key: str, dim: str, values: Sequence[Any]) -> xr.Variable:
    description = _description(scenario, key)
    units = (_UNITS[text] for text in re.findall(r"\(([^()]*)\)", description) if text in _UNITS)
    coordinate = described(dim, _labels(values), key, next(units, "1"))
    if description:
        coordinate.attrs["description"] = description
    return coordinate


def settings_text(settings: dict[str, Any]) -> str:
    return ", ".join(f"{key} = {_text(value):.60}" for key, value in settings.items())


def _labels(values: Sequence[Any]) -> Any:
    """Numbers as they are; anything else as text, and a file by its name if that is enough."""
    if all(type(value) in (int, float) for value in values):
        return np.array(values, dtype=float if max(map(abs, values)) >= 2**63 else None)
    texts = [_text(value) for value in values]
    names = [Path(text).name if Path(text).is_absolute() else text for text in texts]
    return np.array(names if len(set(names)) == len(names) else texts, dtype=str)


def _text(value: Any) -> str:
    if value is None:
        return "default"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _description(scenario: BaseModel, key: str) -> str:
    """What the schema says of the innermost section key on this path."""
    holder: Any = scenario
    description = ""
    for part in map(str.casefold, split_key(key)):
        if isinstance(holder, BaseModel):
            known = type(holder).model_fields
            name = next((n for n, f in known.items() if (f.alias or n).casefold() == part), None)
            if name is None:
                return ""
            holder, description = getattr(holder, name), known[name].description or ""
        elif isinstance(holder, dict) and not all(isinstance(year, float) for year in holder):
            holder = next((item for name, item in holder.items() if name.casefold() == part), None)
            description = ""
    return description
