"""What a series by year may stand for: the headings that name it, and the values it can take."""

import math
import re
from typing import NamedTuple

from traitcomm._files.names import folded

_ZERO_CELSIUS = 273.15


class Quantity(NamedTuple):
    name: str
    headings: str  # a pattern
    lowest: float = 0.0
    highest: float = math.inf

    def is_named_by(self, heading: str) -> bool:
        return bool(re.search(self.headings, folded(heading).replace("_", " ")))

    def fault(self, value: float) -> str | None:
        if self.lowest <= value <= self.highest:
            return None if value < 1e300 else f"must be finite, not {value:g}"
        if self is not TEMPERATURE:
            return f"must be at least {self.lowest:g}, not {value:g}"
        return (
            f"{value:g} is no temperature of water, which lies from {self.lowest:g} to "
            f"{self.highest:g} °C. Is it in other units, or a code for a missing value?"
        )


EFFORT = Quantity("effort", r"effort|fishing|^f(bar)?\b|努力")
QUOTA = Quantity("quota", r"quota|\btac\b|catch|landings|yield|漁獲")
CAPACITY = Quantity("factor on capacity", r"capacity|factor|resource|plankton|scal|multipl|relativ")
TEMPERATURE = Quantity(
    "temperature",
    r"temp|^t\b|\b(s[sb]t|bt|to[sb]|thetao|deg ?[cfk]|celsius|kelvin|fahrenheit)\b|°|温|темп",
    lowest=-8,
    highest=45,
)
_OTHERS = r"salin|\b(sal|sss|sos?|psu|ph|o2|depth|catch(es)?|landings|yield|ssb)\b|oxygen|塩分"
_ANYTHING = r"|values?|x|v\d|column \d+|0|mean|data"


def names_nothing(heading: str) -> bool:
    return bool(re.fullmatch(_ANYTHING, folded(heading)))


def names_another(heading: str, quantity: Quantity) -> bool:
    others = (Quantity("", _OTHERS), EFFORT, TEMPERATURE)
    return not quantity.is_named_by(heading) and any(one.is_named_by(heading) for one in others)


def names_an_anomaly(heading: str) -> bool:
    return bool(re.search(r"anom|delta|δ|change|deviation|偏差|平年差", folded(heading)))


def from_kelvin(values: list[float]) -> list[float] | None:
    """The values in °C, if they are all temperatures of water in kelvin."""
    celsius = [round(value - _ZERO_CELSIUS, 10) for value in values]
    return None if any(map(TEMPERATURE.fault, celsius)) else celsius
