"""One position of the sliders: its steady state, and the studies of that which the page shows."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import xarray as xr
from matplotlib.colors import to_hex, to_rgb

from traitcomm._errors import InputError, InputWarning, NumericalError, silence
from traitcomm._explore.controls import Changes, Control
from traitcomm._results.rates import placed
from traitcomm._results.reopen import group_labels
from traitcomm._results.steady import steady_state
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.species import SpeciesScenario
from traitcomm._scenario.species.calibration import Calibration
from traitcomm._solve.stepping import Progress, rates_in
from traitcomm._studies.calibration.targets import Target, modelled, targets_of
from traitcomm._studies.caveats import caveats
from traitcomm._studies.diet import check_source, diet_dataset
from traitcomm._studies.sheldon import state_check, survey_check
from traitcomm._studies.surveys import Survey, size_spectra
from traitcomm._studies.weight_at_age import weight_at_age
from traitcomm.plots._groups import group_styles

Found = TypeVar("Found")
AGES = 25 * np.linspace(0, 1, 41) ** 2


@dataclass(frozen=True)
class Start:
    """All that was read when the command began. No file is opened after that."""

    scenario: Scenario
    arguments: Sequence[str]  # that give this scenario to any command
    surveys: Sequence[Survey] = ()
    added: Sequence[Control] = ()
    warnings: Sequence[str] = ()


class State:
    """Making one raises the error that `steady` would. A study that fails leaves its message."""

    def __init__(self, start: Start, changes: Changes) -> None:
        self.start, self.changes, self.warnings = start, changes, list(start.warnings)
        self.caveats: list[str] | None = None  # until it is checked
        with hearing(self.warnings):
            self.scenario = start.scenario.with_values(changes) if changes else start.scenario
            self.result = result = steady_state(self.scenario)
        with silence():
            self.groups = list(zip(_colours(result), group_labels(result), strict=True))
            self.weights = weight_at_age(result, AGES)
            self.diet = _or_message(_diet, result)
            self.sheldon = _or_message(_sheldon, result, start.surveys)
            w = result.w.values
            spectrum = result.abundance.values.sum(axis=0) * w**2
            self.surveyed = _or_message(size_spectra, start.surveys, w, spectrum)
            self.observed = _observed(self.scenario, result)

    def moved(self, moves: Mapping[Control, float]) -> "State":
        changes, scenario, first = dict(self.changes), self.scenario, self.start.scenario
        for control, value in moves.items():
            if not math.isfinite(value):
                raise InputError(f"{control.label}: must be a finite number, as in 0.5 or 2e-3.")
            with silence():
                if changes != self.changes:
                    scenario = first._changed(changes)
                changes |= control.changes(scenario, value)
        return State(self.start, {k: x for k, x in changes.items() if not _has(first, k, x)})

    def check(self, progress: Progress | None = None) -> None:
        """Add stability, as `steady` does. It takes five times as long as the state itself."""
        if self.caveats is not None:
            return
        try:
            with silence():
                self.result = steady_state(self.scenario, stability=True, progress=progress)
                self.caveats = caveats(self.result)
        except NumericalError as error:
            self.caveats = [f"Whether this state is stable is not known: {error}"]
        self.warnings = [x for x in self.warnings if not x.endswith(tuple(self.caveats))]


@contextmanager
def hearing(messages: list[str]) -> Iterator[None]:
    """Add warnings to a list. Python's filters are global, so all solving is on one thread."""
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        yield
    heard = (str(one.message) for one in caught if issubclass(one.category, InputWarning))
    messages[:] = dict.fromkeys([*messages, *heard])


def _has(scenario: Scenario, key: str, value: float) -> bool:
    """Whether a slider is back where it began. The key's gear may not have been there."""
    try:
        given = scenario.value(key)
    except InputError:
        return False
    return isinstance(given, int | float) and math.isclose(given, value, rel_tol=1e-9)


def _or_message(study: Callable[..., Found], *arguments: Any) -> Found | str:
    try:
        return study(*arguments)
    except InputError as error:
        return str(error)


def _colours(result: xr.Dataset) -> list[str]:
    """Those of the figures. Where these would repeat, and go by dashes, they are made paler."""
    styles = group_styles(result)
    dashes = list(dict.fromkeys(style.get("linestyle") for style in styles))
    return [
        to_hex(1 - (1 - np.array(to_rgb(x["color"]))) * 0.5 ** dashes.index(x.get("linestyle")))
        for x in styles
    ]


def _diet(result: xr.Dataset) -> xr.Dataset:
    check_source(result)
    return diet_dataset(result)


def _sheldon(result: xr.Dataset, surveys: Sequence[Survey]) -> list[tuple[str, xr.Dataset]]:
    """The model's check, and then each survey's."""
    if np.unique(result.w_inf.values).size < 2:
        raise InputError("An exponent needs two values of W∞.")
    own = state_check(result, "biomass", None, None)
    usable = (survey for survey in surveys if survey.by_w_inf)
    return [("Model", own), *((x.name, survey_check(x, own, "biomass", None)) for x in usable)]


def _observed(scenario: Scenario, result: xr.Dataset) -> list[tuple[Target, float]]:
    """What `calibrate` would fit to, each with the same part of the model."""
    if not isinstance(scenario, SpeciesScenario):
        return []
    at = placed(result)
    try:
        targets = targets_of(scenario, scenario.calibration or Calibration(), at.model, at.schedule)
    except InputError:
        return []
    record = rates_in(at.model, at.schedule, at.state, 0.0)
    return list(zip(targets, modelled(targets, at.model, record), strict=True))
