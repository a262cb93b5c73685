"""A depth realm: its temperature, and who is in it."""

from typing import Annotated, Any

from pydantic import Field, PlainSerializer, PlainValidator

from traitcomm._scenario.climate.source import ForcedTemperature
from traitcomm._scenario.series import as_stored
from traitcomm._scenario.strict import Strict


def _share(given: Any) -> float | dict[float, float]:
    advice = 'must be from 0 to 1, or a table of weight = share, as in { "0.5" = 1, 100 = 0.2 }'
    shares = list(given.values()) if isinstance(given, dict) else [given]
    if not shares or not all(type(each) in (int, float) and 0 <= each <= 1 for each in shares):
        raise ValueError(advice)
    if not isinstance(given, dict):
        return float(given)
    try:
        by_weight = {float(weight): float(share) for weight, share in given.items()}
    except ValueError:
        raise ValueError(advice) from None
    if len(by_weight) < len(given) or not all(0 <= weight < 1e300 for weight in by_weight):
        raise ValueError("its weights must differ, and none may be negative")
    return dict(sorted(by_weight.items()))


_Share = Annotated[float | dict[float, float], PlainValidator(_share), PlainSerializer(as_stored)]


class Realm(Strict):
    temperature: ForcedTemperature = Field(description="Its temperature (°C), as a series")
    share: dict[str, _Share] = Field(
        default_factory=dict,
        description="By group, the share of time spent here: a number, or a table by weight (g). "
        "Default: an even part of what is left",
    )
    exposure: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(
        default_factory=dict, description="By group, a factor on the realm's effect. Default: 1"
    )
