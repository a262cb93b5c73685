"""What a dotted key means, and its units, for the axes of results."""

import re
from typing import Any

from pydantic import BaseModel

from traitcomm._scenario.keys import split_key

# A unit in a description is in brackets, and is made of these, such as (g^(1−n)/year).
_FACTOR = r"(?:1|g|cm|m³|year|°C)(?:\^(?:\([^()]*\)|\w+))?"
_UNIT = re.compile(rf"\(({_FACTOR}(?:/{_FACTOR})*)\)")


def meaning(scenario: BaseModel, key: str) -> tuple[str, str]:
    """Its description, which may be empty, and its units."""
    if hasattr(type(scenario), "web") and (found := _in_a_web(scenario, key)):
        return found[0], _udunits(found[1])
    description = _description(scenario, key)
    units = _UNIT.search(description)
    return description, _udunits(units[1]) if units else "1"


def _in_a_web(scenario: Any, key: str) -> tuple[str, str] | None:
    # Imported late: a trait scenario needs none of the table readers.
    from traitcomm._scenario.species.columns import SPECIES_VALUES

    try:
        section, *rest = scenario._path(key)
    except ValueError:
        return None  # A sweep's checks say what is wrong with it.
    if section not in ("species", "gears", "physiology") or not rest:
        return None
    if section == "species" and rest[1:2] == ["interaction"]:
        return "Interaction", "1"
    if "effort" in (rest[-1].casefold(), rest[0].casefold()):
        return "Fishing effort", "1/year"
    if (column := SPECIES_VALUES.get(rest[-1])) is None:
        return None
    return column.long_name, column.units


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


def _udunits(units: str) -> str:
    """`1/m³/year` becomes `m-3 year-1`. A power that is another key stays as its name."""
    for written, plain in (("−", "-"), ("³", "3"), ("°C", "degC"), ("λ", "lambda")):
        units = units.replace(written, plain)
    above, *below = units.split("/")
    factors = [] if above == "1" and below else [above]
    for factor in below:
        name, _, power = factor.partition("^")
        power = f"^-{power}" if power else "-3" if name == "m3" else "-1"
        factors.append(name.removesuffix("3") + power)
    return " ".join(factors)
