"""A resource spectrum that is forced through time."""

from typing import Literal, Self

from pydantic import Field, model_validator

from traitcomm._scenario.climate.source import Carbon, Kappa, Lambda
from traitcomm._scenario.climate.spectra import Spectra
from traitcomm._scenario.series import YearlyValue
from traitcomm._scenario.strict import BadKey, Positive, Strict

_STEEPEST = 10


class CarbonClass(Strict):
    amount: Carbon
    w_min: Positive
    w_max: Positive

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.w_max <= self.w_min:
            raise BadKey("w_max", f"must exceed w_min = {self.w_min:g} g")
        if min(self.amount.values() if isinstance(self.amount, dict) else [self.amount]) == 0:
            raise BadKey("amount", "must be above 0 at all times, since its logarithm is taken")
        return self


class Plankton(Strict):
    table: Spectra | None = Field(
        None, description="A file with a row for each time and a column for each weight (g)"
    )
    values: Literal["log10_number", "number", "log10_density", "density"] = Field(
        "log10_number", description="What the table holds, in a cell (1/m³) or by weight (1/m³/g)"
    )
    kappa: Kappa | None = Field(
        None, description="κ of the spectrum κ w^−λ, as a series. Default: the resource's"
    )
    exponent: Lambda | None = Field(
        None, alias="lambda", description="λ, as a series. Default: the resource's"
    )
    carbon: dict[str, CarbonClass] | None = Field(
        None, description="Size classes by name, each with `amount` (mol/m³), `w_min`, `w_max` (g)"
    )
    volume: Positive = Field(
        1.0, description="Factor on the spectrum: the m³ of sea that the model's amounts are for"
    )
    grazed: bool = Field(
        False, description="Take the spectrum as the resource's capacity, which fish can deplete"
    )

    @property
    def series(self) -> list[YearlyValue | None]:
        """Of a table, only the times mean anything."""
        times = dict.fromkeys(self.table.years, 1.0) if self.table else None
        amounts = (each.amount for each in (self.carbon or {}).values())
        return [times, self.kappa, self.exponent, *amounts]

    @model_validator(mode="after")
    def _check(self) -> Self:
        power_law = self.kappa is not None or self.exponent is not None
        if (self.table is not None) + power_law + (self.carbon is not None) != 1:
            raise BadKey((), "give one of these: table; kappa and lambda; or carbon")
        if self.table is None and self.values != "log10_number":
            raise BadKey("values", "applies to a table alone")
        centres = {each.w_min * each.w_max for each in (self.carbon or {}).values()}
        if self.carbon is not None and len(centres) < 2:
            raise BadKey("carbon", "needs classes of two sizes or more, to draw a line through")
        slopes = self.exponent.values() if isinstance(self.exponent, dict) else [self.exponent or 0]
        if max(slopes) > _STEEPEST:
            raise BadKey("lambda", f"must be at most {_STEEPEST}, not {max(slopes):g}")
        return self
