"""`traitcomm examples`."""

from pathlib import Path
from typing import Annotated

import typer

from traitcomm._cli.job import announce
from traitcomm._cli.options import JsonOption, output_option
from traitcomm._cli.printing import print_json, print_table
from traitcomm._errors import InputError
from traitcomm._scenario.examples import bundled, copy_out, title_of


def examples(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="The scenario to copy out.")
    ] = None,
    output: Annotated[
        Path | None, output_option("A .toml file or a folder. Default: NAME.toml.", "PATH")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that differ.")] = False,
    as_json: JsonOption = False,
) -> None:
    """List the bundled scenarios, or copy one out with its tables."""
    if name is not None:
        files = copy_out(name, output or Path(), force)
        for file in files:
            announce(file)
        if as_json:
            print_json({"files": list(map(str, files))})
        return
    if output is not None:
        raise InputError("-o needs the name of a scenario to copy, as in `examples fished -o DIR`.")
    titles = {name: title_of(path) for name, path in bundled().items()}
    if as_json:
        print_json(titles)
    else:
        print_table(("Name", "Title"), titles.items())
