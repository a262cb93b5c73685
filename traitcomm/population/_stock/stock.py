"""`stock`, for values or for a table of them."""

import os
from collections.abc import Sequence
from typing import Any

import xarray as xr
from numpy.typing import ArrayLike

from traitcomm._errors import InputError
from traitcomm._solve.progress import Progress, parts
from traitcomm.population._stock.arguments import stocks_from
from traitcomm.population._stock.assessment import assess
from traitcomm.population._stock.table import stocks_in


def stock(
    w_inf: ArrayLike | os.PathLike[str] | None = None,
    kind: str | Sequence[str] | None = None,
    *,
    names: Sequence[str] | None = None,
    efforts: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    progress: Progress | None = None,
    **keys: Any,
) -> xr.Dataset:
    """Demography and reference points of stocks with asymptotic weight `w_inf`, in g.

    `keys` are `l_inf`, `k`, `m`, `c`, `growth`, `effort`, `gear` (a dict) and traits such as `a`
    or `eps_r`. Any may be a list with an entry for each stock. The result then has the dimension
    `w_inf`, or `stock` if there are `names`. `efforts` and `weights` are the axes of its curves.
    A reference point that does not exist is NaN, and `remarks` says why.

    `kind` is "teleost" unless it is given. A table's path or a DataFrame in place of `w_inf` gives
    a stock for each row, as `stock_table` does.

    Examples:
        >>> print(f"{tc.stock(20_000).f_msy:.2f} a year")
        0.29 a year
    """
    if isinstance(w_inf, str | os.PathLike) or hasattr(w_inf, "columns"):
        if names is not None:
            raise InputError("stock: names: a table names its own stocks.")
        reading, assessing = parts(progress, 1, 9)
        return assess(
            stocks_in(w_inf, {"kind": kind, **keys}, reading), efforts, weights, assessing
        )
    return assess(
        stocks_from({"w_inf": w_inf, "kind": kind, **keys}, names), efforts, weights, progress
    )
