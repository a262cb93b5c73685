"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def output_option(text: str, metavar: str = "FILE") -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=text)


ScenarioArgument = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO", help="A scenario file, a bundled name, or a result file to run again."
    ),
]
ResultArgument = Annotated[
    str, typer.Argument(metavar="RESULT", help="A result file, or a scenario to run first.")
]
OutputOption = Annotated[Path | None, output_option("Write the result as netCDF, or as .csv.")]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Write a figure (.png, .pdf, .svg).")
]
SpectraOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write the size spectra as a long .csv.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a scenario key; may be repeated."),
]
ExtensionsOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--extensions", metavar="FILE.py", help="Run this Python file, and use its extensions."
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
SteadyOption = Annotated[
    bool, typer.Option("--steady", help="Take a scenario's steady state, instead of running it.")
]
TimeOption = Annotated[
    float | None,
    typer.Option("--time", metavar="YEAR", help="Which saved state of a run. Default: the last."),
]


def overrides_from(
    assignments: list[str] | None, extensions: list[Path] | None = None
) -> dict[str, Any]:
    from traitcomm._scenario.keys import parse_assignments

    overrides = parse_assignments(assignments or ())
    if not extensions:
        return overrides
    from traitcomm._scenario.extensions.passing import with_code

    return with_code(overrides, extensions)
