"""`traitcomm run`."""

from traitcomm._cli.options import (
    JsonOption,
    OutputOption,
    PlotOption,
    ScenarioArgument,
    SetOption,
    overrides_from,
)
from traitcomm._cli.outputs import Outputs
from traitcomm._cli.printing import print_json, print_tables, progress_bar
from traitcomm._cli.sources import warn_of_unused_sweep


def run(
    source: ScenarioArgument,
    output: OutputOption = None,
    plot: PlotOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Simulate a scenario and sum up its last state."""
    from traitcomm._scenario.loading import load_scenario

    outputs = Outputs(output, plot)
    scenario = load_scenario(source, overrides_from(assignments))
    warn_of_unused_sweep(scenario)

    # Imported only now, so that a mistake in the input is reported at once.
    from traitcomm._results.run import simulate
    from traitcomm._studies.summary import summary_tables, summary_values

    with progress_bar("Running") as progress:
        result = simulate(scenario, progress=progress)
    outputs.write(result)
    if as_json:
        print_json(summary_values(result))
    else:
        print_tables(summary_tables(result), scenario.title)
