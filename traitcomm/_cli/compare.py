"""`traitcomm compare`."""

from pathlib import Path
from typing import Annotated

import typer

from traitcomm._cli.options import (
    JsonOption,
    OutputOption,
    PlotOption,
    SetOption,
    SteadyOption,
    TimeOption,
    overrides_from,
)
from traitcomm._cli.outputs import Outputs
from traitcomm._cli.printing import print_json, print_tables
from traitcomm._cli.sources import Source, check_time
from traitcomm._files.atomic import make_folder

_OWN_NAME = "comparison"


def compare(
    baseline: Annotated[str, typer.Argument(metavar="A", help="The baseline: scenario or result.")],
    other: Annotated[str, typer.Argument(metavar="B", help="What to compare with it.")],
    folder: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Leave both results, the comparison and a figure here."),
    ] = None,
    output: OutputOption = None,
    plot: PlotOption = None,
    assignments: SetOption = None,
    assignments_b: Annotated[
        list[str] | None,
        typer.Option("--set-b", metavar="KEY=VALUE", help="As --set, but for B alone."),
    ] = None,
    as_json: JsonOption = False,
    time: TimeOption = None,
    steady: SteadyOption = False,
    w_min: Annotated[
        float | None, typer.Option(metavar="G", help="Smallest fish in the indicators. Default: 1.")
    ] = None,
    w_max: Annotated[
        float | None,
        typer.Option(metavar="G", help="Top of the spectrum's fit. Default: half the largest W∞."),
    ] = None,
    w_large: Annotated[float, typer.Option(metavar="G", help="Where large fish begin.")] = 1000.0,
) -> None:
    """Compare two communities by group, by size and by indicators."""
    shared = overrides_from(assignments)
    sources = (
        Source.read(baseline, shared, steady),
        Source.read(other, shared | overrides_from(assignments_b), steady),
    )
    check_time(time, *sources)

    from traitcomm._studies import comparison as study
    from traitcomm._studies.comparison_summary import summary_tables, summary_title, summary_values

    study.check_sources([source.found for source in sources], time, w_min, w_max, w_large)
    names = study.case_names(baseline, other)
    of_runs, of_comparison = [Outputs(None)] * 2, []
    if folder is not None:
        make_folder(folder)
        of_comparison.append(Outputs(folder / f"{_OWN_NAME}.nc", folder / f"{_OWN_NAME}.png"))
        of_runs = [
            Outputs(None if source.scenario is None else _run_path(folder, name))
            for name, source in zip(names, sources, strict=True)
        ]
    of_comparison.append(Outputs(output, plot))
    first, second = map(Source.result, sources, (f"Running {name}" for name in names))
    for outputs, result in zip(of_runs, (first, second), strict=True):
        outputs.write(result)
    comparison = study.compare(
        first, second, names=names, time=time, w_min=w_min, w_max=w_max, w_large=w_large
    )
    for outputs in of_comparison:
        outputs.write(comparison)
    if as_json:
        print_json(summary_values(comparison))
    else:
        print_tables(summary_tables(comparison), summary_title(comparison))


def _run_path(folder: Path, name: str) -> Path:
    return folder / (f"{name}-run.nc" if name.casefold() == _OWN_NAME else f"{name}.nc")
