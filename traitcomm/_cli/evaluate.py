"""`traitcomm evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

import traitcomm as tc
from traitcomm._cli.job import Job
from traitcomm._cli.options import ScenarioArgument
from traitcomm._cli.resumable import (
    CheckpointOption,
    RestartOption,
    SchedulerOption,
    WorkersOption,
    run_resumably,
)


def evaluate(
    source: ScenarioArgument,
    job: Job,
    replicates: Annotated[
        int | None, typer.Option(metavar="N", help="Runs of each rule. Default: the scenario's.")
    ] = None,
    draws: Annotated[
        Path | None, typer.Option(metavar="FIT", help="Take parameters from this fit's draws.")
    ] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    checkpoint: CheckpointOption = None,
    restart: RestartOption = False,
) -> None:
    """Score each harvest rule's yield and risk, through the same random years."""
    from traitcomm._studies.evaluation.study import evaluation_keys

    scenario = tc.load_scenario(source, evaluation_keys(source, replicates, draws) | job.overrides)
    words = "Evaluating", "replicates"
    run_resumably(
        tc.evaluate, scenario, job, words, checkpoint, restart, workers=workers, scheduler=scheduler
    )
