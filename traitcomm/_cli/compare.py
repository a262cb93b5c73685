"""`traitcomm compare`."""

from pathlib import Path
from typing import Annotated

import typer

from traitcomm._cli.job import Job, Outputs
from traitcomm._cli.options import (
    SteadyOption,
    TimeOption,
    overrides_from,
)
from traitcomm._cli.sources import Source, check_time
from traitcomm._files.atomic import make_folder

_OWN_NAME = "comparison"


def compare(
    baseline: Annotated[str, typer.Argument(metavar="A", help="The baseline: scenario or result.")],
    other: Annotated[str, typer.Argument(metavar="B", help="What to compare with it.")],
    job: Job,
    folder: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Leave both results, the comparison and a figure here."),
    ] = None,
    assignments_b: Annotated[
        list[str] | None,
        typer.Option("--set-b", metavar="KEY=VALUE", help="As --set, but for B alone."),
    ] = None,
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
    sources = (
        Source.read(baseline, job.overrides, steady),
        Source.read(other, job.overrides | overrides_from(assignments_b), steady),
    )
    check_time(time, *sources)

    from traitcomm._studies import comparison as study

    study.check_sources([source.found for source in sources], time, w_min, w_max, w_large)
    names = study.case_names(baseline, other)
    of_runs, of_comparison = [Outputs(None)] * 2, Outputs(None)
    if folder is not None:
        make_folder(folder)
        of_comparison = Outputs(folder / f"{_OWN_NAME}.nc", folder / f"{_OWN_NAME}.png")
        of_runs = [
            Outputs(None if source.scenario is None else _run_path(folder, name))
            for name, source in zip(names, sources, strict=True)
        ]
    first, second = map(Source.result, sources, (f"Running {name}" for name in names))
    for outputs, result in zip(of_runs, (first, second), strict=True):
        outputs.write(result)
    comparison = study.compare(
        first, second, names=names, time=time, w_min=w_min, w_max=w_max, w_large=w_large
    )
    of_comparison.write(comparison)
    job.finish(comparison)


def _run_path(folder: Path, name: str) -> Path:
    return folder / (f"{name}-run.nc" if name.casefold() == _OWN_NAME else f"{name}.nc")
