"""Where `grid.tolerance` takes effect: whatever solves a scenario passes it through here first."""

import importlib
from typing import Any, TypeVar

from traitcomm._scenario.schema import Scenario
from traitcomm._solve.stepping import Progress

Own = TypeVar("Own", bound=Scenario)


def within_tolerance(
    scenario: Own, *, steady: bool, progress: Progress | None = None
) -> tuple[Own, dict[str, Any]]:
    """The scenario with a scheme, cells and step in place of any tolerance, and the attributes
    that record the error reached."""
    if scenario.grid.tolerance is None:
        return scenario, {}
    # Against the flow of imports, since the search is a study made of runs.
    search = importlib.import_module("traitcomm._studies.convergence.tolerance")
    return search.settings_within(scenario, steady, progress)
