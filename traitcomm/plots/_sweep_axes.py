"""What the plots of a sweep share: picking values, and drawing a swept key as an axis."""

import re
from typing import Any, Literal

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, suggest
from traitcomm._results.reopen import group_labels, has_species
from traitcomm._studies.sweep.reading import grid_dims, kept_variable, total
from traitcomm.plots._axes import with_units
from traitcomm.plots._style import literal

Label = str | int | None

_ADDS_UP = ("g m-3", "g m-3 year-1", "m-3 year-1")
_SYMBOLS = {"community.k_rmax": r"$K_{R\mathrm{max}}$"}
_LONGEST_WORDS = 40


def needed_dims(result: xr.Dataset, count: int) -> list[str]:
    """The swept dimensions, if there are as many as the plot can show."""
    dims = grid_dims(result)
    if len(dims) != count:
        advice = f" Select first, as in result.isel({dims[-1]}=0)." if len(dims) > count else ""
        raise InputError(
            f"This plot shows {count} listed keys, but the sweep has {len(dims)}.{advice}"
        )
    return dims


def picked(result: xr.Dataset, variable: str, group: Label, gear: Label = None) -> xr.DataArray:
    """A variable for one group and gear, or else summed over them, and named accordingly."""
    values = unresolved(result, variable)
    name = values.long_name if gear is None else values.long_name.removesuffix(" of each gear")
    for dim, label in (("group", group), ("gear", gear)):
        if label is not None:
            known = values[dim].values.tolist() if dim in values.dims else []
            if label not in known:
                raise InputError(f'No {dim} "{label}". {suggest(str(label), map(str, known))}')
            values = values.sel({dim: label})
            shown = group_names(result)[known.index(label)] if dim == "group" else label
            name += f", {shown}"
    if group is None and "group" in values.dims:
        if values.units not in _ADDS_UP:
            raise InputError(f'"{variable}" does not add up over groups; name one with group=.')
        name = f"total {name}" if gear is None else name
    return total(values).assign_attrs(long_name=name)


def unresolved(result: xr.Dataset, variable: str) -> xr.DataArray:
    values = kept_variable(result, variable)
    if {"w", "w_resource", "cell", "resource_cell"} & set(values.dims):
        raise InputError(f'"{variable}" is resolved by size; select a weight first.')
    return values


def axis_label(values: xr.DataArray) -> str:
    name = values.long_name
    return with_units(literal(name[:1].upper() + name[1:]), values.units)


def key_label(coordinate: xr.DataArray, short: bool = False) -> str:
    """A swept key in words, over its dotted name; or else `short`, for the head of a legend."""
    key = str(coordinate.long_name)
    words = re.split(r"[.:;,] | \(", coordinate.attrs.get("description", ""))[0]
    if symbol := _SYMBOLS.get(key.casefold()):
        return symbol if short else f"{words} {symbol}".strip()
    if short or not 0 < len(words) <= _LONGEST_WORDS:
        return with_units(literal(key.split(".", 1)[-1] if short else key), coordinate.units)
    return f"{with_units(literal(words), coordinate.units)}\n{literal(key)}"


def key_axis(ax: Axes, coordinate: xr.DataArray, side: Literal["x", "y"] = "x") -> FloatArray:
    """Label and scale one axis for a key, and give the position of each of its values."""
    axis, values = (ax.xaxis if side == "x" else ax.yaxis), coordinate.values
    axis.set_label_text("" if coordinate.name == "case" else key_label(coordinate))
    if not is_number(coordinate):
        slanted = side == "x" and sum(map(len, values)) > 40
        style: dict[str, Any] = {"rotation": 30, "ha": "right"} if slanted else {}
        axis.set_ticks(range(values.size), [literal(f"{text:.30}") for text in values], **style)
        return np.arange(values.size, dtype=float)
    if _is_logarithmic(values):
        ax.set(**{f"{side}scale": "log"})
        if values.min() >= 1e-3 and values.max() <= min(1e4, 300 * values.min()):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    elif values.dtype.kind in "iu":
        axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    return values.astype(float)


def in_order(values: xr.DataArray, dims: list[str]) -> xr.DataArray:
    """Sorted along the keys that are numbers, which may be listed in any order."""
    numeric = [dim for dim in dims if is_number(values[dim])]
    return values.sortby(numeric) if numeric else values


def is_number(coordinate: xr.DataArray) -> bool:
    return coordinate.dtype.kind in "iuf"


def cell_edges(centres: FloatArray, scale: str) -> FloatArray:
    """Edges halfway between rising centres, as that scale draws them."""
    at = np.log(centres) if scale == "log" else centres
    gaps = np.diff(at) if at.size > 1 else np.ones(1)
    edges = np.concatenate(
        ([at[0] - gaps[0] / 2], at[:-1] + np.diff(at) / 2, [at[-1] + gaps[-1] / 2])
    )
    return np.exp(edges) if scale == "log" else edges


def has_fixed_groups(result: xr.Dataset) -> bool:
    """Whether a group is the same kind of fish in every member."""
    return has_species(result) or result.w_inf.ndim == 1


def group_names(result: xr.Dataset) -> list[str]:
    if has_fixed_groups(result):
        return group_labels(result)
    return [f"group {number}" for number in result.group.values]


def _is_logarithmic(values: FloatArray) -> bool:
    """Whether the values lie more evenly on a log scale."""
    if values.size < 3 or values.min() <= 0 or values.max() < 10 * values.min():
        return False
    even = np.linspace(0, 1, values.size)
    linear, log = (
        np.abs((at - at[0]) / np.ptp(at) - even).max()
        for at in (np.sort(values), np.log(np.sort(values)))
    )
    return bool(log < linear)
