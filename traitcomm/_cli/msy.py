"""`traitcomm msy`."""

from typing import Annotated

import typer

from traitcomm._cli.options import (
    JsonOption,
    OutputOption,
    PlotOption,
    ScenarioArgument,
    SetOption,
    overrides_from,
)
from traitcomm._cli.outputs import Outputs
from traitcomm._cli.printing import print_result, progress_bar


def msy(
    source: ScenarioArgument,
    output: OutputOption = None,
    plot: PlotOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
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
) -> None:
    """Trace yield against effort, with Fmsy and the efforts at which groups collapse."""
    from traitcomm._scenario.loading import load_scenario

    outputs = Outputs(output, plot)
    scenario = load_scenario(source, overrides_from(assignments))

    from traitcomm._studies import msy as study
    from traitcomm._studies.msy.summary import summary_tables

    with progress_bar("Tracing the curve") as progress:
        curve = study.msy(
            scenario,
            gear=gear,
            group=group,
            max_effort=max_effort,
            points=points,
            progress=progress,
        )
    outputs.write(curve)
    print_result(curve, summary_tables, as_json)
