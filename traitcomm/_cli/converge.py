"""`traitcomm converge`."""

from typing import Annotated

import typer

from traitcomm._cli.options import (
    JsonOption,
    OutputOption,
    PlotOption,
    ScenarioArgument,
    SetOption,
    SteadyOption,
    overrides_from,
)
from traitcomm._cli.outputs import Outputs
from traitcomm._cli.printing import print_result, progress_bar


def converge(
    source: ScenarioArgument,
    output: OutputOption = None,
    plot: PlotOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    steady: SteadyOption = False,
    tolerance: Annotated[
        float, typer.Option(metavar="SHARE", help="Relative error to find settings for.")
    ] = 0.01,
) -> None:
    """Estimate the numerical error, and find settings that reach a tolerance."""
    from traitcomm._scenario.loading import load_scenario

    outputs = Outputs(output, plot)
    scenario = load_scenario(source, overrides_from(assignments))

    from traitcomm._studies import convergence
    from traitcomm._studies.convergence.summary import summary_tables

    with progress_bar("Refining") as progress:
        study = convergence.converge(
            scenario, tolerance=tolerance, steady=steady, progress=progress
        )
    outputs.write(study)
    print_result(study, summary_tables, as_json)
