"""The files that `-o` and `--plot` ask for."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from traitcomm._errors import InputError
from traitcomm._files.atomic import check_writable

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
        if self.data is not None:
            from traitcomm._files.csv_export import export_csv
            from traitcomm._files.netcdf import save_result

            save = export_csv if self.data.suffix.lower() == ".csv" else save_result
            save(result, self.data)
            announce(self.data)
        if self.figure is not None:
            from traitcomm.plots._figures import overview
            from traitcomm.plots._style import save_figure

            save_figure(overview(result), self.figure)
            announce(self.figure)


def announce(path: Path) -> None:
    print(f"Wrote {path}", file=sys.stderr)
