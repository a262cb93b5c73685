"""The cases of a viability result, one at a time, and the key that tells them apart."""

from collections.abc import Iterator
from typing import Any

import xarray as xr
from matplotlib.axes import Axes

from traitcomm._errors import InputError
from traitcomm.plots._axes import add_legend
from traitcomm.plots._style import line_style, literal
from traitcomm.population._viability.sweep import cases_of, swept_dimensions

_MAX_LEGEND = 10


def each_case(result: xr.Dataset, needed: str) -> Iterator[tuple[xr.Dataset, dict[str, Any]]]:
    """Where all cases have the same `needed`, there is one grey line, since the last hides all."""
    if needed not in result:
        raise InputError(f"This plot needs a viability result that has {needed}.")
    count, values = result["lambda"].size, result[needed]
    first = dict.fromkeys(swept_dimensions(result), 0)
    if count > 1 and "time" not in values.dims and (values == values.isel(first)).all():
        yield result.isel(first), {"color": "0.25", "label": "_"}
        return
    for number, (labels, case) in enumerate(cases_of(result)):
        yield case, line_style(number, count, ", ".join(labels), _MAX_LEGEND)


def finished(ax: Axes, result: xr.Dataset, xlabel: str, ylabel: str) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel, xmargin=0)
    add_legend(ax, **key_style(result))
    return ax


def key_style(result: xr.Dataset) -> dict[str, Any]:
    title = literal(",\n".join(result[dim].long_name for dim in swept_dimensions(result)))
    return {"frameon": False, "fontsize": "small", "title": title, "title_fontsize": "small"}
