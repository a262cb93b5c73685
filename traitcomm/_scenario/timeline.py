"""When a run starts, steps, saves and ends."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from traitcomm._limits import MAX_STEPS
from traitcomm._scenario.sections import Run
from traitcomm._scenario.series import YearlyValue
from traitcomm._scenario.strict import BadKey

DEFAULT_YEARS = 200.0
FIRST_CALENDAR_YEAR = 1000
_STEPS_A_YEAR = (
    12,
    16,
    20,
    24,
    52,
)  # for months, quarters and weeks, and the middles of the first two
_ROUNDING = 0.05  # of a step


@dataclass(frozen=True)
class Timeline:
    start: float
    years: float
    dt: float
    steps: int
    steps_per_save: int

    @property
    def saves(self) -> int:
        """Saved states, with the first and the last."""
        return -(-self.steps // self.steps_per_save) + 1


def plan_timeline(run: Run, series: Iterable[YearlyValue | None]) -> Timeline:
    """Tables of calendar years set the start and length that the run leaves open."""
    calendar = _calendar_years(series)
    start = min(calendar, default=0.0) if run.start is None else run.start
    years = run.years
    if years is None:
        end = math.floor(max(calendar, default=-1e300)) + 1
        years = end - start if end > start else DEFAULT_YEARS
        if run.start is None and calendar and years / run.dt <= MAX_STEPS:
            # A first time may be rounded, or fit no step: begin with the step that holds it.
            fitting = math.ceil(years / run.dt - _ROUNDING) * run.dt
            if not math.isclose(fitting, years, rel_tol=1e-9) and _divides(run.dt, 1):
                start, years = end - fitting, fitting
    for key, span in (("run.years", years), ("run.spin_up", run.spin_up)):
        if span / run.dt > MAX_STEPS:
            raise BadKey(
                key,
                f"{span:g} years in steps of {run.dt:g} are {span / run.dt:.3g} steps, over the "
                f"limit of {MAX_STEPS:,}. Shorten the run or raise run.dt",
            )
    if abs(start) > 1e9 * run.dt:
        raise BadKey("run.start", f"{start:g} is too far from 0 to count steps of {run.dt:g} from")
    steps = _whole_steps("years", years, run.dt)
    interval = min(run.save_every, years)
    return Timeline(start, years, run.dt, steps, _whole_steps("save_every", interval, run.dt))


def fitting_step(run: Run, series: Iterable[YearlyValue | None]) -> float:
    """The run's step. The default gives way to one that fits a table which starts between steps."""
    calendar = _calendar_years(series)
    is_open = run.dt == Run.model_fields["dt"].default and run.start is None and run.years is None
    if not (is_open and calendar) or _divides(run.dt, min(calendar) % 1):
        return run.dt
    for count in _STEPS_A_YEAR:
        misses = (abs(year * count - round(year * count)) for year in calendar)
        if max(misses) < _ROUNDING and _divides(1 / count, run.save_every):
            return 1 / count
    return run.dt


def _calendar_years(series: Iterable[YearlyValue | None]) -> list[float]:
    return [
        year
        for table in series
        if isinstance(table, dict) and max(table) >= FIRST_CALENDAR_YEAR
        for year in table
    ]


def _divides(step: float, span: float) -> bool:
    return abs(math.remainder(span, step)) < 1e-7 * step


def stretch_before(end: float, years: float, dt: float) -> Timeline:
    """For a spin-up. The step is shortened if need be to fit."""
    steps = math.ceil(years / dt * (1 - 1e-9))
    return Timeline(end - years, years, years / steps, steps, steps)


def _whole_steps(key: str, span: float, dt: float) -> int:
    steps = round(span / dt)
    if steps < 1 or not math.isclose(steps * dt, span, rel_tol=1e-9):
        fitting = span / math.ceil(span / dt)
        raise BadKey(
            f"run.{key}",
            f"{span:g} is not a whole number of steps of run.dt = {dt:g}. Use "
            f"run.{key} = {max(steps, 1) * dt:.10g}, or run.dt = {fitting:.10g}",
        )
    return steps
