"""Several communities to set side by side: their names, and the members of a sweep as such."""

import itertools
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._display import cell_text
from traitcomm._errors import InputError
from traitcomm._results.reopen import result_or_scenario
from traitcomm._results.steady import steady_state
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.schema import Scenario
from traitcomm._studies.caveats import caveats, conditions, grid_mismatch

MOST_MEMBERS = 50
_MOST_IN_A_HEADING = 4
_LONGEST_TITLE = 24  # that can serve as a name

Community = xr.Dataset | Scenario


def named_cases(
    sources: Sequence[ScenarioSource], names: Sequence[str] | None = None
) -> dict[str, Community]:
    """Results, and scenarios still to be run. A sweep gives one for each member."""
    cases: list[tuple[str, Community]] = []
    for source in sources:
        found = as_case(result_or_scenario(source))
        if is_sweep(found, alone=len(sources) == 1):
            members, steady = sweep_members(found)
            cases += [(name, steady_state(one) if steady else one) for name, one in members.items()]
        else:
            cases.append((own_name(source), found))
    if names is None:
        names = distinct([name for name, _ in cases])
    elif isinstance(names, str) or not len(set(names)) == len(names) == len(cases):
        raise InputError(f"names: give {len(cases)} different names, not {names!r}.")
    return {name: found for name, (_, found) in zip(names, cases, strict=True)}


def as_case(found: Community) -> Community:
    """A fit stands for its best-fitting scenario."""
    is_fit = isinstance(found, xr.Dataset) and found.attrs.get("kind") == "fit"
    return load_scenario(found) if is_fit else found


def carried_by_all(
    results: dict[str, xr.Dataset], time: float | None, *more: str
) -> dict[str, Any]:
    """What `carried` gives for one result: how each case was run, and how far to trust it."""
    notes = (f"{name}: {note}" for name, one in results.items() for note in caveats(one, time))
    of_all = filter(None, (*notes, grid_mismatch(results.values()), *more))
    found: dict[str, Any] = {"caveats": "\n".join(of_all)}
    if len(results) <= _MOST_IN_A_HEADING:
        found["fishing"] = ". ".join(
            f"{name} ({conditions(one, titled=False)})" for name, one in results.items()
        )
    if all("grid_error" in one.attrs for one in results.values()):
        worst = max(results.values(), key=lambda one: one.attrs["grid_error"]).attrs
        found |= {name: value for name, value in worst.items() if name.startswith("grid_")}
    return {name: value for name, value in found.items() if value != ""}


def is_sweep(found: Community, alone: bool) -> bool:
    """A scenario's [sweep] counts only where there is nothing else to set it beside."""
    if isinstance(found, Scenario):
        return alone and found.sweep is not None
    return found.attrs.get("kind") == "sweep"


def sweep_members(sweep: Community) -> tuple[dict[str, Scenario], bool]:
    """Each member's scenario by name, and whether members are steady states.

    A sweep's result seldom holds spectra, so its members have to be computed again.
    """
    from traitcomm._studies.sweep.checks import member_scenario
    from traitcomm._studies.sweep.reading import ENSEMBLE_DIMS
    from traitcomm._studies.sweep.study import design_of

    scenario = load_scenario(sweep)
    design, base = design_of(scenario), scenario.with_values({"sweep": None})
    if any(axis.name in ENSEMBLE_DIMS for axis in design.axes):
        raise InputError(
            f"{scenario.name}: samples and replicates are not cases to set side by side. "
            '`traitcomm sweep` sums them up, and can keep indicators and "sheldon_exponent".'
        )
    labels = {axis.name: axis.coordinates[axis.name].values.tolist() for axis in design.axes}
    # A result may have been cut down or reordered since.
    chosen = [
        np.atleast_1d(sweep[dim]).tolist() if isinstance(sweep, xr.Dataset) else own
        for dim, own in labels.items()
    ]
    if (count := int(np.prod([len(own) for own in chosen]))) > MOST_MEMBERS:
        raise InputError(
            f"{scenario.name}: its {count:,} members are too many to set side by side; the limit "
            f'is {MOST_MEMBERS}. `traitcomm sweep` can keep indicators and "sheldon_exponent".'
        )
    names, members = [], []
    for point in itertools.product(*chosen):
        place = [own.index(label) for own, label in zip(labels.values(), point, strict=True)]
        names.append(", ".join(map(_setting, labels, point)))
        members.append(
            member_scenario(base, design, int(np.ravel_multi_index(place, design.shape)))
        )
    steady = scenario.sweep is not None and scenario.sweep.mode == "steady"
    return dict(zip(distinct(names), members, strict=True)), steady


def distinct(names: Sequence[str]) -> list[str]:
    """The names, with a number on any that is repeated, and a word for any that is empty."""
    names = [name or ("other" if place else "baseline") for place, name in enumerate(names)]
    while True:
        uses = Counter(name.casefold() for name in names)
        if len(uses) == len(names):
            return names
        names = [
            f"{name}-{place}" if uses[name.casefold()] > 1 else name
            for place, name in enumerate(names, 1)
        ]


def own_name(source: ScenarioSource) -> str:
    """That of its file, or else a short title, or else nothing."""
    if isinstance(source, str | os.PathLike):
        return Path(source).stem
    if isinstance(source, xr.Dataset):
        file, title = source.encoding.get("source", ""), str(source.attrs.get("title", ""))
    else:
        file, title = (source.name, source.title) if isinstance(source, Scenario) else ("", "")
    if Path(file).suffix:
        return Path(file).stem
    return title if len(title) <= _LONGEST_TITLE else ""


def _setting(dim: str, label: Any) -> str:
    return str(label) if dim == "case" else f"{dim} = {cell_text(label)}"
