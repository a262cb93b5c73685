"""Sections that trait and species scenarios share."""

from typing import Annotated, Literal

from pydantic import Field

from traitcomm._scenario.initial import Start
from traitcomm._scenario.series import CapacitySeries, Temperature, TemperatureSeries
from traitcomm._scenario.strict import NonNegative, Positive, Strict

Expansion = Annotated[float, Field(ge=1e-5, le=10)]


class GridSection(Strict):
    scheme: Literal["upwind", "second_order"] = Field(
        "upwind", description="The book's first-order scheme, or the second-order one"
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


class Forcing(Strict):
    temperature: TemperatureSeries | None = Field(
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
    resource_capacity: CapacitySeries = Field(
        1.0, description="Factor on the resource's capacity: a number, a table of years, or a file"
    )


class Noise(Strict):
    sigma: float = Field(
        0.0, ge=0, le=10, description="Standard deviation of yearly ln recruitment; 0 is no noise"
    )
    autocorrelation: float = Field(
        0.0, gt=-1, lt=1, description="Correlation of one year's deviation with the next"
    )
    seed: int = Field(0, ge=0, description="Seed of the random numbers")
    replicate: int = Field(0, ge=0, description="Which of the seed's independent series to use")
