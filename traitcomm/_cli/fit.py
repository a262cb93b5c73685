"""`traitcomm fit`."""

import traitcomm as tc
from traitcomm._cli.job import Job, Outputs
from traitcomm._cli.options import ScenarioArgument
from traitcomm._cli.resumable import (
    CheckpointOption,
    RestartOption,
    SchedulerOption,
    WorkersOption,
    run_resumably,
)
from traitcomm._cli.sources import named_after


def fit(
    source: ScenarioArgument,
    job: Job,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    checkpoint: CheckpointOption = None,
    restart: RestartOption = False,
) -> None:
    """Fit the keys in a scenario's [fit] to yearly observations, with their uncertainty.

    The result goes to NAME-fit.nc unless -o is given. If stopped, the same command goes on.
    """
    if job.outputs.data is None:
        job.outputs = Outputs(named_after(source, "-fit.nc"), job.outputs.figure)
    scenario, words = job.scenario(source), ("Fitting", "runs")
    run_resumably(
        tc.fit, scenario, job, words, checkpoint, restart, workers=workers, scheduler=scheduler
    )
