"""A viability file made ready to run: its life cycle derived, and all that rests on it checked."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, warn
from traitcomm._scenario.strict import KeyPath
from traitcomm.population._viability.environment import Weather
from traitcomm.population._viability.genetics import NEUTRAL_LOCI, Genetics
from traitcomm.population._viability.life_cycle import LifeCycle, Mating
from traitcomm.population._viability.matrix import (
    female_growth,
    generation_time,
    log_ages,
    log_daughters,
)
from traitcomm.population._viability.schema import Density, Numbers, Simulation, Viability
from traitcomm.population._viability.two_sex import TwoSexes

MAX_STEPS = 100_000
MAX_STATE_VALUES = 100_000_000
MAX_DRAWS = 10**11
_SEXES = ("initial_females", "initial_males")


@dataclass(frozen=True)
class Plan:
    """What every replicate shares. Parts that are switched off are None."""

    cycle: LifeCycle
    mating: Mating | None
    simulation: Simulation
    weather: Weather | None
    density: Density | None
    genetics: Genetics | None
    start: FloatArray
    steps: int
    log_r0: float
    generations_a_step: float

    @property
    def values_a_replicate(self) -> int:
        return self.start.size + (self.genetics.loci + NEUTRAL_LOCI if self.genetics else 0)


def life_cycle_of(spec: Viability, origin: Callable[[KeyPath], str]) -> LifeCycle:
    if spec.life_cycle is not None:
        if spec.mating is None and any(k.startswith("male") and v for k, v in spec.life_cycle):
            message = "life_cycle: the rates of males are not used without a [mating] table."
            warn(f"{origin(('life_cycle',))}: {message}")
        return spec.life_cycle
    source = spec.stock or spec.community
    assert source is not None
    with _blaming("stock" if spec.stock else "community", origin):
        return source.derive()


def plan_of(spec: Viability, cycle: LifeCycle, origin: Callable[[KeyPath], str]) -> Plan | None:
    """None if the file asks for no simulation."""
    simulation, mating = spec.simulation, spec.mating
    if simulation is None:
        return None
    sexes = 2 if mating else 1
    weather = None
    if spec.environment and spec.environment.enabled:
        with _blaming("environment", origin):
            weather = Weather(spec.environment, cycle.survivals[:sexes])
    two_sexes = TwoSexes(cycle, mating) if mating else None
    share = cycle.female_share
    growth = two_sexes.growth(share) if two_sexes else female_growth(cycle)
    with _blaming("simulation", origin):
        given = (simulation.initial_females, simulation.initial_males or simulation.initial_females)
        plan = Plan(
            cycle,
            mating,
            simulation,
            weather,
            spec.density if spec.density and spec.density.enabled else None,
            spec.genetics if spec.genetics and spec.genetics.enabled else None,
            np.array([_start(given[sex], sex, cycle, growth) for sex in range(sexes)]),
            _steps(simulation.years, cycle.class_years),
            two_sexes.log_births(share, 0.0) if two_sexes else log_daughters(cycle, 0.0),
            float(np.nan_to_num(cycle.class_years / generation_time(cycle))),
        )
        _check_size(plan)
    return plan


@contextmanager
def _blaming(section: str, origin: Callable[[KeyPath], str]) -> Iterator[None]:
    """Put the file and section before an error that reads "key: cause" or "cause"."""
    try:
        yield
    except InputError as error:
        key = str(error).partition(": ")[0]
        joint = "." if key.isidentifier() else ": "
        raise InputError(f"{origin((section, key))}: {section}{joint}{error}") from None


def _steps(years: float, class_years: float) -> int:
    steps = round(years / class_years)
    if steps > MAX_STEPS:
        raise InputError(f"years: {steps:,} steps are more than the limit of {MAX_STEPS:,}.")
    if abs(steps * class_years - years) > 1e-4 * years:
        raise InputError(f"years: must be a whole number of steps of {class_years:g} years.")
    return steps


def _start(given: Numbers, sex: int, cycle: LifeCycle, growth: float) -> FloatArray:
    if isinstance(given, tuple):
        if len(given) != cycle.classes:
            raise InputError(
                f"{_SEXES[sex]}: needs an entry for each of the {cycle.classes} classes, not "
                f"{len(given)}; or give one total."
            )
        return np.array(given, dtype=float)
    survivals = np.append(1, cycle.survivals[sex, 1:])
    # Where nothing is renewed there is no stable distribution, so survivorship stands in.
    log_numbers = log_ages(survivals, np.log(growth) if growth > survivals[-1] else 1e-9)
    shares = np.exp(log_numbers - np.logaddexp.reduce(log_numbers))
    # Rounding the running sum keeps the total, and keeps some of the thinly spread old classes.
    running = np.cumsum(shares)
    return np.diff(np.rint(given * running / running[-1]), prepend=0)


def _check_size(plan: Plan) -> None:
    values = plan.simulation.replicates * max(plan.values_a_replicate, 4)
    for found, limit, what in (
        (values, MAX_STATE_VALUES, "replicates × (classes × sexes + loci)"),
        (values * plan.steps, MAX_DRAWS, "replicates × (classes × sexes + loci) × steps"),
    ):
        if found > limit:
            raise InputError(f"replicates: {what} is {found:.3g}, and the limit is {limit:.0e}.")
