"""`traitcomm show`."""

from pathlib import Path
from typing import Annotated, Any

from traitcomm._cli.job import announce
from traitcomm._cli.options import (
    ExtensionsOption,
    JsonOption,
    ScenarioArgument,
    SetOption,
    output_option,
    overrides_from,
)
from traitcomm._cli.printing import print_json, print_tables
from traitcomm._display import Table
from traitcomm._errors import InputError
from traitcomm._files.atomic import check_writable, write_text


def show(
    source: ScenarioArgument,
    output: Annotated[
        Path | None, output_option("Write it as one .toml file that needs no other.")
    ] = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
    extensions: ExtensionsOption = None,
) -> None:
    """Print every resolved and derived value of a scenario."""
    import tomli_w

    if output is not None:
        if output.suffix.lower() != ".toml":
            raise InputError(f"{output}: `show` writes a scenario, so the name must end in .toml.")
        check_writable(output)
    whole, description, tables = _resolve(source, overrides_from(assignments, extensions))
    if output is not None:
        write_text(output, tomli_w.dumps(whole))
        announce(output)
    if as_json:
        print_json(description)
    else:
        print_tables(tables, tomli_w.dumps(description["scenario"]).rstrip())


def _resolve(
    source: str, overrides: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, Any], list[Table]]:
    """The whole input, its description, and the tables of what is derived from it."""
    from traitcomm._scenario.loading import is_life_cycle, layers_of, load_scenario

    if is_life_cycle(layers_of(source)):
        from traitcomm.population import load_viability

        whole = load_viability(source, overrides).model_dump(mode="json", exclude_none=True)
        return whole, {"scenario": whole}, []

    from traitcomm._studies.description import describe, description_tables, retitled, written_out

    scenario = retitled(load_scenario(source, overrides))
    description = describe(scenario)
    return written_out(scenario), description, description_tables(description)
