"""Posterior draws as rows of dotted keys, each ready for `Scenario.with_values`."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from traitcomm._errors import InputError, warn
from traitcomm._files.text import is_netcdf

USUAL_DRAWS = 100
Draws = list[dict[str, float]]


def all_draws(source: Any) -> Draws:
    """Those of a fit or its file, chain after chain. Rows that are written out are checked."""
    if isinstance(source, str | os.PathLike):
        from traitcomm._files.netcdf import open_result  # late: most scenarios need no netCDF

        source = open_result(getattr(source, "folder", Path()) / source)
    if hasattr(source, "data_vars"):
        return _of_fit(source)
    if not (isinstance(source, list | tuple) and source and all(map(_is_row, source))):
        raise InputError("must be the result of a fit, or rows that give dotted keys numbers.")
    if any(row.keys() != source[0].keys() for row in source):
        raise InputError("every row must set the same keys.")
    return [dict(row) for row in source]


def some_draws(source: Any, count: int | None = None) -> Draws:
    """`count` of them, spread evenly. By default 100 of a fit's, or every row written out."""
    rows = all_draws(source)
    if count is None:
        count = len(rows) if isinstance(source, Sequence) and _is_row(source[0]) else USUAL_DRAWS
        count = min(count, len(rows))
    if not 1 <= count <= len(rows):
        raise InputError(f"there are {len(rows):,} draws, so {count:,} cannot be taken.")
    return [rows[number * len(rows) // count] for number in range(count)]


def fit_in(source: Any) -> Any:
    """The fit that a source is or names, if it is one and has draws."""
    if isinstance(source, str | os.PathLike) and is_netcdf(Path(source)):
        from traitcomm._files.netcdf import open_result

        source = open_result(source)
    return source if "posterior" in getattr(source, "data_vars", ()) else None


def own_draws(source: Any) -> dict[str, Any]:
    """If a scenario is taken from a fit, the override that sweeps its draws."""
    return {} if (fit := fit_in(source)) is None else {"sweep.draws": fit}


def _of_fit(fit: Any) -> Draws:
    name = fit.encoding.get("source", "the result")
    if "posterior" not in fit or "parameter" not in fit.posterior.dims:
        is_fit = fit.attrs.get("kind") == "fit"
        cause = "Fit it again with fit.draws above 0" if is_fit else "It is not from `fit`"
        raise InputError(f"{name}: holds no posterior draws. {cause}.")
    if not fit.get("converged", True):
        warn(f"{name}: the chains of this fit had not converged, so its bands cannot be trusted.")
    keys = list(map(str, fit.parameter.values))
    values = fit.posterior.transpose(..., "parameter").values.reshape(-1, len(keys))
    return [dict(zip(keys, row, strict=True)) for row in values.tolist()]


def _is_row(row: Any) -> bool:
    return isinstance(row, Mapping) and all(
        isinstance(value, int | float) and math.isfinite(value) for value in row.values()
    )
