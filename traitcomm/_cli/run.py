"""`traitcomm run`."""

import traitcomm as tc
from traitcomm._cli.job import Job
from traitcomm._cli.options import (
    ScenarioArgument,
    SpectraOption,
)
from traitcomm._cli.printing import progress_bar
from traitcomm._cli.sources import warn_of_unused_sweep


def run(source: ScenarioArgument, job: Job, spectra: SpectraOption = None) -> None:
    """Simulate a scenario and sum up its last state."""
    job.also_write(spectra=spectra)
    scenario = job.scenario(source)
    warn_of_unused_sweep(scenario)
    with progress_bar("Running") as progress:
        result = tc.simulate(scenario, progress=progress)
    job.finish(result)
