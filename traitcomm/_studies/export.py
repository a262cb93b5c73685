"""A food web written out as a scenario file with tables that a spreadsheet can edit."""

import csv
import io
import math
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import tomli_w

from traitcomm._errors import InputError
from traitcomm._files.atomic import check_writable, make_folder, write_text
from traitcomm._files.csv_export import inert
from traitcomm._scenario.loading import ScenarioSource, load_scenario
from traitcomm._scenario.size_tables import unpacked
from traitcomm._scenario.species import SpeciesScenario
from traitcomm._scenario.species.columns import UNLIMITED
from traitcomm._studies.description import written_out


def export_scenario(
    source: ScenarioSource, folder: str | os.PathLike[str], *, force: bool = False
) -> Path:
    """Write a food web, such as a saved mizer model, as `scenario.toml` and CSV tables in `folder`.

    Gives the path of the scenario file. `force` replaces files that are there and differ.

    Examples:
        >>> tc.export_scenario("food-web", "tables").name
        'scenario.toml'
    """
    scenario = load_scenario(source)
    if not isinstance(scenario, SpeciesScenario):
        raise InputError(f"{scenario.name}: has no tables. `traitcomm show -o FILE` writes it out.")
    files = {Path(folder, name): text for name, text in _files(scenario).items()}
    make_folder(Path(folder))
    for path, text in files.items():
        check_writable(path)
        if not force and path.exists() and path.read_bytes() != text.encode():
            raise InputError(f"{path}: exists already. Use another folder, or --force.")
    for path, text in files.items():
        write_text(path, text)
    return Path(folder, "scenario.toml")


def _files(scenario: SpeciesScenario) -> dict[str, str]:
    """The scenario file comes last, so that it never names a table that is not yet there."""
    whole, files = written_out(scenario), dict[str, str]()

    def add(stem: str, rows: Iterable[Iterable[Any]]) -> str:
        stem = re.sub(r"[^\w-]+", "_", stem).lower()[:80]
        name = f"{stem}.csv" if f"{stem}.csv" not in files else f"{stem}-{len(files)}.csv"
        text = io.StringIO()
        csv.writer(text).writerows(map(_cell, row) for row in rows)
        # The byte-order mark makes Excel read accents correctly.
        files[name] = "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()
        return name

    section = whole["species"]
    for key, stem in (("table", "species"), ("gears", "gears")):
        if rows := section.get(key):
            columns = dict.fromkeys(column for row in rows for column in row)
            section[key] = add(stem, [columns, *(map(row.get, columns) for row in rows)])
    if entries := section.get("interaction"):
        rows = [(entry["predator"], *entry["prey"].values()) for entry in entries]
        section["interaction"] = add("interaction", [("predator", *entries[0]["prey"]), *rows])
    for path, stored in scenario.arrays.tables() if scenario.arrays else ():
        table, holder = unpacked(stored), whole["arrays"]
        header = ("ppmr" if path == ("kernel",) else "w", *table.columns)
        rows = zip(table.w.tolist(), *(x.tolist() for x in table.columns.values()), strict=True)
        holder = holder[path[0]] if path[1:] else holder
        holder[path[-1]] = add("-".join(path), [header, *rows])
    return files | {"scenario.toml": tomli_w.dumps(_without_empty(whole))}


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "NA" if math.isnan(value) else "Inf" if value >= UNLIMITED else repr(value)
    return "NA" if value is None else inert(value)


def _without_empty(table: dict[str, Any]) -> dict[str, Any]:
    kept = {key: _without_empty(x) if isinstance(x, dict) else x for key, x in table.items()}
    return {key: value for key, value in kept.items() if value != {}}
