"""The [calibration] section: what was observed, and what may change to meet it."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainValidator

from traitcomm._errors import suggest
from traitcomm._files.names import find_name
from traitcomm._scenario.species.columns import OBSERVATION_TABLE
from traitcomm._scenario.species.rows import rows_from
from traitcomm._scenario.strict import NonNegative, Positive, Strict

FITTABLE = ("R_max", "kappa", "erepro", "h", "catchability")


def _fit(given: Any) -> tuple[str, ...]:
    words = given.split(",") if isinstance(given, str) else given
    if not isinstance(words, list | tuple):
        raise ValueError(f"must be a list from: {', '.join(FITTABLE)}")
    asked = {"R_max"}
    for word in map(str, words):
        name = find_name(word, FITTABLE)
        if name is None:
            raise ValueError(f'"{word[:60]}" cannot be fitted. {suggest(word, FITTABLE)}')
        asked.add(name)
    return tuple(name for name in FITTABLE if name in asked)


class Calibration(Strict):
    observations: Annotated[Any, PlainValidator(lambda x: rows_from(x, OBSERVATION_TABLE))] = Field(
        None, description="A table of observations. Default: those in the species table"
    )
    fit: Annotated[tuple[str, ...], BeforeValidator(_fit)] = Field(
        ("R_max",), description="What to fit. R_max always is"
    )
    tolerance: Positive = Field(0.05, description="Relative miss within which a target is met")
    reproduction_level: float = Field(
        0.5, gt=0, lt=1, description="Recruitment as a share of R_max, where erepro is fitted"
    )
    biomass_weight: NonNegative = Field(1.0, description="Weight of squared log misses in biomass")
    yield_weight: NonNegative = Field(1.0, description="Weight of those in yield")
    age_mat_weight: NonNegative = Field(1.0, description="Weight of those in age at maturity")
