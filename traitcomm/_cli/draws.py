"""The options by which a command takes a fit's draws, to give its figures bands."""

from pathlib import Path
from typing import Annotated

import typer

DrawsOption = Annotated[
    Path | None,
    typer.Option(metavar="FIT", help="Add bands from this fit. Default: a fit given as scenario."),
]
SamplesOption = Annotated[
    int | None, typer.Option(metavar="N", help="Draws in the bands; 0 for none. Default: 100.")
]
