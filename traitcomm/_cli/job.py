"""What the commands share: -o, --plot, --set and --json, and the answer that these ask for."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import traitcomm as tc
from traitcomm._cli.options import (
    ExtensionsOption,
    JsonOption,
    OutputOption,
    PlotOption,
    SetOption,
    overrides_from,
)
from traitcomm._cli.printing import print_aside, print_json, print_tables, print_text
from traitcomm._errors import InputError
from traitcomm._files.atomic import check_writable
from traitcomm._kinds import kind_of

if TYPE_CHECKING:
    import xarray as xr

_NOT_RESULTS = (".toml", ".xlsx", ".png", ".pdf", ".svg", ".html", ".json")


@dataclass(frozen=True)
class Outputs:
    """Make one before computing: it refuses paths that could not be written afterwards."""

    data: Path | None
    figure: Path | None = None
    kind: str | None = None  # of the result, where it is not the command's own

    def __post_init__(self) -> None:
        if self.data is not None:
            if self.data.suffix.lower() in _NOT_RESULTS:
                raise InputError(
                    f"{self.data}: -o writes netCDF (.nc) or CSV (.csv); figures take --plot."
                )
            check_writable(self.data, self.kind)
        if self.figure is not None:
            from traitcomm.plots._style import check_figure_path

            check_figure_path(self.figure)

    def write(self, result: xr.Dataset) -> None:
        if self.data is not None and self.data.suffix.lower() == ".csv":
            _write_table(result, "totals", self.data)
        elif self.data is not None:
            tc.save_result(result, self.data)
            announce(self.data)
        if self.figure is not None:
            from traitcomm.plots._style import save_figure

            save_figure(tc.plots.overview(result), self.figure)
            announce(self.figure)


def _write_table(result: xr.Dataset, of: Any, path: Path) -> None:
    from traitcomm._files.csv_export import export_csv
    from traitcomm._studies.tidy import tidy

    export_csv(tidy(result, of), path)
    announce(path)


def announce(path: Path) -> None:
    print_aside(f"Wrote {path}")


class Job:
    """A command's parameter `job: Job` stands for the options that this is made from."""

    def __init__(
        self,
        output: OutputOption = None,
        plot: PlotOption = None,
        assignments: SetOption = None,
        as_json: JsonOption = False,
        extensions: ExtensionsOption = None,
    ) -> None:
        self.outputs, self.as_json = Outputs(output, plot), as_json
        self.overrides = overrides_from(assignments, extensions)
        self._tables: dict[str, Path] = {}

    def also_write(self, **tables: Path | None) -> None:
        """Ask, before computing, for more of `tidy`'s tables."""
        for of, path in tables.items():
            if path is None:
                continue
            if path.suffix.lower() != ".csv":
                raise InputError(f"{path}: this table is written as CSV, so must end in .csv.")
            taken = filter(None, (self.outputs.data, *self._tables.values()))
            if path.resolve() in map(Path.resolve, taken):
                raise InputError(f"{path}: is named for two outputs.")
            check_writable(path)
            self._tables[of] = path

    def scenario(self, source: str) -> tc.Scenario:
        return tc.load_scenario(source, self.overrides)

    def finish(self, result: xr.Dataset, **table_options: Any) -> None:
        """Write the files and print the summary that go with this kind of result."""
        self.outputs.write(result)
        for of, path in self._tables.items():
            _write_table(result, of, path)
        kind = kind_of(result)
        if self.as_json:
            print_json(kind.values(result))
            return
        heading = "\n".join(filter(None, (kind.title(result), kind.conditions(result))))
        print_tables(kind.tables(result, **table_options), heading)
        if remarks := kind.remarks(result):
            print_text("\n".join(["", *remarks]))


def with_shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer must see it, with the options of a Job in the place of `job`."""
    own = inspect.signature(command, eval_str=True).parameters
    if "job" not in own:
        return command
    shared = inspect.signature(Job, eval_str=True).parameters

    @functools.wraps(command, assigned=("__name__", "__doc__"))
    def spelt_out(**given: Any) -> None:
        command(job=Job(**{name: given.pop(name) for name in shared}), **given)

    parameters = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for name in own
        for parameter in (shared.values() if name == "job" else [own[name]])
    ]
    spelt_out.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spelt_out.__annotations__ = {each.name: each.annotation for each in parameters}
    return spelt_out
