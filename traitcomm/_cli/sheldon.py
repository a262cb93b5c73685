"""`traitcomm sheldon`."""

from typing import Annotated

import typer

from traitcomm._cli.cases import ObservedOption, read_cases
from traitcomm._cli.job import Job
from traitcomm._cli.options import SteadyOption, TimeOption
from traitcomm._cli.sources import check_time


def sheldon(
    sources: Annotated[
        list[str], typer.Argument(metavar="RESULT...", help="Results or scenarios, or one sweep.")
    ],
    job: Job,
    time: TimeOption = None,
    steady: SteadyOption = False,
    by: Annotated[str, typer.Option(metavar="WHAT", help="biomass or numbers.")] = "biomass",
    observed: ObservedOption = None,
    w_min: Annotated[
        float | None, typer.Option(metavar="G", help="Count only fish from this weight up.")
    ] = None,
    bins: Annotated[
        int | None, typer.Option(metavar="N", help="Number of W∞ bins to pool species in.")
    ] = None,
) -> None:
    """Check whether biomass is the same in each log bin of W∞."""
    cases = read_cases(sources, [job.overrides] * len(sources), steady)
    check_time(time, *cases.values())

    from traitcomm._studies.sheldon import check_sources, sheldon_of
    from traitcomm._studies.surveys import read_surveys

    options = (read_surveys(observed), by.casefold(), w_min, time, bins)
    check_sources([case.found for case in cases.values()], *options)
    results = {name: case.result(f"Running {name}") for name, case in cases.items()}
    job.finish(sheldon_of(results, *options))
