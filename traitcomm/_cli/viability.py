"""`traitcomm viability`: age structure and the risk of extinction."""

from typing import Annotated

import typer

import traitcomm as tc
from traitcomm._cli.job import Job
from traitcomm._cli.printing import progress_bar


def viability(
    job: Job,
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="A viability file, a bundled name, or a result to run again."
        ),
    ],
) -> None:
    """Growth, age structure and extinction risk of a small population."""
    with progress_bar("Simulating") as progress:
        result = tc.viability(file, job.overrides, progress=progress)
    job.finish(result)
