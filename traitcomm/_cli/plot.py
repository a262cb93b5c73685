"""`traitcomm plot`."""

from pathlib import Path
from typing import Annotated

from traitcomm._cli.job import Outputs
from traitcomm._cli.options import (
    ExtensionsOption,
    ResultArgument,
    SetOption,
    SteadyOption,
    TimeOption,
    output_option,
    overrides_from,
)
from traitcomm._cli.sources import any_result, named_after


def plot(
    source: ResultArgument,
    output: Annotated[
        Path | None,
        output_option("The figure (.png, .pdf, .svg). Default: the result's name, as .png."),
    ] = None,
    assignments: SetOption = None,
    time: TimeOption = None,
    steady: SteadyOption = False,
    extensions: ExtensionsOption = None,
) -> None:
    """Draw the standard figure of any result."""
    outputs = Outputs(None, output or named_after(source, ".png"))
    outputs.write(any_result(source, overrides_from(assignments, extensions), time, steady))
