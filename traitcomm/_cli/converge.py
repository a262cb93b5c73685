"""`traitcomm converge`."""

from typing import Annotated

import typer

import traitcomm as tc
from traitcomm._cli.job import Job
from traitcomm._cli.options import (
    ScenarioArgument,
    SteadyOption,
)
from traitcomm._cli.printing import progress_bar


def converge(
    source: ScenarioArgument,
    job: Job,
    steady: SteadyOption = False,
    tolerance: Annotated[
        float, typer.Option(metavar="SHARE", help="Relative error to find settings for.")
    ] = 0.01,
) -> None:
    """Estimate the numerical error, and find settings that reach a tolerance."""
    scenario = job.scenario(source)
    with progress_bar("Refining") as progress:
        study = tc.converge(scenario, tolerance=tolerance, steady=steady, progress=progress)
    job.finish(study)
