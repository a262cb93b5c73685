"""A fishing gear of the trait model."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_serializer, model_validator

from traitcomm._arrays import FloatArray, Floats
from traitcomm._biology.harvesting import BALANCES
from traitcomm._biology.selectivity import SHAPES, TRAWL_RELATIVE_SIZE, TRAWL_STEEPNESS
from traitcomm._scenario.series import NonNegativeSeries
from traitcomm._scenario.size_tables import TableBySize
from traitcomm._scenario.strict import BadKey, Positive, Strict

_Bound = Annotated[float, Field(ge=0, allow_inf_nan=True)]


class Selection(Strict):
    """How a gear selects by weight, in a community or a single stock."""

    selectivity: Literal[*SHAPES] = Field(  # type: ignore[valid-type]
        "sigmoid", description="Shape of selection by weight"
    )
    size: Positive | None = Field(None, description="Weight at selection, for all groups (g)")
    relative_size: Positive | None = Field(
        None, description="Weight at selection as a share of W∞. Default: 0.05"
    )
    steepness: Positive = Field(TRAWL_STEEPNESS, description="Steepness of the sigmoid")
    width: Positive = Field(1.5, description="Width of the gillnet, in ln w")

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self.size is not None and self.relative_size is not None:
            raise BadKey("size", "give size or relative_size, not both")
        return self

    def weight(self, w_inf: Any) -> Any:
        return self.size or (self.relative_size or TRAWL_RELATIVE_SIZE) * w_inf

    def selected(self, z: Floats, cell_width: float = 0.0) -> FloatArray:
        """The share caught at z times the gear's `weight`."""
        return SHAPES[self.selectivity].select(z, self, cell_width)


class Gear(Selection):
    effort: NonNegativeSeries = Field(
        description="Fishing mortality at full selection (1/year): a number, a table of years, "
        "or a file"
    )
    w_inf_range: tuple[_Bound, _Bound] | None = Field(
        None, description="Catch only groups with low ≤ W∞ < high (g); high may be `inf`"
    )
    table: TableBySize = Field(None, description="A file of selectivity by weight, for any shape")
    min_landing_weight: Positive | None = Field(None, description="Smaller fish are discarded (g)")
    discard_share: float = Field(0.0, ge=0, le=1, description="Share of the rest that is discarded")
    discard_survival: float = Field(0.0, ge=0, le=1, description="Share of discards that survive")
    balance: Literal[*BALANCES] = Field(  # type: ignore[valid-type]
        "none", description="What fishing is in proportion to, by size and group"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.w_inf_range is not None and not self.w_inf_range[0] < self.w_inf_range[1]:
            raise BadKey("w_inf_range", "must be [low, high] with low below high")
        if self.table and (self.size or self.relative_size or self.selectivity != "sigmoid"):
            raise BadKey("table", "give a table, or a selectivity and its size, not both")
        return self

    @field_serializer("w_inf_range")
    def _finite_range(self, bounds: tuple[float, float] | None) -> Any:
        # JSON has no infinity.
        return bounds and [1e300 if math.isinf(bound) else bound for bound in bounds]
