"""From arguments, which may be arrays, to validated stocks and the dimension that they lie on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, each_warning_once
from traitcomm._scenario.layers import Layers, plain
from traitcomm._scenario.strict import Section, validate
from traitcomm.population._stock.schema import Stock, dotted

MAX_STOCKS = 20_000
MAX_CURVE_VALUES = 10_000_000


@dataclass(frozen=True)
class Stocks:
    """Stocks to compute together. With `names` they lie on `stock`, and else on `w_inf`."""

    members: Sequence[Stock]
    names: Sequence[str] | None = None
    is_scalar: bool = False

    def arrange(self, result: xr.Dataset) -> xr.Dataset:
        """Give a result on the dimension `stock` the shape that the input had."""
        result = result.assign_coords(
            w_inf=("stock", [member.traits()["w_inf"] for member in self.members]),
            kind=("stock", [member.kind for member in self.members]),
        )
        if self.names is not None:
            return result.assign_coords(stock=list(self.names))
        return result.isel(stock=0) if self.is_scalar else result.swap_dims(stock="w_inf")


def checked(
    schema: type[Section], keys: Mapping[str, Any], origin: str, *later: Mapping[str, Any]
) -> Section:
    """Validate dotted keys, with `later` ones over them. None stands for a key not given."""
    layers = Layers(origin)
    for layer in (keys, *later):
        layers.override({dotted(key): value for key, value in layer.items() if value is not None})
    return validate(schema, layers.data, lambda _: origin)


@each_warning_once()
def stocks_from(keys: Mapping[str, Any], names: Sequence[str] | None = None) -> Stocks:
    """A stock for each entry of the keys that are arrays; the other keys hold for all."""
    values = {key: plain(np.asarray(v) if hasattr(v, "ndim") else v) for key, v in keys.items()}
    lists = {key: value for key, value in values.items() if isinstance(value, list)}
    lengths = {key: len(value) for key, value in lists.items()}
    if names is not None:
        names = [str(name) for name in np.atleast_1d(names)]
        lengths["names"] = len(names)
    count = max(lengths.values(), default=1)
    if set(lengths.values()) - {count} or count == 0:
        found = ", ".join(f"{key} has {length}" for key, length in lengths.items())
        raise InputError(f"stock: lists must have one length, of at least 1, but {found}.")
    check_count(count, "stock")
    members = [
        checked(
            Stock,
            values | {key: column[row] for key, column in lists.items()},
            f"stock {row + 1}" if lengths else "stock",
        )
        for row in range(count)
    ]
    return Stocks(members, names, is_scalar=not lengths)


def check_count(count: int, origin: str) -> None:
    if count > MAX_STOCKS:
        raise InputError(f"{origin}: {count:,} stocks are more than the limit of {MAX_STOCKS:,}.")


def axis(name: str, values: ArrayLike, stocks: Stocks, *, allow_zero: bool = True) -> FloatArray:
    """The points of a curve that a user asked for."""
    try:
        points = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        points = np.array([np.nan])
    in_range = (points >= 0 if allow_zero else points > 0) & (points <= 1e12)
    if points.ndim != 1 or points.size == 0 or not in_range.all():
        lowest = "from 0" if allow_zero else "above 0 and up"
        raise InputError(f"stock: {name}: must be a list of numbers {lowest} to 1e12.")
    if points.size * max(len(stocks.members), 100) > MAX_CURVE_VALUES:
        raise InputError(
            f"stock: {name}: has too many points; the limit is {MAX_CURVE_VALUES:,} for all "
            f"stocks together, and {MAX_CURVE_VALUES // 100:,} for one."
        )
    return points
