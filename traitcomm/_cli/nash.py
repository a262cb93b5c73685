"""`traitcomm nash`."""

from typing import Annotated

import typer

import traitcomm as tc
from traitcomm._cli.job import Job
from traitcomm._cli.options import ScenarioArgument
from traitcomm._cli.printing import progress_bar


def nash(
    source: ScenarioArgument,
    job: Job,
    max_effort: Annotated[
        float | None,
        typer.Option(metavar="F", help="Greatest effort. Default: a fishing mortality of 16."),
    ] = None,
) -> None:
    """Find the efforts at which no gear gains by changing its own."""
    scenario = job.scenario(source)
    with progress_bar("Seeking the Nash point") as progress:
        result = tc.nash(scenario, max_effort=max_effort, progress=progress)
    job.finish(result)
