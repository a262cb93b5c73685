"""A result as one web page that needs no other file and no network."""

import io
import json
from pathlib import Path
from typing import Any

import tomli_w
import xarray as xr

from traitcomm._errors import InputError, warn
from traitcomm._files.atomic import PathLike, check_writable, write_text
from traitcomm._kinds import kind_of
from traitcomm._report.page import element, page, picture, tables
from traitcomm._results.reopen import result_of
from traitcomm._scenario.loading import ScenarioSource
from traitcomm._studies.description import abbreviated
from traitcomm.plots._captions import caption
from traitcomm.plots._figures import overview
from traitcomm.plots._style import render

_DOTS_PER_INCH = 160


def report(source: ScenarioSource, path: PathLike) -> None:
    """Write a page with the summary, figure and resolved scenario of a result.

    `source` is a result, its file, or a scenario to run first. A kind of result that has no
    tables gets its figure and input, and a warning that says so.

    Examples:
        >>> tc.report("fished", "fished.html")
    """
    check_page_path(path)
    result = result_of(source)
    kind, png = kind_of(result), io.BytesIO()
    render(figure := overview(result), png, "png", _DOTS_PER_INCH)
    name, notes = kind.name, kind.remarks(result)
    if result.attrs["kind"] == "run" and "time" in result.dims:
        name += f" from year {result.time.values[0]:.10g} to {result.time.values[-1]:.10g}"
    if kind.summary is None:
        notes = [f"A report has no tables for results of kind {result.attrs['kind']}."]
        warn(notes[0])
    version = result.attrs.get("traitcomm_version")
    body = [
        element("p", f"{name}, computed by traitcomm {version}", "subtitle"),
        *(element("p", line, "subtitle") for line in [kind.conditions(result)] if line),
        *(element("p", note, "note") for note in notes),
        *tables(kind.tables(result)),
        *picture(png.getvalue(), caption(figure)),
    ]
    for heading, text in _scenarios(result).items():
        body += [element("h2", heading), element("pre", text)]
    write_text(path, page(str(result.attrs.get("title") or name), body))


def check_page_path(path: PathLike) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is a web page, so its name must end in .html.")
    check_writable(path)


def _scenarios(result: xr.Dataset) -> dict[str, str]:
    try:
        stored = json.loads(result.attrs["scenario"])
        if isinstance(stored, dict):
            return {"Resolved scenario": _toml(stored)} if stored else {}
        cases = zip(result["case"].values, stored, strict=True)
        return {f"Resolved scenario of {case}": _toml(table) for case, table in cases}
    except (KeyError, TypeError, ValueError, AttributeError):
        name = result.encoding.get("source", "the result")
        raise InputError(f"{name}: its stored scenario is missing or damaged.") from None


def _toml(table: dict[str, Any]) -> str:
    return tomli_w.dumps(_given(abbreviated(table)))


def _given(value: Any) -> Any:
    """Without the entries that are None, which TOML cannot write."""
    if isinstance(value, dict):
        return {key: _given(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [float("nan") if item is None else _given(item) for item in value]
    return value
