"""`traitcomm msy`."""

from typing import Annotated

import typer

import traitcomm as tc
from traitcomm._cli.draws import DrawsOption, SamplesOption
from traitcomm._cli.job import Job
from traitcomm._cli.options import (
    ScenarioArgument,
)
from traitcomm._cli.printing import progress_bar


def msy(
    source: ScenarioArgument,
    job: Job,
    gear: Annotated[
        str | None, typer.Option(metavar="NAME", help="Vary this gear alone. Default: all.")
    ] = None,
    group: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Vary only the fishing on a species, or group number."),
    ] = None,
    max_effort: Annotated[
        float | None, typer.Option(metavar="F", help="End of the curve. Default: past the peak.")
    ] = None,
    points: Annotated[int, typer.Option(metavar="N", help="Efforts on the curve.")] = 41,
    draws: DrawsOption = None,
    samples: SamplesOption = None,
) -> None:
    """Trace yield against effort, with Fmsy and the efforts at which groups collapse."""
    from traitcomm._scenario.draws import fit_in

    scenario = job.scenario(source)
    with progress_bar("Tracing the curve") as progress:
        curve = tc.msy(
            scenario,
            gear=gear,
            group=group,
            max_effort=max_effort,
            points=points,
            draws=draws or fit_in(source),
            samples=samples,
            progress=progress,
        )
    job.finish(curve)
