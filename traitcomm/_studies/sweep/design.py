"""A design: the axes of a sweep, and the scenario of each numbered member."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._errors import InputError
from traitcomm._results.variables import described
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.sweep import SweepSection
from traitcomm._scenario.sweep_values import Distribution, Range
from traitcomm._studies.sweep.kept import reserved_names
from traitcomm._studies.sweep.naming import key_coordinate, short_names
from traitcomm._studies.sweep.sampling import draw_samples, range_values, sample_count

MAX_MEMBERS = 1_000_000
MAX_AXES = 16
# Checks run on one thread before any member does. Numbers that are wrong are so at their ends.
_MOST_NUMBERS_CHECKED = 10
_MOST_OTHERS_CHECKED = 200
_REPLICATE_KEY = "noise.replicate"

Settings = dict[str, Any]


@dataclass(frozen=True)
class Axis:
    name: str
    size: int
    settings: Callable[[int], Settings]
    coordinates: dict[str, xr.Variable]
    telling: Sequence[int]  # positions that are enough to show a mistake in the input


@dataclass(frozen=True)
class Design:
    scenario: Scenario
    section: SweepSection
    base: Scenario  # the scenario without its sweep
    axes: tuple[Axis, ...]

    @functools.cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def settings(self, member: int) -> Settings:
        """The keys that one member changes. A case comes first, as it may add what is swept."""
        places = zip(self.axes, np.unravel_index(member, self.shape), strict=True)
        return {key: item for axis, at in places for key, item in axis.settings(int(at)).items()}

    def member(self, member: int) -> Scenario:
        try:
            return self.base.with_values(self.settings(member))
        except InputError as error:
            raise InputError(str(error).replace(" (override): ", ": ")) from None


def plan_design(scenario: Scenario) -> Design:
    section = scenario.sweep or SweepSection()
    _check_size(f"{scenario.name}: sweep", section)
    _check_set_once(f"{scenario.name}: sweep", section)
    base = scenario.with_values({"sweep": None})
    names = short_names(list(section.swept), reserved_names(section))
    axes = [_case_axis(section.cases)] if section.cases else []
    for key, given in section.swept.items():
        if not isinstance(given, Distribution):
            values = range_values(given) if isinstance(given, Range) else given
            axes.append(_axis(base, names[key], {key: values}, names))
    if section.distributions:
        axes.append(_sample_axis(base, section, names))
    if section.replicates:
        first = base.noise.replicate
        replicates = {_REPLICATE_KEY: range(first, first + section.replicates)}
        axes.append(_axis(base, "replicate", replicates, {_REPLICATE_KEY: "replicate"}))
    return Design(scenario, section, base, tuple(axes))


def _case_axis(cases: dict[str, Settings]) -> Axis:
    labels = described("case", np.array(list(cases), dtype=str), "case", "1")
    settings = list(cases.values())
    return Axis("case", len(cases), settings.__getitem__, {"case": labels}, range(len(cases)))


def _sample_axis(base: Scenario, section: SweepSection, names: dict[str, str]) -> Axis:
    axis = _axis(base, "sample", draw_samples(section), names)
    for key, given in section.distributions.items():
        axis.coordinates[names[key]].attrs["distribution"] = given.distribution
    points = described("sample", np.arange(axis.size), "point of the sample", "1")
    if section.indices:
        points.attrs["points_per_block"] = section.samples
    axis.coordinates["sample"] = points
    return axis


def _axis(base: Scenario, name: str, columns: dict[str, Any], names: dict[str, str]) -> Axis:
    size = len(next(iter(columns.values())))
    coordinates = {
        names[key]: key_coordinate(base, key, name, values) for key, values in columns.items()
    }
    telling: Sequence[int] = range(size)
    numeric = all(one.dtype.kind in "iuf" for one in coordinates.values())
    most = _MOST_NUMBERS_CHECKED if numeric else _MOST_OTHERS_CHECKED
    if name in ("sample", "replicate") or size > most:
        ends = (at for one in coordinates.values() for at in np.argsort(one.values)[[0, -1]])
        telling = sorted({0, min(1, size - 1), *map(int, ends)})
    return Axis(
        name, size, lambda at: {key: one[at] for key, one in columns.items()}, coordinates, telling
    )


def _check_size(where: str, section: SweepSection) -> None:
    """Counted before any value is made, so that a huge design costs nothing."""
    sizes = {"cases": len(section.cases)} if section.cases else {}
    for key, given in section.swept.items():
        if not isinstance(given, Distribution):
            sizes[key] = given.size if isinstance(given, Range) else len(given)
    if section.distributions:
        sizes["sample points"] = sample_count(section)
    if section.replicates:
        sizes["replicates"] = section.replicates
    if not sizes:
        raise InputError(
            f'{where}: nothing varies. Add a [sweep] table with a key such as "community.k_rmax" '
            "= [0.075, 0.25]; a key that is given one value later on is no longer swept."
        )
    if math.prod(sizes.values()) > MAX_MEMBERS:
        factors = " × ".join(f"{size:,} ({name})" for name, size in sizes.items())
        raise InputError(
            f"{where}: {factors} makes {math.prod(sizes.values()):,} members, over the limit of "
            f"{MAX_MEMBERS:,}. Use fewer values, keys or replicates, or draw a sample from "
            "distributions in place of a full grid."
        )
    if len(sizes) > MAX_AXES:
        raise InputError(
            f"{where}: has {len(sizes)} dimensions, over the limit of {MAX_AXES}. Set keys with "
            "one value outside [sweep], or draw a sample from distributions."
        )


def _check_set_once(where: str, section: SweepSection) -> None:
    swept = {key.casefold() for key in section.swept}
    if section.replicates and _REPLICATE_KEY in swept:
        raise InputError(f"{where}: give replicates or sweep {_REPLICATE_KEY}, not both.")
    for name, case in section.cases.items():
        for key in case:
            if key.casefold() in swept:
                raise InputError(f"{where}: {key}: is swept, so case {name!r} cannot set it.")
