"""Sections that trait and species scenarios share."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from traitcomm._errors import warn
from traitcomm._scenario.climate.plankton import Plankton
from traitcomm._scenario.climate.realm import Realm
from traitcomm._scenario.climate.source import ForcedCapacity, ForcedTemperature
from traitcomm._scenario.initial import Start
from traitcomm._scenario.series import Temperature, YearlyValue
from traitcomm._scenario.strict import BadKey, NonNegative, Positive, Strict

Expansion = Annotated[float, Field(ge=1e-5, le=10)]


class GridSection(Strict):
    scheme: Literal["upwind", "second_order"] = Field(
        "upwind", description="The book's first-order scheme, or the second-order one"
    )
    tolerance: float | None = Field(
        None, ge=1e-8, lt=1, description="Relative error for which to pick scheme, cells and step"
    )


class Run(Strict):
    start: float | None = Field(
        None, description="First time (year). Default: 0, or the first of any calendar years"
    )
    years: Positive | None = Field(
        None, description="Length of the run (year). Default: 200, or through any calendar years"
    )
    dt: Positive = Field(0.1, description="Time step (year)")
    save_every: Positive = Field(1.0, description="Time between saved states (year)")
    initial: Start | None = Field(
        None,
        description='A result file whose last state starts the run, or `"steady"` for the '
        "equilibrium under the first effort and forcing",
    )
    spin_up: NonNegative = Field(
        0.0, description="Time under the first effort and forcing before the run starts (year)"
    )
    spin_up_repeat: tuple[int, int] | None = Field(
        None, description="The first and last year of a stretch that the spin-up repeats instead"
    )

    @model_validator(mode="after")
    def _check_repeat(self) -> Self:
        if self.spin_up_repeat and self.spin_up_repeat[0] > self.spin_up_repeat[1]:
            raise BadKey("spin_up_repeat", "give the earlier year first")
        if self.spin_up_repeat and not self.spin_up:
            warn("run.spin_up_repeat: has no effect, since run.spin_up is 0.")
        return self


class Forcing(Strict):
    temperature: ForcedTemperature | None = Field(
        None, description="Temperature (°C): a number, a table of years, or a file"
    )
    reference_temperature: Temperature = Field(
        10.0, description="Where the rates are as given (°C)"
    )
    q10: Positive = Field(2.0, description="Factor on all four rates for 10 °C of warming")
    q10_intake: Positive | None = Field(None, description="Q10 of maximum intake alone")
    q10_clearance: Positive | None = Field(None, description="Q10 of clearance rate alone")
    q10_metabolism: Positive | None = Field(None, description="Q10 of metabolism alone")
    q10_mortality: Positive | None = Field(None, description="Q10 of background mortality alone")
    resource_capacity: ForcedCapacity = Field(
        1.0, description="Factor on the resource's capacity: a number, a table of years, or a file"
    )
    interpolation: Literal["hold", "linear", "sample"] = Field(
        "hold", description="How forcing goes from one value to the next"
    )
    response: Literal["q10", "thermal_range"] = Field(
        "q10", description="How rates depend on temperature"
    )
    range_acts_on: Literal["both", "feeding", "metabolism"] = Field(
        "both", description="The rates that a thermal range scales"
    )
    realms: dict[str, Realm] | None = Field(
        None, min_length=1, description="[Depth realms](climate.md#depth-realms) by name"
    )
    plankton: Plankton | None = Field(
        None, description="A [forced spectrum](climate.md#plankton) for the resource"
    )

    @property
    def series(self) -> tuple[YearlyValue | None, ...]:
        return tuple(series for _, series in self._keyed_series)

    @property
    def _keyed_series(self) -> list[tuple[str, YearlyValue | None]]:
        realms, plankton = self.realms or {}, self.plankton.series if self.plankton else ()
        return [
            ("forcing.temperature", self.temperature),
            ("forcing.resource_capacity", self.resource_capacity),
            *((f"forcing.realms.{name}", realm.temperature) for name, realm in realms.items()),
            *(("forcing.plankton", series) for series in plankton),
        ]

    @model_validator(mode="after")
    def _check_climate(self) -> Self:
        ranged = self.response == "thermal_range"
        if self.realms and self.temperature is not None:
            raise BadKey("temperature", "give this, or realms with temperatures of their own")
        if ranged and not self.realms and self.temperature is None:
            raise BadKey("response", '"thermal_range" needs forcing.temperature, or realms')
        if self.range_acts_on != "both" and not ranged:
            warn('forcing.range_acts_on: has no effect, since forcing.response is "q10".')
        if self.interpolation != "hold" and not any(isinstance(x, dict) for x in self.series):
            warn("forcing.interpolation: has no effect, since no forcing changes with time.")
        return self


class Noise(Strict):
    sigma: float = Field(
        0.0, ge=0, le=10, description="Standard deviation of yearly ln recruitment; 0 is no noise"
    )
    autocorrelation: float = Field(
        0.0, gt=-1, lt=1, description="Correlation of one year's deviation with the next"
    )
    seed: int = Field(0, ge=0, description="Seed of the random numbers")
    replicate: int = Field(0, ge=0, description="Which of the seed's independent series to use")
