"""Running a sweep: plan it, check it, compute what is missing, put it together."""

import functools
import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from traitcomm._errors import InputError, each_warning_once, warn
from traitcomm._files.atomic import PathLike
from traitcomm._files.text import read_bytes
from traitcomm._scenario.draws import own_draws
from traitcomm._scenario.keys import texts_in
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.schema import Scenario
from traitcomm._scenario.sweep import SweepSection
from traitcomm._solve.stepping import Progress
from traitcomm._studies.sweep.assembly import assemble
from traitcomm._studies.sweep.axes import REPLICATE_KEY, Design, plan_design
from traitcomm._studies.sweep.checks import check_design, member_scenario
from traitcomm._studies.sweep.idle import warn_of_idle_members
from traitcomm._studies.sweep.indices import with_indices
from traitcomm._studies.sweep.member import STABILITY, Kept, compute
from traitcomm._studies.tasks.outcome import OK, Task
from traitcomm._studies.tasks.runner import open_runner

MAX_MEMBERS = 1_000_000
_ALWAYS_NAMED = (
    "time", "group", "gear", "w", "dw", "w_resource", "dw_resource", "w_inf", "cell",
    "resource_cell", "case", "sample", "parameter", "status", "reason", "excluded", "coexisting",
)  # fmt: skip


@each_warning_once()
def sweep(
    scenario: ScenarioSource,
    keys: Mapping[str, Any] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Any = None,
    checkpoint: PathLike | None = None,
    restart: bool = False,
    progress: Progress | None = None,
    **options: Any,
) -> xr.Dataset:
    """Run every member of a scenario's [sweep], and give them as one Dataset.

    `keys`, such as `{"community.k_rmax": [0.075, 0.25]}`, and `options`, such as `mode="steady"`,
    are laid over that table. A fit in place of the scenario sweeps its posterior draws.
    Members run on `workers` threads (default: one for each core), or on
    the dask cluster of a `scheduler` address or a `client`. Finished members are stored in the
    file `checkpoint`, and a later call goes on from them unless `restart` is set.
    `progress(done, total)` is called a few times a second.

    Examples:
        >>> result = tc.sweep("unfished", {"community.k_rmax": [0.25, 2.5]}, mode="steady")
        >>> result.coexisting.values
        array([9., 6.])
    """
    if not isinstance(keys, Mapping | None):
        raise InputError('keys: must be a dictionary, as in {"community.k_rmax": [0.1, 0.2]}.')
    given = {**(keys or {}), **options}
    scenario = load_scenario(scenario, own_draws(scenario) | ({"sweep": given} if given else {}))
    section = scenario.sweep or SweepSection()
    base = scenario.with_values({"sweep": None, "fit": None})
    scenario._require_code()
    design, kept = design_of(scenario), Kept.of(section)
    check_design(base, design, kept, section.replicates)
    warn_of_idle_members(scenario, base, design)

    def task(member: int) -> Task:
        return functools.partial(compute, member_scenario(base, design, member), kept)

    inputs = _inputs(scenario, design)
    with open_runner("sweep", inputs, workers, scheduler, client, checkpoint, restart) as runner:
        runner.run(range(design.size), task, lambda done: progress and progress(done, design.size))
        result = assemble(scenario, design, runner.checkpoint).assign_attrs(mode=section.mode)
    if failures := int((result.status != OK).sum()):
        message = f"{failures:,} of {design.size:,} members failed; see `status` and `reason`."
        warn(f"{scenario.name}: {message}")
    if "years_missed" in result and (missing := int((result.years_missed > 0).sum())):
        message = f"{missing:,} of {design.size:,} members missed a quota; see `years_missed`."
        warn(f"{scenario.name}: {message}")
    return with_indices(result) if section.indices else result


def design_of(scenario: Scenario) -> Design:
    where, section = f"{scenario.name}: sweep", scenario.sweep or SweepSection()
    if not (section.swept or section.cases or section.replicates or section.draws):
        raise InputError(
            f'{where}: nothing varies. Add a [sweep] table with a key such as "community.k_rmax" '
            "= [0.075, 0.25]; a key that is given one value later on is no longer swept."
        )
    swept = {key.casefold() for key in section.swept}
    if section.replicates and REPLICATE_KEY in swept:
        raise InputError(f"{where}: give replicates or sweep {REPLICATE_KEY}, not both.")
    for name, case in section.cases.items():
        for key in case:
            if key.casefold() in swept:
                raise InputError(f"{where}: {key}: is swept, so case {name!r} cannot set it.")
    for name in {*_ALWAYS_NAMED, *STABILITY}.intersection(scenario.extensions or ()):
        raise InputError(f"{where}: the extension {name} has the name of a variable; rename it.")
    taken = {*_ALWAYS_NAMED, *Kept.of(section).names, "replicate" if section.replicates else ""}
    taken.update(scenario.extensions or ())
    return plan_design(where, section, scenario, taken, MAX_MEMBERS)


def _inputs(scenario: Scenario, design: Design) -> dict[str, Any]:
    """All that decides the members' numbers."""
    found = scenario.to_dict() | {"title": ""}
    for text in texts_in(found["sweep"]):
        if Path(text).is_absolute() and Path(text).is_file():
            found[f"the file {text}"] = hashlib.sha256(read_bytes(Path(text))).hexdigest()
    # The order numbers the members, and a sample may change with SciPy's version.
    values = [(name, one.values.tolist()) for name, one in design.coordinates.items()]
    return found | {"the order or values of the members": values}
