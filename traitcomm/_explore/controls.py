"""What the sliders of a scenario are, and which keys each one sets. They set only numbers."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from traitcomm._biology.selectivity import TRAWL_RELATIVE_SIZE
from traitcomm._errors import InputError
from traitcomm._model.rows import Rows
from traitcomm._scenario.keys import is_section, join_key
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.series import parse_series
from traitcomm._scenario.species import SpeciesScenario
from traitcomm._scenario.species.columns import BIOLOGY, FISHING, HANDLING, UNLIMITED
from traitcomm._scenario.traits import TraitScenario

Changes = dict[str, float]
# A species' sliders, and the factor that each reaches to either side.
_SPECIES_REACH = {
    "R_max": 100, "erepro": 100, "h": 3, "gamma": 10, "ks": 3, "beta": 10, "sigma": 2, "z0": 10,
    "w_mat": 3,
}  # fmt: skip
_DEGREES = 8.0


class Span(NamedTuple):
    low: float
    high: float
    is_log: bool = False
    is_whole: bool = False

    @classmethod
    def about(cls, value: float, factor: float) -> "Span":
        return cls(value / factor, value * factor, True) if value > 0 else cls(0, 1)


@dataclass(frozen=True)
class Key:
    """A slider that sets one key."""

    label: str
    span: Span
    key: str
    unset: float | None = None  # what it shows while the scenario has no such value
    new_gear: str | None = None  # a gear that the scenario lacks, and gains by this

    def read(self, scenario: Scenario) -> float | None:
        try:
            value = held_value(scenario, self.key)
        except InputError:  # Its gear or group is not there.
            value = None
        return self.unset if value is None else value

    def changes(self, scenario: Scenario, value: float) -> Changes:
        needed = {}
        if self.new_gear and self.new_gear not in scenario.efforts:
            needed[scenario.effort_key(self.new_gear)] = 0.0
        is_whole = self.span.is_whole and value == round(value)
        return needed | {self.key: round(value) if is_whole else value}


@dataclass(frozen=True)
class Factor:
    """A slider that multiplies several keys, each given with its first value and a power."""

    label: str
    span: Span
    keys: tuple[tuple[str, float, float], ...]

    def read(self, scenario: Scenario) -> float:
        return statistics.median_low(
            (now / first) ** (1 / power) for _, now, first, power in self._values(scenario)
        )

    def changes(self, scenario: Scenario, value: float) -> Changes:
        if not value > 0:
            raise InputError(f"{self.label}: must be above 0, not {value:g}.")
        ratio = np.float64(value / self.read(scenario))
        with np.errstate(over="ignore"):
            scaled = {key: now * ratio**power for key, now, _, power in self._values(scenario)}
        if max(scaled.values()) >= UNLIMITED:
            raise InputError(f"{self.label}: {value:g} is too large.")
        return {key: float(f"{x:.12g}") for key, x in scaled.items()}

    def _values(self, scenario: Scenario) -> Iterator[tuple[str, float, float, float]]:
        for key, first, power in self.keys:
            yield key, scenario.value(key) or first, first, power


Control = Key | Factor


def held_value(scenario: Scenario, key: str) -> float | None:
    """The number at a key. Of a table by year, it is the one that a steady state holds."""
    value = scenario.value(key, derived=True)
    if isinstance(value, dict) and not is_section({str(year): 0 for year in value}):
        line = scenario._timeline
        end = Rows(line, np.array([line.steps]), scenario.forcing.interpolation)
        series = parse_series({str(year): x for year, x in value.items()})
        return float((end.effort if key.casefold().endswith("effort") else end.forcing)(series)[0])
    if value is not None and (isinstance(value, bool) or not isinstance(value, int | float)):
        hint = ", but a list: name one entry, as in KEY.0" * isinstance(value, list)
        raise InputError(f"{key}: can have no slider, since it is not a number{hint}.")
    return value


def added_control(scenario: Scenario, text: str) -> Key:
    """From `KEY`, or `KEY=LOW:HIGH`."""
    key, _, ends = (part.strip() for part in text.rpartition("="))
    if not key:
        key, ends = text.strip(), ""
    value = held_value(scenario, key)
    is_whole = isinstance(value, int)
    if ends:
        try:
            low, high = map(float, ends.split(":"))
        except ValueError:
            low = high = math.nan
        if not -UNLIMITED < low < high < UNLIMITED:
            raise InputError(f"{text}: write KEY or KEY=LOW:HIGH, as in physiology.f0=0.3:0.9.")
        return Key(key, Span(low, high, low > 0 and high >= 20 * low, is_whole), key)
    if value is None or value >= UNLIMITED:
        raise InputError(f"{key}: has no value to start from. Give a range: {key}=LOW:HIGH.")
    low, high = sorted((value / 2, value * 2)) if value else (0, 10 if is_whole else 1)
    return Key(key, Span(math.ceil(low) if is_whole else low, high, False, is_whole), key)


def standard_controls(scenario: Scenario) -> list[Control]:
    if isinstance(scenario, SpeciesScenario):
        return [*_of_web(scenario), *_temperatures(scenario)]
    assert isinstance(scenario, TraitScenario)
    return [*_of_traits(scenario), *_temperatures(scenario)]


def species_controls(scenario: Scenario, name: str | None) -> list[Control]:
    if name is None or not isinstance(scenario, SpeciesScenario):
        return []
    controls: list[Control] = []
    for column, reach in _SPECIES_REACH.items():
        key, about = join_key(("species", name, column)), BIOLOGY[column]
        if (value := held_value(scenario, key)) is not None and value < UNLIMITED:
            span = Span.about(value, reach)
            if column == "erepro":
                span = span._replace(high=max(value, min(span.high, 1)))
            controls.append(Key(f"{column}: {about.long_name}", span, key))
    for gear, caught in scenario.web.gears.items():
        if name in caught:
            key = join_key(("gears", gear, name, "catchability"))
            span = Span(0, 3 * caught[name]["catchability"] or 1)
            controls.append(Key(f"{gear}: catchability", span, key))
    return controls


def _effort(scenario: Scenario, gear: str, most: float) -> Key:
    key = scenario.effort_key(gear)
    span = Span(0, max(most, 3 * (held_value(scenario, key) or 0)))
    return Key(f"{gear}: effort", span, key)


def _of_traits(scenario: TraitScenario) -> Iterator[Control]:
    share = "trawl: size ÷ W∞", Span(0.001, 1, True)
    if not scenario.gears:
        yield Key("trawl: effort", Span(0, 3), "gears.trawl.effort", 0.0, "trawl")
        yield Key(*share, "gears.trawl.relative_size", TRAWL_RELATIVE_SIZE, "trawl")
    for name, gear in scenario.gears.items():
        yield _effort(scenario, name, 3)
        if gear.size:
            yield Key(
                f"{name}: size (g)", Span.about(gear.size, 30), join_key(("gears", name, "size"))
            )
        elif not gear.table:
            key = join_key(("gears", name, "relative_size"))
            yield Key(f"{name}: size ÷ W∞", share[1], key, TRAWL_RELATIVE_SIZE)
    if k_rmax := scenario.community.k_rmax:
        yield Key("K_Rmax", Span.about(k_rmax, 100), "community.k_rmax")
    else:
        values = enumerate(scenario.community.r_max or ())
        yield from _all_r_max({f"community.r_max.{place}": value for place, value in values})


def _of_web(scenario: SpeciesScenario) -> Iterator[Control]:
    web = scenario.web
    for gear, caught in web.gears.items():
        yield _effort(scenario, gear, 2)
        # Lengths and weights move together, by each species' own length-weight relation.
        sizes = tuple(
            (join_key(("gears", gear, name, column)), value, power)
            for name, row in caught.items()
            for column, value in row.items()
            if FISHING[column].units in ("cm", "g") and column not in HANDLING and value
            for power in [1 if FISHING[column].units == "cm" else web.species[name]["b"]]
        )
        if sizes:
            yield Factor(f"{gear}: length caught (×)", Span.about(1, 3), sizes)
    limits = {name: values.get("R_max", UNLIMITED) for name, values in web.species.items()}
    yield from _all_r_max({join_key(("species", name, "R_max")): x for name, x in limits.items()})


def _all_r_max(values: Changes) -> Iterator[Control]:
    if keys := tuple((key, value, 1.0) for key, value in values.items() if 0 < value < UNLIMITED):
        yield Factor("K_Rmax: all R_max (×)", Span.about(1, 100), keys)


def _temperatures(scenario: Scenario) -> Iterator[Control]:
    realms, usual = scenario.forcing.realms or {}, scenario.forcing.reference_temperature
    keys = {f"{x}: temperature": join_key(("forcing", "realms", x, "temperature")) for x in realms}
    for label, key in (keys or {"Temperature": "forcing.temperature"}).items():
        now = held_value(scenario, key)
        middle = round(usual if now is None else now)
        yield Key(f"{label} (°C)", Span(max(middle - _DEGREES, -2), middle + _DEGREES), key, usual)
