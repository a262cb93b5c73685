"""`traitcomm sheldon`."""

from typing import Annotated

import typer

import traitcomm as tc
from traitcomm._cli.job import Job
from traitcomm._cli.options import (
    ResultArgument,
    SteadyOption,
    TimeOption,
)
from traitcomm._cli.sources import Source, check_time


def sheldon(
    source: ResultArgument,
    job: Job,
    time: TimeOption = None,
    steady: SteadyOption = False,
    w_min: Annotated[
        float | None, typer.Option(metavar="G", help="Count only fish from this weight up.")
    ] = None,
    bins: Annotated[
        int | None, typer.Option(metavar="N", help="Number of W∞ bins to pool species in.")
    ] = None,
) -> None:
    """Check whether biomass is the same in each log bin of W∞."""
    given = Source.read(source, job.overrides, steady)
    check_time(time, given)

    from traitcomm._studies.sheldon import check_source

    check_source(given.found, w_min, time, bins)
    job.finish(tc.sheldon(given.result(), w_min=w_min, time=time, bins=bins))
