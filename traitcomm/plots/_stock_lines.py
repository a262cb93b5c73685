"""The stocks of a result, one at a time, each with the colour and label of its line."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._errors import InputError
from traitcomm.plots._style import (
    CATEGORY_COLOURS,
    literal,
    ordered_colours,
)
from traitcomm.population._stock.summary import stock_dimensions, stock_name

MAX_LINES = len(CATEGORY_COLOURS)


def stock_count(result: xr.Dataset) -> int:
    return int(np.prod([result.sizes[dim] for dim in stock_dimensions(result)]))


def each_stock(result: xr.Dataset, needed: str) -> Iterator[tuple[xr.Dataset, dict[str, Any]]]:
    """Of many stocks, only some are labelled, as their colours run in order."""
    if needed not in result.variables:
        raise InputError(f"This plot needs a result of `stock` that has {needed}.")
    sizes = {dim: result.sizes[dim] for dim in stock_dimensions(result)}
    count = stock_count(result)
    colours = CATEGORY_COLOURS if count <= MAX_LINES else ordered_colours(count)
    named = set(np.linspace(0, count - 1, MAX_LINES).round())
    for number, index in enumerate(np.ndindex(*sizes.values())):
        stock = result.isel(dict(zip(sizes, index, strict=True)))
        if "w" in stock.dims:
            stock = stock.isel(w=stock.age.notnull())
        name = stock_name({key: v.item() for key, v in stock.coords.items() if not v.dims})
        yield stock, {"color": colours[number], "label": literal(name) if number in named else "_"}
