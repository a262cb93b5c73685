"""The observed series, matched to a model's groups and years, and the model's values for them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology.selectivity import knife_edge
from traitcomm._errors import InputError, suggest, warn
from traitcomm._files.names import find_name, loose
from traitcomm._model.model import Model
from traitcomm._results.reopen import weight_label
from traitcomm._scenario.fit import TAKEN, FitSection, Observations, ObservedSeries
from traitcomm._scenario.timeline import Timeline
from traitcomm._solve.stepping import Record

TOTAL = "total"
_GRAMS = {"g": 1.0, "kg": 1e3, "t": 1e6, "kt": 1e9, "Mt": 1e12}
_SPELLINGS = {
    "g": "g|grams?",
    "kg": "kg|kilograms?",
    "t": "t|tonnes?|metrictons?",
    "kt": "kt|kilotonnes?|(1000|000|thousand)(t|tonnes)",
    "Mt": "megatonnes?|million(t|tonnes)",
}


@dataclass(frozen=True)
class Series:
    name: str
    quantity: str
    group: str
    position: int | None  # of the group; None for the sum of all
    unit: str  # "1" for an index of unknown scale
    cutoff: float
    values: dict[int, float]


class History:
    """Arrays are (series, year), with NaN for a gap. Logarithms are of each series' own unit."""

    def __init__(self, where: str, section: FitSection, model: Model, timeline: Timeline) -> None:
        self.series = [
            series
            for name, table in section.observations.items()
            for series in _matched(f"{where}.observations.{name}", name, table, model, timeline)
        ]
        observed = sorted({year for series in self.series for year in series.values})
        self.years = np.arange(observed[0], observed[-1] + 1)
        self.values = np.array(
            [
                [series.values.get(year, np.nan) for year in self.years.tolist()]
                for series in self.series
            ]
        )
        self.relative = np.array([series.unit == "1" for series in self.series])
        self.held_out = self.years > self.years[-1] - section.holdout
        self.used = ~np.isnan(self.values) & ~self.held_out
        for series, count in zip(self.series, self.used.sum(axis=1), strict=True):
            if count <= (series.unit == "1"):
                cause = "an index needs two years" if count else "every year is held out"
                raise InputError(f"{where}: {series.name}: nothing is left to fit, as {cause}.")
        self._logs = np.log(self.values[self.used])

    def misses(self, logs: FloatArray) -> FloatArray:
        """Log of observed over modelled, for the values that are fitted, series after series."""
        return self._logs - logs[..., self.used]

    def modelled(self, model: Model, record: Record, start: float) -> FloatArray:
        """From yearly saves: a stock at the start of its year, and a catch during it."""
        saves, grid, found = self.years - round(start), model.grid, []
        for series in self.series:
            groups = slice(None) if series.position is None else [series.position]
            if series.quantity in TAKEN:
                by_save = record[recorded(series, model)][1:, groups].sum(axis=1)
            else:
                counted = grid.w * grid.dw * _counted(model, series.cutoff)
                mature = model.groups.maturity[groups] if series.quantity == "ssb" else 1.0
                by_save = (record["abundance"][:, groups] * (counted * mature)).sum(axis=(1, 2))
            # A stock may be seen at the run's last moment, which starts no year of catch.
            found.append(np.append(by_save, np.nan)[saves] / _GRAMS.get(series.unit, 1.0))
        return np.array(found)


def recorded(series: Series, model: Model) -> str:
    """The name in a record that the series comes from. With no discards, all is landed."""
    if series.quantity not in TAKEN:
        return "abundance"
    return "catch" if model.landed_share is None else series.quantity


def _counted(model: Model, cutoff: float) -> FloatArray:
    grid = model.grid
    return knife_edge(grid.w / (cutoff or grid.edges[0] / 2), grid.averaging_width)


def _matched(
    where: str, name: str, table: Observations, model: Model, timeline: Timeline
) -> Iterator[Series]:
    labels = list(model.groups.names or map(weight_label, model.groups.w_inf))
    known: dict[str, int | None] = {label: at for at, label in enumerate(labels)}
    if not model.groups.names:
        known |= {str(at): at for at in range(len(labels))}
    known[find_name(TOTAL, known) or TOTAL] = known.get(find_name(TOTAL, known) or "")

    def position(group: str, place: str) -> int | None:
        if (found := find_name(group, known)) is None:
            raise InputError(f'{place}: there is no group "{group[:60]}". {suggest(group, known)}')
        return known[found]

    def among(groups: object, key: str) -> list[int | None]:
        named = groups if isinstance(groups, tuple | dict) else ()
        return [position(group, f"{where}.{key}") for group in named]

    chosen, indices = among(table.groups, "groups"), among(table.relative, "relative")
    by_group = table.cutoff if isinstance(table.cutoff, dict) else {}
    cutoffs = dict(zip(among(by_group, "cutoff"), by_group.values(), strict=True))
    seen: list[int | None] = []
    for given in table.file:
        place = f"{where}: {given.place}" if given.place else where
        at = position(given.group, place)
        if at in seen:
            raise InputError(f'{place}: "{given.group}" is there twice.')
        if chosen and at not in chosen:
            continue
        seen.append(at)
        group = TOTAL if at is None else labels[at]
        _check_years(place, given, table.quantity, timeline)
        unit = "1" if table.relative is True or at in indices else _unit(place, table, given)
        cutoff = cutoffs.get(at, 0.0) if isinstance(table.cutoff, dict) else table.cutoff
        largest = model.groups.w_inf.max() if at is None else model.groups.w_inf[at]
        if cutoff >= largest:
            raise InputError(f"{where}.cutoff: {cutoff:g} g is more than {group} ever weighs.")
        values = dict(zip(given.years, given.values, strict=True))
        yield Series(f"{name}: {group}", table.quantity, group, at, unit, cutoff, values)
    for group, at in zip(table.groups or (), chosen, strict=True):
        if at not in seen:
            raise InputError(f"{where}.groups: the table has no values for {group}.")
    if None in seen and len(seen) > len(labels):
        warn(f"{where}: the total is fitted beside its parts. Leave it out if it is their sum.")


def _check_years(place: str, given: ObservedSeries, quantity: str, timeline: Timeline) -> None:
    start, end = timeline.start, timeline.start + timeline.years
    last = end - (quantity in TAKEN)
    if outside := [year for year in given.years if not start <= year <= last + 1e-9]:
        years = str(outside[0]) + f" (and {len(outside) - 1} more)" * (len(outside) > 1)
        raise InputError(
            f"{place}: the year {years} of {given.group} is outside the run, which has its "
            f"{quantity} from {start:g} to {last:g}. Set run.start and run.years, or delete it."
        )


def _unit(place: str, table: Observations, given: ObservedSeries) -> str:
    units = {_known_unit(place, text) for text in (table.unit, given.unit) if text}
    if len(units) > 1:
        raise InputError(f'{place}: is in "{given.unit}", but the scenario says "{table.unit}".')
    return units.pop() if units else "g"


def _known_unit(place: str, text: str) -> str:
    # "mt" is left out: it is a tonne to some, and a million to others.
    plain = re.sub(r"(per)?(year|yr)1?$", "", loose(text))
    for unit, spellings in _SPELLINGS.items():
        if text == unit or re.fullmatch(spellings, plain):
            return unit
    raise InputError(
        f'{place}: unknown unit "{text[:30]}". Choose from: {", ".join(_GRAMS)}; or set '
        "relative = true for an index."
    )
