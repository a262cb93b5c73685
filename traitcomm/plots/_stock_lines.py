"""The stocks of a result, one at a time, each with the colour and label of its line."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._errors import InputError
from traitcomm.plots._style import CATEGORY_COLOURS, line_style
from traitcomm.population._stock.summary import stock_dimensions, stock_name

MAX_LINES = len(CATEGORY_COLOURS)


def stock_count(result: xr.Dataset) -> int:
    return int(np.prod([result.sizes[dim] for dim in stock_dimensions(result)]))


def each_stock(result: xr.Dataset, needed: str) -> Iterator[tuple[xr.Dataset, dict[str, Any]]]:
    if needed not in result.variables:
        raise InputError(f"This plot needs a result of `stock` that has {needed}.")
    sizes = {dim: result.sizes[dim] for dim in stock_dimensions(result)}
    count = stock_count(result)
    for number, index in enumerate(np.ndindex(*sizes.values())):
        stock = result.isel(dict(zip(sizes, index, strict=True)))
        if "w" in stock.dims:
            stock = stock.isel(w=stock.age.notnull())
        name = stock_name({key: v.item() for key, v in stock.coords.items() if not v.dims})
        yield stock, line_style(number, count, name, MAX_LINES)
