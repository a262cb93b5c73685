"""`traitcomm sweep`."""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from traitcomm._cli.options import (
    JsonOption,
    OutputOption,
    PlotOption,
    ScenarioArgument,
    SetOption,
    overrides_from,
)
from traitcomm._cli.outputs import Outputs
from traitcomm._cli.printing import print_json, print_tables, progress_bar
from traitcomm._display import printable
from traitcomm._errors import InputError, NumericalError

if TYPE_CHECKING:
    import xarray as xr

    from traitcomm._scenario.schema import Scenario

_INTERRUPTED = 130

WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="Threads to use. Default: one for each core.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this dask scheduler's workers.")
]
CheckpointOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Store finished members here, and leave it afterwards."),
]
RestartOption = Annotated[
    bool, typer.Option("--restart", help="Discard the members of an unfinished sweep.")
]


def sweep(
    source: ScenarioArgument,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    output: OutputOption = None,
    plot: PlotOption = None,
    assignments: SetOption = None,
    checkpoint: CheckpointOption = None,
    restart: RestartOption = False,
    as_json: JsonOption = False,
) -> None:
    """Run every member of a scenario's [sweep]. If stopped, the same command goes on."""
    from traitcomm._scenario.loading import load_scenario

    outputs = Outputs(output, plot)
    scenario = load_scenario(source, overrides_from(assignments))
    store = checkpoint or _default_checkpoint(scenario, output)
    if store.resolve() in [path.resolve() for path in (output, plot) if path]:
        raise InputError(f"{store}: cannot be both the checkpoint and an output.")
    again = "the same command without --restart" if restart else "the same command"
    try:
        result = _computed(scenario, workers, scheduler, store, restart)
        outputs.write(result)
    except KeyboardInterrupt:
        if store.exists():
            _say(f"Stopped. Finished members are in {store}; run {again} to go on.")
        raise typer.Exit(_INTERRUPTED) from None
    except NumericalError:
        # Every member has failed, so there is nothing to go on from.
        if checkpoint is None:
            store.unlink(missing_ok=True)
        raise

    from traitcomm._studies.sweep.member import CRASHED
    from traitcomm._studies.sweep.summary import summary_tables, summary_values

    if (result.status == CRASHED).any():
        _say(f"The members are kept in {store}; run {again} to try the crashed ones again.")
    elif checkpoint is None:
        store.unlink(missing_ok=True)
    if as_json:
        print_json(summary_values(result))
    else:
        print_tables(summary_tables(result), scenario.title)


def _computed(
    scenario: Scenario, workers: int | None, scheduler: str | None, store: Path, restart: bool
) -> xr.Dataset:
    from traitcomm._studies.sweep import sweep as run_sweep

    started = False

    def report(done: float, total: float) -> None:
        nonlocal started
        if done and not started:
            _say(f"Going on from {store}: {done:,} of {total:,} members are done.")
        started = True
        progress(done, total)

    with progress_bar("Sweeping") as progress:
        return run_sweep(
            scenario,
            workers=workers,
            scheduler=scheduler,
            checkpoint=store,
            restart=restart,
            progress=report,
        )


def _default_checkpoint(scenario: Scenario, output: Path | None) -> Path:
    """Beside the output. With none, it is named by the sweep, so that two can share a folder."""
    if output is not None:
        return output.with_name(f"{output.name}.checkpoint")
    from traitcomm._studies.sweep.fingerprint import digest

    folder = Path() if os.access(".", os.W_OK) else Path(tempfile.gettempdir())
    return folder / f"{Path(scenario.name).stem[:40]}-{digest(scenario.to_json())[:8]}.checkpoint"


def _say(message: str) -> None:
    print(printable(message), file=sys.stderr)
