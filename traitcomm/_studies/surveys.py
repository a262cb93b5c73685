"""Users' survey data: amounts of fish against W∞, or a size spectrum, ready to lay over a model."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._files.headings import find_columns, report_unused, split_units
from traitcomm._files.names import loose
from traitcomm._files.tables import Table, read_table
from traitcomm._model.from_traits import group_ratios
from traitcomm._results.variables import described
from traitcomm._studies.cases import distinct

_SIZES = {"w_inf": ("w_inf", "asymptotic_weight"), "w": ("w", "weight", "body_weight")}
_AMOUNTS = {
    "biomass": ("biomass",),
    "numbers": ("numbers", "number", "count"),
    "biomass_density": ("biomass_density",),
    "number_density": ("number_density",),
}
_MEANINGS = {loose(word): name for name, words in (_SIZES | _AMOUNTS).items() for word in words}
COLUMNS = {"biomass": ("biomass", "biomass_density"), "numbers": ("numbers", "number_density")}
_MODEL_UNITS = ("gm3", "m3", "1m3", "gperm3", "perm3")


@dataclass(frozen=True)
class Survey:
    """The rows of one table, in order of size. A column has NaN where its cell is blank."""

    name: str
    where: str
    by_w_inf: bool
    size: FloatArray
    columns: dict[str, FloatArray]
    absolute: frozenset[str]  # columns whose heading gives the model's units


def read_surveys(observed: Any) -> list[Survey]:
    """From nothing, one path or DataFrame, a list of them, or a dictionary of them by name."""
    if observed is None:
        return []
    if isinstance(observed, dict):
        names, sources = list(map(str, observed)), list(observed.values())
    else:
        sources = list(observed) if isinstance(observed, list | tuple) else [observed]
        names = [
            Path(one).stem if isinstance(one, str | os.PathLike) else "survey" for one in sources
        ]
    tables = (read_table(source, _MEANINGS) for source in sources)
    return list(map(_survey, tables, distinct(names)))


def size_spectra(surveys: Sequence[Survey], w: FloatArray, modelled: FloatArray) -> xr.Dataset:
    """The surveys by body weight, as biomass per unit of ln w along `observation`.

    Those in units of their own are scaled to `modelled`, which is the same quantity at `w`.
    """
    rows: list[tuple[str, float, float, float]] = []
    for survey in (survey for survey in surveys if not survey.by_w_inf):
        column = next(name for name in _AMOUNTS if name in survey.columns)
        values = survey.columns[column] * (survey.size if column in COLUMNS["numbers"] else 1)
        if not column.endswith("density"):
            values = values / log_widths(survey.size)
        scale = 1.0
        if column not in survey.absolute:
            scale = scale_to(w, modelled, survey.size, values, survey.where)
        rows += [
            (survey.name, weight, value * scale, scale)
            for weight, value in zip(survey.size, values, strict=True)
        ]
    if not rows:
        return xr.Dataset()
    descriptions = {
        "observed_survey": ("survey", "1"),
        "observed_w": ("body weight of the observed class", "g"),
        "observed_spectrum": ("observed biomass per unit of ln w", "g m-3"),
        "observed_scale": ("factor from the survey's units to the model's", "1"),
    }
    columns = zip(descriptions.items(), zip(*rows, strict=True), strict=True)
    return xr.Dataset(
        {
            name: described("observation", np.array(values), *text)
            for (name, text), values in columns
        }
    )


def log_widths(centres: FloatArray) -> FloatArray:
    """Widths in ln w of classes that meet halfway between their centres."""
    below, above = group_ratios(centres)
    return np.log(below * above) / 2


def scale_to(
    x: FloatArray, modelled: FloatArray, at: FloatArray, observed: FloatArray, where: str
) -> float:
    """The factor that gives `observed` the model's median level, where they overlap."""
    filled = modelled > 1e-6 * np.nanmax(modelled)
    shared = observed > 0
    if filled.any():
        shared &= (at >= 0.99 * x[filled].min()) & (at <= 1.01 * x[filled].max())
    if not filled.any() or not shared.any():
        raise InputError(
            f"{where}: has no fish of a size that the model has, so it cannot be scaled to the "
            "model. Weights must be in g."
        )
    level = np.interp(np.log(at[shared]), np.log(x[filled]), np.log(modelled[filled]))
    return float(np.exp(np.median(level - np.log(observed[shared]))))


def _survey(table: Table, name: str) -> Survey:
    found = find_columns(table, _meaning, dict.fromkeys(_SIZES, "g"))
    sizes, amounts = ([name for name in known if name in found] for known in (_SIZES, _AMOUNTS))
    if len(sizes) != 1 or not amounts:
        raise InputError(
            f"{table.name}: needs one column of sizes in g, w_inf or w, and one of amounts: "
            f"{', '.join(_AMOUNTS)}. It has: {', '.join(table.header):.200}."
        )
    unused = [column for column in table.filled_columns if column not in found.values()]
    report_unused(table, unused, _AMOUNTS.keys() - found.keys())
    size = _numbers(table, found[sizes[0]])
    for row in np.flatnonzero(~(size > 0))[:1]:
        raise table.error(row, found[sizes[0]], "a weight above 0 is needed here")
    if np.unique(size).size < 2:
        raise InputError(f"{table.name}: needs at least two different sizes.")
    order, by_w_inf = np.argsort(size, kind="stable"), sizes == ["w_inf"]
    if not by_w_inf or any(name.endswith("density") for name in amounts):
        for row in order[1:][np.diff(size[order]) == 0][:1]:
            raise table.error(
                row, found[sizes[0]], "this size is given twice; give one row a class"
            )
    absolute = (
        name
        for name in amounts
        if "".join(filter(str.isalnum, split_units(table.header[found[name]])[1])) in _MODEL_UNITS
    )
    columns = {name: _numbers(table, found[name])[order] for name in amounts}
    return Survey(name, table.name, by_w_inf, size[order], columns, frozenset(absolute))


def _meaning(heading: str) -> str | None:
    return "w_inf" if "∞" in heading else _MEANINGS.get(loose(heading))


def _numbers(table: Table, column: int) -> FloatArray:
    values = np.array([table.number(row, column) for row in table.rows], dtype=float)
    for row in np.flatnonzero((values < 0) | np.isinf(values))[:1]:
        raise table.error(row, column, "must be a finite number, and not negative")
    return values
