"""What commands share that can be stopped and run again: their options and their checkpoint."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import traitcomm as tc
from traitcomm._cli.job import Job
from traitcomm._cli.printing import print_aside, progress_bar
from traitcomm._errors import InputError, NumericalError

if TYPE_CHECKING:
    import xarray as xr

_INTERRUPTED = 130

WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="Threads to use. Default: one for each core.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this dask scheduler's workers.")
]
CheckpointOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Store finished work here, and leave it afterwards."),
]
RestartOption = Annotated[
    bool, typer.Option("--restart", help="Discard the work of a command that was stopped.")
]


def run_resumably(
    study: Callable[..., xr.Dataset],
    scenario: tc.Scenario,
    job: Job,
    words: tuple[str, str],
    checkpoint: Path | None,
    restart: bool,
    **options: Any,
) -> None:
    """Compute and finish the job. `words` label the progress and name what it counts."""
    (label, parts), outputs = words, job.outputs
    store = checkpoint or _default_checkpoint(scenario, outputs.data)
    if store.resolve() in [path.resolve() for path in (outputs.data, outputs.figure) if path]:
        raise InputError(f"{store}: cannot be both the checkpoint and an output.")
    again = "the same command without --restart" if restart else "the same command"
    started = False

    def report(done: float, total: float) -> None:
        nonlocal started
        if done and not started:
            print_aside(f"Going on from {store}: {done:,} of {total:,} {parts} are done.")
        started = True
        progress(done, total)

    try:
        with progress_bar(label) as progress:
            result = study(scenario, checkpoint=store, restart=restart, progress=report, **options)
        job.finish(result)
    except KeyboardInterrupt:
        if store.exists():
            print_aside(f"Stopped. Finished {parts} are in {store}; run {again} to go on.")
        raise typer.Exit(_INTERRUPTED) from None
    except NumericalError:
        # Everything has failed, so there is nothing to go on from.
        if checkpoint is None:
            store.unlink(missing_ok=True)
        raise

    from traitcomm._studies.tasks.outcome import CRASHED

    if "status" in result and (result.status == CRASHED).any():
        print_aside(f"The {parts} are kept in {store}; run {again} to try the crashed ones again.")
    elif checkpoint is None:
        store.unlink(missing_ok=True)


def _default_checkpoint(scenario: tc.Scenario, output: Path | None) -> Path:
    """Beside the output. With none, it is named by the scenario, so that two can share a folder."""
    if output is not None:
        return output.with_name(f"{output.name}.checkpoint")
    from traitcomm._studies.tasks.checkpoint import digest

    folder = Path() if os.access(".", os.W_OK) else Path(tempfile.gettempdir())
    return folder / f"{Path(scenario.name).stem[:40]}-{digest(scenario.to_json())[:8]}.checkpoint"
