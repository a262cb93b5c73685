"""`traitcomm report`."""

from pathlib import Path
from typing import Annotated

from traitcomm._cli.job import announce
from traitcomm._cli.options import (
    ExtensionsOption,
    ResultArgument,
    SetOption,
    SteadyOption,
    TimeOption,
    output_option,
    overrides_from,
)
from traitcomm._cli.sources import any_result, named_after


def report(
    source: ResultArgument,
    output: Annotated[
        Path | None, output_option("The page. Default: the result's name, as .html.")
    ] = None,
    assignments: SetOption = None,
    time: TimeOption = None,
    steady: SteadyOption = False,
    extensions: ExtensionsOption = None,
) -> None:
    """Write a result as one self-contained web page.

    It holds the summary, the figure and the resolved scenario of a run, a steady state, a sweep
    or any other result. Where a kind of result has no tables to show, the page says so.
    """
    from traitcomm import _report

    page = output or named_after(source, ".html")
    _report.check_page_path(page)
    _report.report(any_result(source, overrides_from(assignments, extensions), time, steady), page)
    announce(page)
