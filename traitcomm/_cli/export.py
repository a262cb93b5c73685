"""`traitcomm export`."""

from pathlib import Path
from typing import Annotated

import typer

import traitcomm as tc
from traitcomm._cli.job import announce
from traitcomm._cli.options import (
    JsonOption,
    ScenarioArgument,
    SetOption,
    output_option,
    overrides_from,
)
from traitcomm._cli.printing import print_json
from traitcomm._cli.sources import named_after


def export(
    source: ScenarioArgument,
    output: Annotated[
        Path | None, output_option("The folder to write. Default: the source's name.", "FOLDER")
    ] = None,
    assignments: SetOption = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that differ.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Write a saved mizer model, or any food web, as a scenario with editable tables."""
    scenario = tc.load_scenario(source, overrides_from(assignments))
    written = tc.export_scenario(scenario, output or named_after(source, ""), force=force)
    announce(written)
    if as_json:
        print_json({"scenario": str(written)})
