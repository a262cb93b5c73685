"""Running a sweep: plan it, check it, compute what is missing, put it together."""

import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._errors import InputError, InputWarning
from traitcomm._files.atomic import PathLike
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._solve.stepping import Progress
from traitcomm._studies.sweep.assembly import assemble
from traitcomm._studies.sweep.checkpoint import open_checkpoint
from traitcomm._studies.sweep.checks import check_design
from traitcomm._studies.sweep.cluster import connected, run_on_cluster
from traitcomm._studies.sweep.design import Design, plan_design
from traitcomm._studies.sweep.fingerprint import fingerprint_of
from traitcomm._studies.sweep.indices import with_indices
from traitcomm._studies.sweep.kept import Kept
from traitcomm._studies.sweep.member import OK
from traitcomm._studies.sweep.threads import MAX_WORKERS, run_on_threads, usable_cores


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
    are laid over that table. Members run on `workers` threads (default: one for each core), or on
    the dask cluster of a `scheduler` address or a `client`. Finished members are stored in the
    file `checkpoint`, and a later call goes on from them unless `restart` is set.
    `progress(done, total)` is called a few times a second.
    """
    if not isinstance(keys, Mapping | None):
        raise InputError('keys: must be a dictionary, as in {"community.k_rmax": [0.1, 0.2]}.')
    given = {**(keys or {}), **options}
    design = plan_design(load_scenario(scenario, {"sweep": given} if given else None))
    return run_design(design, workers, scheduler, client, checkpoint, restart, progress)


def run_design(
    design: Design,
    workers: int | None,
    scheduler: str | None,
    client: Any,
    path: PathLike | None,
    restart: bool,
    progress: Progress | None,
) -> xr.Dataset:
    _check_engine(workers, scheduler, client)
    kept = Kept.of(design.section)
    check_design(design, kept)
    with ExitStack() as stack:
        if scheduler is not None:
            client = stack.enter_context(connected(scheduler))
        checkpoint = stack.enter_context(open_checkpoint(path, fingerprint_of(design), restart))
        pending = np.setdiff1d(np.arange(design.size), checkpoint.numbers()).tolist()

        def tick() -> None:
            checkpoint.commit()
            if progress:
                progress(checkpoint.count, design.size)

        tick()
        with warnings.catch_warnings():
            # The checks have shown these once; every member would repeat them.
            warnings.simplefilter("ignore", InputWarning)
            if client is not None:
                run_on_cluster(design, kept, pending, checkpoint, tick, client)
            elif pending:
                threads = min(workers or usable_cores(), len(pending))
                run_on_threads(design, kept, pending, checkpoint, tick, threads)
        result = assemble(design, checkpoint)
    failures = int((result.status != OK).sum())
    if failures:
        message = f"{failures:,} of {design.size:,} members failed; see `status` and `reason`."
        warnings.warn(f"{design.scenario.name}: {message}", InputWarning, stacklevel=3)
    return with_indices(result) if design.section.indices else result


def _check_engine(workers: int | None, scheduler: str | None, client: Any) -> None:
    engines = {"workers": workers, "scheduler": scheduler, "client": client}
    chosen = [name for name, value in engines.items() if value is not None]
    if len(chosen) > 1:
        raise InputError(f"Give {chosen[0]} or {chosen[1]}, not both.")
    if workers is not None and not (
        isinstance(workers, int | np.integer) and 1 <= workers <= MAX_WORKERS
    ):
        raise InputError(f"workers: must be a whole number from 1 to {MAX_WORKERS}, not {workers}.")
    if not isinstance(scheduler, str | None):
        raise InputError("scheduler: must be an address; a dask Client goes in `client`.")
    if client is not None and not hasattr(client, "nthreads"):
        raise InputError("client: must be a dask Client; an address goes in `scheduler`.")
