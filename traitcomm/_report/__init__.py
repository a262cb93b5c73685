"""A result as one web page that needs no other file and no network."""

from pathlib import Path

from traitcomm._errors import InputError
from traitcomm._files.atomic import PathLike, check_writable, write_text
from traitcomm._report.contents import contents_of
from traitcomm._report.page import render
from traitcomm._results.reopen import result_of
from traitcomm._scenario.loading import ScenarioSource


def report(source: ScenarioSource, path: PathLike) -> None:
    """Write a page with the summary, figure and resolved scenario of a result.

    `source` is a result, its file, or a scenario to run first. A kind of result whose tables
    are not known here gets its figure and input, and a warning that says so.
    """
    check_page_path(path)
    write_text(path, render(contents_of(result_of(source))))


def check_page_path(path: PathLike) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is a web page, so its name must end in .html.")
    check_writable(path)
