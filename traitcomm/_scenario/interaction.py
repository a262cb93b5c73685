"""Who eats whom among the groups of a trait-based community: a matrix, or a rule to draw one."""

from typing import Annotated, Any, Self

from pydantic import Field, PlainSerializer, PlainValidator, TypeAdapter, model_validator

from traitcomm._scenario.strict import BadKey, NonNegative, Share, Strict


class RandomInteraction(Strict):
    seed: int = Field(ge=0, description="The same seed draws the same web. Default: required")
    low: NonNegative = Field(0.0, description="Entries are uniform from this…")
    high: NonNegative = Field(2.0, description="…to this, so their mean is 1 by default")
    connectance: Share = Field(1.0, description="Chance that a link is there; the others are 0")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.low > self.high:
            raise BadKey("low", f"must not exceed high = {self.high:g}")
        return self


Rows = tuple[tuple[NonNegative, ...], ...]


def _checked(given: Any) -> Rows | RandomInteraction:
    """Chosen by hand, so that a mistake is reported for the form that was meant alone."""
    if isinstance(given, dict):
        return RandomInteraction.model_validate(given)
    if not isinstance(given, tuple):
        raise ValueError(
            f"must be a list of rows, or a table such as {{ seed = 1 }}, not {given!r:.60}"
        )
    return TypeAdapter(Rows, config=Strict.model_config).validate_python(given)


def _stored(value: Any) -> Any:
    return value.model_dump() if isinstance(value, RandomInteraction) else list(map(list, value))


Interaction = Annotated[
    Rows | RandomInteraction, PlainValidator(_checked), PlainSerializer(_stored)
]
