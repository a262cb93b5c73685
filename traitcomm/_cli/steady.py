"""`traitcomm steady`."""

from typing import Annotated

import typer

import traitcomm as tc
from traitcomm._cli.job import Job
from traitcomm._cli.options import (
    ScenarioArgument,
    SpectraOption,
)
from traitcomm._cli.printing import progress_bar
from traitcomm._cli.sources import warn_of_unused_sweep
from traitcomm._errors import InputError, warn


def steady(
    source: ScenarioArgument,
    job: Job,
    more_keys: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    stability: Annotated[
        bool, typer.Option("--stability", help="Give the eigenvalues, and measure any cycle.")
    ] = False,
    sensitivity: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY...", help="Give elasticities to these numeric keys."),
    ] = None,
    spectra: SpectraOption = None,
) -> None:
    """Find the equilibrium directly, and say whether it is stable."""
    if more_keys and not sensitivity:
        raise InputError(f"{more_keys[0]}: `steady` takes one scenario; keys follow --sensitivity.")
    job.also_write(spectra=spectra)
    scenario = job.scenario(source)
    warn_of_unused_sweep(scenario)
    keys = [*(sensitivity or ()), *(more_keys or ())]

    from traitcomm._solve.steady.stability import StabilityUnknown

    try:
        with progress_bar("Solving") as progress:
            result = tc.steady_state(
                scenario, stability=True, cycle=stability, sensitivity=keys, progress=progress
            )
    except StabilityUnknown as error:
        if stability:
            raise
        warn(str(error))
        result = tc.steady_state(scenario, sensitivity=keys)
    job.finish(result, modes=stability)
