"""A table with a row for each stock."""

from typing import Any

import xarray as xr

from traitcomm._errors import each_warning_once
from traitcomm._files.headings import find_columns, report_unused, split_units
from traitcomm._files.names import loose
from traitcomm._files.tables import Table, read_table
from traitcomm._solve.progress import Progress, parts
from traitcomm.population._stock.arguments import Stocks, check_count, checked
from traitcomm.population._stock.assessment import assess
from traitcomm.population._stock.schema import Stock, StockGear, StockPhysiology

_NAMES = ("name", "stock", "species")
_TEXTS = ("name", "kind", "growth", "gear.selectivity")
_UNITS = dict.fromkeys(("w_inf", "physiology.w_egg", "gear.size"), "g") | {"l_inf": "cm"}
_UNITS |= dict.fromkeys(("k", "m", "effort"), "1/year")
# The key that each heading means. A bare `a` and `b` are those of w = a l^b, as in FishBase.
_KEYS = {
    **{loose(key): key for key in Stock.model_fields if key not in ("gear", "physiology")},
    **{loose(key): f"physiology.{key}" for key in StockPhysiology.model_fields},
    **{loose(f"physiology.{key}"): f"physiology.{key}" for key in StockPhysiology.model_fields},
    **{loose(key): f"gear.{key}" for key in StockGear.model_fields if key != "size"},
    **{loose(f"gear.{key}"): f"gear.{key}" for key in StockGear.model_fields},
    **{"woo": "w_inf", "loo": "l_inf", "kvb": "k", "a": "a", "b": "b"},
}
del _KEYS["width"], _KEYS["steepness"]  # to a stock assessor, steepness is of recruitment


def stock_table(source: Any, /, *, progress: Progress | None = None, **keys: Any) -> xr.Dataset:
    """`stock` for each row of a CSV file, an xlsx file or a DataFrame, on the dimension `stock`.

    Columns are a name and the keys of `stock`. `keys` hold for every row, over what it says.

    Examples:
        >>> import pandas as pd
        >>> table = pd.DataFrame({"name": ["Sprat", "Cod"], "w_inf": [30, 20_000]})
        >>> tc.population.stock_table(table).f_msy.values.round(2)
        array([0.46, 0.29])
    """
    reading, assessing = parts(progress, 1, 9)
    return assess(stocks_in(source, keys, reading), progress=assessing)


@each_warning_once()
def stocks_in(source: Any, keys: dict[str, Any], progress: Progress | None = None) -> Stocks:
    table = read_table(source, [*_KEYS, *_NAMES, "w∞", "l∞"])
    check_count(len(table.rows), table.name)
    columns = _columns(table)
    names, members = [], []
    for row in table.rows:
        given: dict[str, Any] = {
            key: table.text(row, column) if key in _TEXTS else table.number(row, column)
            for key, column in columns.items()
        }
        names.append(given.pop("name", None) or f"stock {row + 1}")
        _use_length_weight(given, table, row)
        members.append(checked(Stock, given, table.where(row), keys))
        if progress:
            progress(len(members), len(table.rows))
    return Stocks(members, names)


def _columns(table: Table) -> dict[str, int]:
    names = [i for i in table.filled_columns if loose(split_units(table.header[i])[0]) in _NAMES]
    found = find_columns(table, _key_of, _UNITS)
    if not {"w_inf", "l_inf"} & set(found):
        raise table.error(None, None, 'needs a column "w_inf" (g) or "l_inf" (cm), with values')
    if ("a" in found) != ("b" in found):
        raise table.error(
            None,
            found.get("a", found.get("b")),
            'is ambiguous. For w = a l^b, give both "a" and "b"; physiological mortality is '
            '"physiology.a", and A is "growth_coefficient"',
        )
    others = [i for i in table.filled_columns if i not in (*found.values(), *names)]
    if names or (others[:1] == [0] and not table.holds_numbers(0)):
        found["name"] = (names or others).pop(0)
    report_unused(
        table,
        others,
        [key.removeprefix("physiology.") for key in _KEYS.values() if key not in found],
    )
    return found


def _key_of(heading: str) -> str | None:
    return _KEYS.get(loose(heading.replace("∞", "inf")))


def _use_length_weight(given: dict[str, Any], table: Table, row: int) -> None:
    """Where only L∞ is known, W∞ = a L∞^b is better than the cube law."""
    a, b, l_inf = given.pop("a", None), given.pop("b", None), given.get("l_inf")
    if a is None or b is None or l_inf is None or given.get("w_inf") is not None:
        return
    if not (0 < a < 1e3 and 1 <= b <= 5):
        raise table.error(row, None, f"a = {a:g} and b = {b:g} are not those of w = a l^b")
    if 0 < l_inf < 1e9:
        given["w_inf"] = a * l_inf**b
