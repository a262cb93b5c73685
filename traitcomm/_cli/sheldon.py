"""`traitcomm sheldon`."""

from typing import Annotated

import typer

from traitcomm._cli.options import (
    JsonOption,
    OutputOption,
    PlotOption,
    ResultArgument,
    SetOption,
    SteadyOption,
    TimeOption,
    overrides_from,
)
from traitcomm._cli.outputs import Outputs
from traitcomm._cli.printing import print_json, print_tables
from traitcomm._cli.sources import Source, check_time


def sheldon(
    source: ResultArgument,
    output: OutputOption = None,
    plot: PlotOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    time: TimeOption = None,
    steady: SteadyOption = False,
    w_min: Annotated[
        float | None, typer.Option(metavar="G", help="Count only fish from this weight up.")
    ] = None,
    bins: Annotated[
        int | None, typer.Option(metavar="N", help="Number of W∞ bins to pool species in.")
    ] = None,
) -> None:
    """Check whether biomass is the same in each log bin of W∞."""
    outputs = Outputs(output, plot)
    given = Source.read(source, overrides_from(assignments), steady)
    check_time(time, given)

    from traitcomm._studies import sheldon as study
    from traitcomm._studies.sheldon_summary import summary_tables, summary_values

    study.check_source(given.found, w_min, time, bins)
    check = study.sheldon(given.result(), w_min=w_min, time=time, bins=bins)
    outputs.write(check)
    if as_json:
        print_json(summary_values(check))
    else:
        print_tables(summary_tables(check), check.attrs["title"])
