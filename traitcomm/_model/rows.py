"""The rows of a schedule: where they begin, and the mean of a series over each one's steps."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._errors import InputError
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._scenario.series import YearlyValue
from traitcomm._scenario.timeline import Timeline

ON_STEP = 1e-6


@dataclass(frozen=True)
class Rows:
    timeline: Timeline
    first_step: IntArray  # rising from 0
    interpolation: str  # of forcing

    @classmethod
    def over(
        cls,
        timeline: Timeline,
        jumps: Iterable[FloatArray],
        forced: list[FloatArray],
        interpolation: str,
    ) -> Self:
        """`jumps` and `forced` are years at which something changes; the first never ramp."""
        at = _in_steps(np.concatenate([np.zeros(0), *jumps, *forced]), timeline)
        at = at[(at > 0) & (at <= timeline.steps)]
        firsts = [np.zeros(1), np.floor(at), np.ceil(at)]
        if interpolation == "linear" and forced:
            ramp = _in_steps(np.concatenate(forced), timeline).clip(0, timeline.steps + 1)
            check_size(int(np.ptp(ramp)), 20)
            firsts.append(np.arange(np.floor(ramp.min()), np.ceil(ramp.max())))
        return cls(timeline, np.unique(np.concatenate(firsts)).astype(np.int64), interpolation)

    @property
    def size(self) -> int:
        return self.first_step.size

    def time(self, row: int) -> float:
        return self.timeline.start + self.first_step[row] * self.timeline.dt

    def forcing(self, series: YearlyValue) -> FloatArray:
        if not isinstance(series, dict):
            return np.full(self.size, series)
        return self.means(years_of(series), _values_of(series))

    def effort(self, series: YearlyValue) -> FloatArray:
        """It always holds, and is 0 until its table starts."""
        if not isinstance(series, dict):
            return np.full(self.size, series)
        return self._of_staircase(years_of(series), np.append(0.0, _values_of(series)))

    def means(self, years: FloatArray, values: FloatArray) -> FloatArray:
        """Of values along their first axis. The first and last hold before and after them."""
        if self.interpolation == "sample":
            passed = np.searchsorted(_in_steps(years, self.timeline), self.first_step, side="right")
            return values[np.maximum(passed - 1, 0)]
        if self.interpolation == "linear" and years.size > 1:
            return self._of_ramps(years, values)
        return self._of_staircase(years, np.concatenate((values[:1], values)))

    def _of_staircase(self, years: FloatArray, levels: FloatArray) -> FloatArray:
        starts = _in_steps(years, self.timeline)
        means = levels[np.searchsorted(starts, self.first_step, side="right")]
        entry, row = self._within_steps(starts)
        rises = levels[entry + 1] - levels[entry]
        np.add.at(means, row, (rises.T * (1 - starts[entry] % 1)).T)
        return means

    def _of_ramps(self, years: FloatArray, values: FloatArray) -> FloatArray:
        """The value in the middle of the step, and what each bend within the step adds."""
        knots, level = _in_steps(years, self.timeline), np.zeros_like(values[:1])
        slopes = (np.diff(values, axis=0).T / np.maximum(np.diff(knots), ON_STEP)).T
        slopes, middles = np.concatenate((level, slopes, level)), self.first_step + 0.5
        passed = np.searchsorted(knots, middles, side="right")
        last = np.maximum(passed - 1, 0)
        means = values[last] + (slopes[passed].T * (middles - knots[last])).T
        entry, row = self._within_steps(knots)
        bends, from_edge = slopes[entry + 1] - slopes[entry], 0.5 - abs(knots[entry] % 1 - 0.5)
        np.add.at(means, row, (bends.T * from_edge**2 / 2).T)
        return means

    def _within_steps(self, starts: FloatArray) -> tuple[IntArray, IntArray]:
        """The entries that fall inside the first step of a row, and those rows."""
        row = np.searchsorted(self.first_step, np.floor(starts)).clip(max=self.size - 1)
        entry = np.flatnonzero((starts % 1 > 0) & (self.first_step[row] == np.floor(starts)))
        return entry, row[entry]


def years_of(series: dict[float, float]) -> FloatArray:
    return np.fromiter(series, float, len(series))


def check_size(rows: int, columns: int) -> None:
    if 8 * rows * columns > MAX_OUTPUT_BYTES / 10:
        raise InputError(
            f"run.years: {rows:,} changes of forcing or noise are too many to hold. Shorten the "
            "run, or use fewer groups, cells or steps."
        )


def _values_of(series: dict[float, float]) -> FloatArray:
    return np.fromiter(series.values(), float, len(series))


def _in_steps(years: FloatArray, timeline: Timeline) -> FloatArray:
    steps = (years - timeline.start) / timeline.dt
    return np.where(np.abs(steps - np.rint(steps)) < ON_STEP, np.rint(steps), steps)
