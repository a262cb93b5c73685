"""`traitcomm threshold`."""

from typing import Annotated

import typer

import traitcomm as tc
from traitcomm._cli.job import Job
from traitcomm._cli.options import ScenarioArgument
from traitcomm._cli.printing import progress_bar


def threshold(
    source: ScenarioArgument,
    job: Job,
    key: Annotated[
        str, typer.Option("--key", metavar="KEY", help="The numeric key to vary.")
    ] = "community.k_rmax",
    start: Annotated[
        float | None,
        typer.Option(metavar="X", help="Where all coexist. Default: K_Rmax 0.025, or as it is."),
    ] = None,
    stop: Annotated[
        float | None, typer.Option(metavar="X", help="Where to give up. Default: K_Rmax 2.5.")
    ] = None,
    refine: Annotated[bool, typer.Option(help="Search again on fine grids, for the error.")] = True,
) -> None:
    """Find the K_Rmax, or the value of another key, at which the first group is lost."""
    scenario = job.scenario(source)
    with progress_bar("Searching") as progress:
        result = tc.threshold(scenario, key, start, stop, refine=refine, progress=progress)
    job.finish(result)
