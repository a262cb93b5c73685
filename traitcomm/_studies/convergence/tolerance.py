"""`grid.tolerance`: refine second-order cells and steps until their error is small enough."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from traitcomm._display import percent
from traitcomm._errors import InputError, warn
from traitcomm._limits import MAX_OUTPUT_BYTES
from traitcomm._results.run import output_bytes
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.stepping import Progress
from traitcomm._studies.convergence.trials import (
    ROUND_DIVISIONS,
    Outcome,
    Setting,
    Trials,
    rounded_cells,
    worst,
)

_SCHEME, _EXPANSION = "second_order", 0.1  # of level 0; each level has twice the cells
_LONGEST_STEP = 0.1
_SAFETY = 1.25  # Roache's factor for an error estimated from three grids
# What halving the cells or step divides the error by. Sharp edges and stiffness fall short of 4.
_LEAST_GAIN, _SURE_GAIN, _FULL_GAIN = 2.0, 3.0, 4.0
_NEAR = 3.0  # times the tolerance: from here the last refinement needs no trials of its own
_BUDGET = 5e10  # operations in one run: some tens of seconds
_MOST_TIMES_THE_FIRST = 20  # the cost that is allowed to a model which is slow on any grid
_FORECAST_SLACK = 2.0


class _Estimate(NamedTuple):
    level: float
    steps: int
    from_cells: float
    from_steps: float
    gain: float  # seen between the last levels

    @property
    def error(self) -> float:
        return self.from_cells + self.from_steps

    def forecast(self, level: float, steps: int, gain: float) -> "_Estimate":
        from_cells = self.from_cells / gain ** (level - self.level)
        from_steps = self.from_steps / gain ** math.log2(steps / self.steps)
        return _Estimate(level, steps, from_cells, from_steps, self.gain)


def settings_within(
    scenario: Scenario, steady: bool, progress: Progress | None
) -> tuple[Scenario, dict[str, Any]]:
    """The error is the largest of any lasting group's biomass, SSB or catch rate."""
    tolerance = scenario.grid.tolerance
    assert tolerance
    _warn_of_given_cells(scenario)
    keys = {"grid.tolerance": None, "grid.scheme": _SCHEME, "grid.expansion": _EXPANSION}
    search = _Search(Trials(scenario.with_values(keys), steady, progress))
    found = search.measure(1, _first_steps(scenario, steady))
    while found.error > tolerance:
        # The trend on the coarsest grids is too erratic to go by.
        regular = found.level > 1 and found.gain >= _SURE_GAIN
        near = regular and found.error < _NEAR * tolerance
        if near and (last := search.cheapest(found, tolerance, _SURE_GAIN, stride=0.25)):
            found = last
            break
        if not (aim := search.cheapest(found, tolerance, _FULL_GAIN, stride=1)):
            least = min(x.error for x in search.forecasts(found, _SURE_GAIN, stride=1))
            raise _too_costly(scenario, steady, least)
        # One level at a time: each is needed to judge the next, and may prove enough.
        found = search.measure(min(aim.level, found.level + 1), aim.steps)
    keys |= search.trials.keys(search.setting(found.level, found.steps))
    chosen = scenario.with_values(keys)
    chosen._overrides = scenario._overrides
    shown = ("grid.scheme", "grid.expansion", *(() if steady else ("run.dt",)))
    return chosen, {
        "grid_tolerance": tolerance,
        "grid_error": found.error,
        "grid_settings": ", ".join(f"{key} = {chosen.value(key)}" for key in shown),
        "grid_judged": "in the steady state" if steady else "at the end of the run",
    }


class _Search:
    def __init__(self, trials: Trials) -> None:
        self.trials = trials
        self._costs: dict[float, float] = {}
        self._saved_bytes = 0 if trials.steady else output_bytes(trials.scenario, trials.model)
        self._budget = max(_BUDGET, _MOST_TIMES_THE_FIRST * trials.cost(self.setting(0, 1)))

    def setting(self, level: float, steps: int) -> Setting:
        return Setting(_SCHEME, rounded_cells(self.trials, 2.0**level), steps)

    def measure(self, level: float, steps: int) -> _Estimate:
        """From this level and the two below it, and from a halved step on the one below."""
        coarse, middle, fine = (self.trials[self.setting(level + i, steps)] for i in (-2, -1, 0))
        earlier, change = _difference(coarse, middle), _difference(middle, fine)
        gain = min(max(earlier / max(change, 1e-300), _LEAST_GAIN), _FULL_GAIN)
        # Two grids may agree by chance, so a change counts for no less than the trend allows.
        from_cells = max(change, earlier / (2 * _FULL_GAIN)) / (gain - 1)
        halved = self.trials[self.setting(level - 1, 2 * steps)]
        from_steps = _difference(middle, halved) * _SURE_GAIN / (_SURE_GAIN - 1)
        return _Estimate(level, steps, _SAFETY * from_cells, _SAFETY * from_steps, gain)

    def cost(self, estimate: _Estimate) -> float:
        if estimate.level not in self._costs:
            fits = self._saved_bytes * 2**estimate.level < MAX_OUTPUT_BYTES / 2
            setting = self.setting(estimate.level, 1)
            self._costs[estimate.level] = self.trials.cost(setting) if fits else math.inf
        return self._costs[estimate.level] * estimate.steps

    def cheapest(
        self, found: _Estimate, tolerance: float, gain: float, stride: float
    ) -> _Estimate | None:
        within = (x for x in self.forecasts(found, gain, stride) if x.error <= tolerance)
        return min(within, key=self.cost, default=None)

    def forecasts(self, found: _Estimate, gain: float, stride: float) -> Iterator[_Estimate]:
        """The error at this setting, and that to expect at each finer one in reach."""
        yield found
        divisions = [1] if self.trials.steady else [found.steps * 2**k for k in range(12)]
        for level in itertools.count(found.level, stride):
            finer = (found.forecast(level, steps, gain) for steps in divisions)
            if not (in_reach := [x for x in finer if self.cost(x) <= self._budget]):
                return
            yield from in_reach
            if stride < 1 and level >= found.level + 1:
                return


def _difference(one: Outcome, finer: Outcome) -> float:
    """A group that only one of them counts as lost is judged by its numbers, like any other."""
    lost = one.excluded & finer.excluded
    errors = Outcome(one.values, lost).error_against(Outcome(finer.values, lost))
    return worst(np.abs(errors))


def _first_steps(scenario: Scenario, steady: bool) -> int:
    needed = 1 if steady else scenario.run.dt / _LONGEST_STEP - 1e-9
    return next((steps for steps in ROUND_DIVISIONS if steps >= needed), ROUND_DIVISIONS[-1])


def _warn_of_given_cells(scenario: Scenario) -> None:
    usual = type(scenario.grid)().model_dump()
    for key in ("cells", "expansion"):
        if getattr(scenario.grid, key, None) not in (None, usual.get(key)):
            warn(
                f"{scenario.name}: grid.{key} has no effect, since grid.tolerance picks the cells."
            )
    if ("grid.scheme", "upwind") in scenario._overrides.values:
        warn(f"{scenario.name}: grid.scheme has no effect, since grid.tolerance picks the scheme.")


def _too_costly(scenario: Scenario, steady: bool, least: float) -> InputError:
    unit = 10.0 ** math.floor(math.log10(_FORECAST_SLACK * least))
    best = math.ceil(_FORECAST_SLACK * least / unit) * unit
    advice = f"The best in reach is about grid.tolerance = {best:.1g}."
    if best >= 0.1:
        cause = "a group is on the edge of exclusion"
        cause += "" if steady else ", or the run cycles: then ask for the steady state"
        advice = f"{advice if best < 1 else 'None is in reach.'} Perhaps {cause}."
    return InputError(
        f"{scenario.name}: grid.tolerance: an error of {percent(scenario.grid.tolerance or 0)} "
        f"would take too long to reach. {advice}"
    )
