"""`traitcomm diet`."""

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
from traitcomm._cli.printing import print_result
from traitcomm._cli.sources import Source, check_time


def diet(
    source: ResultArgument,
    output: OutputOption = None,
    plot: PlotOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    time: TimeOption = None,
    steady: SteadyOption = False,
) -> None:
    """Tell who eats whom, and each group's trophic level."""
    outputs = Outputs(output, plot)
    given = Source.read(source, overrides_from(assignments), steady)
    check_time(time, given)

    from traitcomm._results.reopen import check_state
    from traitcomm._studies import diet as study
    from traitcomm._studies.diet_summary import summary_tables

    check_state(given.found, time)
    found = study.diet(given.result(), time)
    outputs.write(found)
    print_result(found, summary_tables, as_json)
