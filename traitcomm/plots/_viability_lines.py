"""The cases of a viability result, one at a time, and the key that tells them apart."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from traitcomm._errors import InputError
from traitcomm.plots._style import (
    CATEGORY_COLOURS,
    literal,
    ordered_colours,
)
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
    colours = CATEGORY_COLOURS if count <= len(CATEGORY_COLOURS) else ordered_colours(count)
    # Of many cases, the key names only some, as their colours run in order.
    named = set(np.linspace(0, count - 1, _MAX_LEGEND).round())
    for index, ((labels, case), colour) in enumerate(zip(cases_of(result), colours, strict=False)):
        label = literal(", ".join(labels)) if index in named else "_"
        yield case, {"color": colour, "label": label}


def finished(ax: Axes, result: xr.Dataset, xlabel: str, ylabel: str) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel, xmargin=0)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**key_style(result))
    return ax


def key_style(result: xr.Dataset) -> dict[str, Any]:
    title = literal(",\n".join(result[dim].long_name for dim in swept_dimensions(result)))
    return {"frameon": False, "fontsize": "small", "title": title, "title_fontsize": "small"}
