"""The lines that go with a result. Nothing here is worked out until somebody asks."""

import json
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._display import percent
from traitcomm._errors import InputError
from traitcomm._kinds import KINDS
from traitcomm._results.reopen import state_at
from traitcomm._scenario.loading import load_scenario
from traitcomm._scenario.overrides import Overrides, listed
from traitcomm._studies.caveats.settling import settling_notes

_MOST_GEARS = 6
_DEFAULT_GRIDS = (
    {"scheme": "upwind", "expansion": 0.1},
    {"scheme": "upwind", "cells": 100},
)


def caveats(result: xr.Dataset, time: float | None = None) -> list[str]:
    """Sentences on why a result may mislead; none if it is settled and stable.

    A run is judged at `time` (default: its end): it may still be moving, or cycle, or cycle only
    because of its time step. An equilibrium may be unstable. What is made from a run or a steady
    state, such as a diet or a comparison, keeps the caveats of that.

    Examples:
        >>> short = tc.simulate(tc.load_scenario("fished", {"run.years": 10}))
        >>> tc.caveats(short)[0].startswith("NOT SETTLED")
        True
    """
    own = str(result.attrs.get("caveats", "")).splitlines()
    if result.attrs.get("kind") not in ("run", "steady"):
        kind = KINDS.get(str(result.attrs.get("kind")))
        return own + (kind.own_caveats(result) if kind else [])
    return own + settling_notes(result, time)


def conditions(result: xr.Dataset, titled: bool = True) -> str:
    """The efforts, and the overrides that the result's title, if it is shown, does not give."""
    parts = [str(result.attrs.get("fishing", "")) or _fishing(result) or _given_fishing(result)]
    assignments = Overrides.of_result(result).beside_title(titled)
    if result.attrs.get("kind") == "convergence":
        return ""  # It has measured the error.
    if _inherits_its_grid(result):
        assignments = [text for text in assignments if not _sets_tolerance(text)]
    if assignments:
        parts.append(f"Set: {listed(assignments)}")
    return ". ".join(filter(None, parts))


def carried(result: xr.Dataset, time: float | None = None) -> dict[str, str]:
    """Attributes for whatever is made from one state of a run, or from a steady state."""
    notes = {
        "fishing": _fishing(state_at(result, time)),
        "caveats": "\n".join(caveats(result, time)),
    }
    accuracy = {name: result.attrs[name] for name in result.attrs if name.startswith("grid_")}
    return {name: text for name, text in notes.items() if text} | accuracy


def grid_note(result: xr.Dataset) -> str:
    """The error reached under `grid.tolerance`, or on a default grid the way to bound it."""
    if "grid_error" in result.attrs:
        error, tolerance = (percent(result.attrs[f"grid_{x}"]) for x in ("error", "tolerance"))
        settings, judged = result.attrs["grid_settings"], result.attrs["grid_judged"]
        return (
            f"Numerical error {judged}: at most about {error} of {tolerance} allowed ({settings})."
        )
    if "grid_error" in result.data_vars:
        error = percent(float(result.grid_error.max()))
        return f"Numerical error of any member: at most about {error}."
    grids = [scenario.get("grid") for scenario in _scenarios(result)]
    if any(isinstance(grid, dict) and "tolerance" in grid for grid in grids):
        return "grid.tolerance was not applied to this result, so its numerical error is unknown."
    if result.attrs.get("kind") == "convergence":
        return ""  # It has measured the error.
    if _inherits_its_grid(result):
        if result.attrs.get("kind") == "fit":
            return (
                "This grid was picked before the fit, so the numerical error at the best values "
                "is unknown: `converge` on this result gives it."
            )
        return (
            "This grid was picked for an earlier result, so the numerical error of this one is "
            "unknown: set grid.tolerance again."
        )
    if any(map(_is_coarse, _scenarios(result))):
        grid = "default grid" if any(x in _DEFAULT_GRIDS for x in grids) else "grid"
        return (
            f"On this {grid}, figures can be off by tens of per cent: "
            "--set grid.tolerance=0.01 keeps them within 1%."
        )
    return ""


def _is_coarse(scenario: dict[str, Any]) -> bool:
    """Upwind, and either saved by mizer or no finer than a default grid."""
    grid = scenario.get("grid")
    if not isinstance(grid, dict) or grid.get("scheme") != "upwind":
        return False
    traits, web = _DEFAULT_GRIDS
    return (
        "mizer" in scenario
        or grid.get("expansion", 0) >= traits["expansion"]
        or grid.get("cells", np.inf) <= web["cells"]
    )


def grid_mismatch(results: Iterable[xr.Dataset]) -> str:
    """Grids that were each picked for a tolerance may differ, since their errors are known."""
    unbounded, grids = False, set()
    for result in results:
        unbounded |= "grid_error" not in result.attrs
        for grid in (scenario.get("grid", {}) for scenario in _scenarios(result)):
            grids.add(tuple(grid.get(key) for key in ("scheme", "cells", "expansion")))
    if len(grids) < 2 or not unbounded:
        return ""
    return (
        "UNLIKE GRIDS: the cases differ in scheme or cells, so part of the difference between "
        "them is numerical."
    )


def _inherits_its_grid(result: xr.Dataset) -> bool:
    """Whether a tolerance was set only for the result that this one's scenario came from."""
    if "grid_error" in result.attrs or "grid_error" in result.data_vars:
        return False
    if any("tolerance" in scenario.get("grid", ()) for scenario in _scenarios(result)):
        return False
    return any(map(_sets_tolerance, Overrides.of_result(result).beside_title()))


def _sets_tolerance(assignment: str) -> bool:
    return bool(re.match(r"grid\.tolerance = \d", assignment, re.IGNORECASE))


def _scenarios(result: xr.Dataset) -> list[dict[str, Any]]:
    try:
        stored = json.loads(result.attrs["scenario"])
    except (KeyError, TypeError, ValueError):
        return []
    return [x for x in (stored if isinstance(stored, list) else [stored]) if isinstance(x, dict)]


def _fishing(result: xr.Dataset) -> str:
    """The efforts that acted, read from the result, since a control rule may have set them."""
    effort = result.data_vars.get("effort")
    if effort is None or "gear" not in effort.dims or set(effort.dims) - {"gear", "time"}:
        return ""
    by_gear = zip(effort.gear.values, effort.transpose("gear", ...).values, strict=True)
    return _efforts_text(dict(by_gear))


def _given_fishing(result: xr.Dataset) -> str:
    """The scenario's efforts, for the studies that neither keep nor vary them."""
    stored = _scenarios(result)
    if result.attrs.get("kind") not in ("sweep", "convergence") or not stored:
        return ""
    if re.search("effort|gears", json.dumps(stored[0].get("sweep")), re.IGNORECASE):
        return ""
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        efforts = load_scenario(result).efforts.items()
        return _efforts_text(
            {k: list(x.values()) if isinstance(x, dict) else x for k, x in efforts}
        )
    return ""


def _efforts_text(efforts: dict[str, Any]) -> str:
    if not any(np.any(values) for values in efforts.values()):
        return "No fishing"
    texts = []
    for gear, values in efforts.items():
        extremes = sorted((np.argmin(values), np.argmax(values)))
        first, last = (f"{np.ravel(values)[place]:.4g}" for place in extremes)
        texts.append(f"{gear} {first}" if first == last else f"{gear} from {first} to {last}")
    return f"Effort: {listed(texts, _MOST_GEARS)}"
