"""`traitcomm steady`."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Annotated

import typer

from traitcomm._cli.options import (
    JsonOption,
    OutputOption,
    PlotOption,
    ScenarioArgument,
    SetOption,
    overrides_from,
)
from traitcomm._cli.outputs import Outputs
from traitcomm._cli.printing import print_json, print_tables, print_text, progress_bar
from traitcomm._cli.sources import warn_of_unused_sweep
from traitcomm._errors import InputError, InputWarning

if TYPE_CHECKING:
    import xarray as xr

    from traitcomm._scenario.schema import Scenario


def steady(
    source: ScenarioArgument,
    more_keys: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    output: OutputOption = None,
    plot: PlotOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    stability: Annotated[
        bool, typer.Option("--stability", help="Give the eigenvalues, and measure any cycle.")
    ] = False,
    sensitivity: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY...", help="Give elasticities to these numeric keys."),
    ] = None,
) -> None:
    """Find the equilibrium directly, and say whether it is stable."""
    from traitcomm._scenario.loading import load_scenario

    if more_keys and not sensitivity:
        raise InputError(f"{more_keys[0]}: `steady` takes one scenario; keys follow --sensitivity.")
    outputs = Outputs(output, plot)
    scenario = load_scenario(source, overrides_from(assignments))
    warn_of_unused_sweep(scenario)

    from traitcomm._studies.steady_summary import summary_tables, summary_values, verdict

    result = _solved(scenario, stability, [*(sensitivity or ()), *(more_keys or ())])
    outputs.write(result)
    if as_json:
        print_json(summary_values(result))
    else:
        print_tables(summary_tables(result, modes=stability), scenario.title)
        print_text(f"\n{verdict(result)}")


def _solved(scenario: Scenario, stability: bool, keys: list[str]) -> xr.Dataset:
    from traitcomm._results.steady import steady_state
    from traitcomm._solve.stability import StabilityUnknown

    try:
        with progress_bar("Following the cycle") as progress:
            return steady_state(
                scenario, stability=True, cycle=stability, sensitivity=keys, progress=progress
            )
    except StabilityUnknown as error:
        if stability:
            raise
        warnings.warn(str(error), InputWarning, stacklevel=1)
        return steady_state(scenario, sensitivity=keys)
