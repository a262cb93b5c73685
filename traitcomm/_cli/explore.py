"""`traitcomm explore`."""

import importlib.util
from contextlib import suppress
from typing import Annotated

import typer

import traitcomm as tc
from traitcomm._cli.cases import ObservedOption
from traitcomm._cli.options import ExtensionsOption, ScenarioArgument, SetOption, overrides_from
from traitcomm._cli.printing import print_aside
from traitcomm._cli.sources import warn_of_unused_sweep
from traitcomm._errors import InputError, warn


def explore(
    source: ScenarioArgument,
    sliders: Annotated[
        list[str] | None,
        typer.Option("--slider", metavar="KEY[=LOW:HIGH]", help="Add a slider; may be repeated."),
    ] = None,
    observed: ObservedOption = None,
    assignments: SetOption = None,
    extensions: ExtensionsOption = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="Listen here; 0 is any free port.")
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page, or only print its address.")] = True,
) -> None:
    """Move sliders in the browser, and see the steady state follow."""
    if importlib.util.find_spec("bokeh") is None:
        raise InputError('explore: needs Bokeh; install it with pip install "traitcomm[explore]".')

    import asyncio

    from traitcomm._explore.controls import added_control
    from traitcomm._explore.state import Start, State, hearing
    from traitcomm._studies.sheldon import check_sources
    from traitcomm._studies.surveys import read_surveys

    arguments = [source]
    for flag, values in (("--set", assignments), ("--extensions", extensions)):
        arguments += [word for value in values or () for word in (flag, str(value))]
    heard: list[str] = []
    with hearing(heard):
        scenario = tc.load_scenario(source, overrides_from(assignments, extensions))
        warn_of_unused_sweep(scenario)
        surveys = read_surveys(observed)
        if any(survey.by_w_inf for survey in surveys):
            check_sources([scenario], surveys, "biomass", None, None, None)
        added = [added_control(scenario, text) for text in sliders or ()]
    for message in heard:
        warn(message)
    first = State(Start(scenario, arguments, surveys, added, heard), {})

    from traitcomm._explore.server import serve

    with suppress(KeyboardInterrupt):
        asyncio.run(serve(first, port, browser, _announce))


def _announce(address: str) -> None:
    print(address, flush=True)
    print_aside("The explorer is at that address. Ctrl+C stops it.")
