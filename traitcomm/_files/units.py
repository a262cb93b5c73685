"""The units that forcing comes in, in their many spellings, and the way to the model's own."""

import re
from typing import Literal

from traitcomm._files.names import folded

Quantity = Literal["temperature", "carbon", "plain"]

GRAMS_PER_MOLE_OF_CARBON = 12.011
_TO_CELSIUS = {
    **dict.fromkeys(("c", "celsius", "centigrade"), (1.0, 0.0)),
    **dict.fromkeys(("k", "kelvin", "kelvins"), (1.0, -273.15)),
    **dict.fromkeys(("f", "fahrenheit"), (5 / 9, -160 / 9)),
}
_PREFIXES = {"k": 1e3, "": 1.0, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9}
_CARBON = re.compile(r"([kmuμn]?)(mol|g)(?:es?)?c?(?:/(m3|m2|l)|(m-3|m-2|l-1))")


def conversion(
    units: str, quantity: Quantity, thickness: float | None = None
) -> tuple[float, float]:
    """The factor and then the offset that give °C, or mol m-3 of carbon.

    An amount under a square metre is spread over `thickness` metres.
    """
    spelt = re.sub(r"[\s_.*^{}]", "", folded(units).replace("−", "-"))
    if quantity == "temperature":
        if found := _TO_CELSIUS.get(re.sub(r"^(degrees?|deg|°|o)", "", spelt)):
            return found
        raise ValueError(f'"{units}" is no unit of temperature, such as degC or K')
    if quantity == "plain":
        if spelt in ("", "1", "%", "percent"):
            return (1.0 if spelt in ("", "1") else 0.01), 0.0
        raise ValueError(f'"{units}" is not a pure number. To use it as it is, add units = "1"')
    if not (parts := _CARBON.fullmatch(spelt)):
        raise ValueError(f'"{units}" is no unit of carbon, such as mol m-3 or mg m-3')
    moles = _PREFIXES[parts[1]] / (GRAMS_PER_MOLE_OF_CARBON if parts[2] == "g" else 1)
    per = parts[3] or parts[4]
    if per.endswith("2") != (thickness is not None):
        raise ValueError(
            f'"{units}" is per square metre: add thickness, the metres of water that it is in'
            if thickness is None
            else f'"{units}" is not per square metre, so takes no thickness'
        )
    return moles * (1000 if per.startswith("l") else 1) / (thickness or 1), 0.0
