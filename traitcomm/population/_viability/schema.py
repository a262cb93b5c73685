"""The viability file."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_serializer, model_validator

from traitcomm._scenario.strict import BadKey, Strict
from traitcomm._scenario.sweep import SweepSection
from traitcomm.population._viability.environment import Environment
from traitcomm.population._viability.from_community import CommunityCycle
from traitcomm.population._viability.from_stock import StockCycle
from traitcomm.population._viability.genetics import Genetics
from traitcomm.population._viability.life_cycle import LifeCycle, Mating

MAX_INITIAL = 10**15
Numbers = int | tuple[int, ...]


class Simulation(Strict):
    """The Monte Carlo. A single initial number is spread over the stable age distribution."""

    initial_females: Numbers = Field(description="a list by class, or a total")
    initial_males: Numbers | None = Field(None, description="default: as initial_females")
    years: float = Field(100.0, gt=0, le=1e9, description="length of the simulation (year)")
    replicates: int = Field(1000, ge=1, le=10**9)
    seed: int = Field(1, ge=0)
    demographic: bool = Field(True, description="chance in survival, births and sex")
    threshold: Annotated[float, Field(ge=0)] | None = Field(
        None, description="quasi-extinction: this many individuals or fewer"
    )

    @field_validator("initial_females", "initial_males", mode="before")
    @classmethod
    def _whole_numbers(cls, given: Any) -> Any:
        if given is None:
            return None
        numbers = given if isinstance(given, tuple) else (given,)
        for number in numbers:
            is_number = type(number) in (int, float) and 0 <= number <= MAX_INITIAL
            if not (is_number and number == int(number)):
                raise ValueError(
                    f"must be whole numbers from 0 to {MAX_INITIAL:.0e}, not {str(number)[:40]}"
                )
        if not any(numbers):
            raise ValueError("needs at least one individual, or there is nothing to simulate")
        return tuple(map(int, numbers)) if isinstance(given, tuple) else int(given)


class Density(Strict):
    """Density dependence, set so that a population that grows when rare settles at `capacity`."""

    enabled: bool = True
    form: Literal["beverton_holt", "ricker", "ceiling"] = "beverton_holt"
    capacity: float = Field(ge=1, le=1e15, description="individuals at the census")


class Sweep(SweepSection):
    """The lists, ranges and cases of a scenario's sweep. Its other options have no meaning here."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in (*sorted(self.model_fields_set - {"swept", "cases"}), *self.distributions):
            raise BadKey((key,), "a viability sweep takes only lists, ranges and cases")
        return self

    @model_serializer(mode="wrap")
    def _as_written(self, dump: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        return dump(self)["swept"] | ({"cases": self.cases} if self.cases else {})


class Viability(Strict):
    """A life cycle, written out or derived, and how to simulate it."""

    title: str = ""
    life_cycle: LifeCycle | None = None
    stock: StockCycle | None = None
    community: CommunityCycle | None = None
    mating: Mating | None = None
    environment: Environment | None = None
    density: Density | None = None
    genetics: Genetics | None = None
    simulation: Simulation | None = None
    sweep: Sweep | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        sources = [key for key in ("life_cycle", "stock", "community") if getattr(self, key)]
        if not sources:
            raise BadKey("life_cycle", "is required, unless [stock] or [community] gives one")
        if len(sources) > 1:
            raise BadKey(sources[1], f"cannot be given with [{sources[0]}]; choose one")
        if self.mating is None and self.simulation and self.simulation.initial_males:
            raise BadKey("simulation.initial_males", "needs a [mating] table")
        return self
