"""`traitcomm viability`: age structure and the risk of extinction."""

from typing import Annotated

import typer

from traitcomm._cli.options import JsonOption, OutputOption, PlotOption, SetOption, overrides_from
from traitcomm._cli.outputs import Outputs
from traitcomm._cli.printing import print_json, print_tables, progress_bar


def viability(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="A viability file, a bundled name, or a result to run again."
        ),
    ],
    assignments: SetOption = None,
    output: OutputOption = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """Growth, age structure and extinction risk of a small population."""
    outputs, overrides = Outputs(output, plot), overrides_from(assignments)

    from traitcomm.population._viability import analysis, summary

    with progress_bar("Simulating") as report:
        result = analysis.viability(file, overrides, progress=report)
    outputs.write(result)
    if as_json:
        print_json(summary.summary_values(result))
    else:
        print_tables(summary.summary_tables(result), result.attrs["title"])
