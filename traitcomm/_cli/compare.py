"""`traitcomm compare`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from traitcomm._cli.cases import ObservedOption, read_cases
from traitcomm._cli.draws import DrawsOption, SamplesOption
from traitcomm._cli.job import Job, Outputs
from traitcomm._cli.options import (
    SpectraOption,
    SteadyOption,
    TimeOption,
    overrides_from,
)
from traitcomm._cli.printing import progress_bar
from traitcomm._cli.sources import check_time
from traitcomm._errors import InputError
from traitcomm._files.atomic import make_folder

_OWN_NAME = "comparison"


def compare(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="A B...", help="Scenarios or results, the baseline first; or one sweep."
        ),
    ],
    job: Job,
    folder: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Leave the results, the comparison and a figure here."),
    ] = None,
    assignments_b: Annotated[
        list[str] | None,
        typer.Option("--set-b", metavar="KEY=VALUE", help="As --set, but for all after A."),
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
    within: Annotated[
        float, typer.Option(metavar="SHARE", help="How near the baseline counts as recovered.")
    ] = 0.1,
    observed: ObservedOption = None,
    spectra: SpectraOption = None,
    through_time: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the change through time as .csv.")
    ] = None,
    draws: DrawsOption = None,
    samples: SamplesOption = None,
) -> None:
    """Compare communities with a baseline: by group, by size, by indicators and through time."""
    job.also_write(spectra=spectra, time=through_time)
    changed = job.overrides | overrides_from(assignments_b)
    if assignments_b and len(sources) == 1:
        raise InputError("--set-b: needs a second community to change.")
    cases = read_cases(sources, [job.overrides, *[changed] * (len(sources) - 1)], steady)
    check_time(time, *cases.values())

    from traitcomm._studies.cases import distinct
    from traitcomm._studies.comparison import check_sources, comparison_of
    from traitcomm._studies.comparison_bands import banded, draws_of_cases
    from traitcomm._studies.surveys import read_surveys

    options = (read_surveys(observed), time, w_min, w_max, w_large, within)
    found = [case.found for case in cases.values()]
    check_sources(found, *options)
    drawn = draws_of_cases(found, sources[0], draws, samples)
    of_runs, of_comparison = dict.fromkeys(cases, Outputs(None)), Outputs(None)
    if folder is not None:
        make_folder(folder)
        of_comparison = Outputs(folder / f"{_OWN_NAME}.nc", folder / f"{_OWN_NAME}.png")
        computed = [name for name, case in cases.items() if case.scenario is not None]
        files = distinct([_file_name(name) for name in computed])
        of_runs |= {n: Outputs(folder / f"{f}.nc") for n, f in zip(computed, files, strict=True)}
    results = {name: case.result(f"Running {name}") for name, case in cases.items()}
    for name, result in results.items():
        of_runs[name].write(result)
    with progress_bar("Running the draws") as progress:
        comparison = banded(
            lambda each: comparison_of(each, *options), results, time, drawn, progress
        )
    of_comparison.write(comparison)
    job.finish(comparison)


def _file_name(name: str) -> str:
    """A sweep's case may be called anything."""
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name.replace(" = ", "="))
    return f"{name}-run" if name.casefold() == _OWN_NAME else name
