"""`traitcomm sweep`."""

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


def sweep(
    source: ScenarioArgument,
    job: Job,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    checkpoint: CheckpointOption = None,
    restart: RestartOption = False,
) -> None:
    """Run every member of a scenario's [sweep]. If stopped, the same command goes on."""
    from traitcomm._scenario.draws import own_draws

    scenario, words = (
        tc.load_scenario(source, own_draws(source) | job.overrides),
        ("Sweeping", "members"),
    )
    run_resumably(
        tc.sweep, scenario, job, words, checkpoint, restart, workers=workers, scheduler=scheduler
    )
