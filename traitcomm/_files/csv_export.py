"""Results as CSV, for spreadsheets."""

import pandas as pd
import xarray as xr

from traitcomm._files.atomic import PathLike, write_text

_SIZE_DIMENSIONS = {"w", "w_resource", "cell", "resource_cell"}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def long_table(result: xr.Dataset) -> pd.DataFrame:
    """The table of a result: its first variable not resolved by size, and all that fit."""
    by_name = {
        name: set(variable.dims)
        for name, variable in result.data_vars.items()
        if not _SIZE_DIMENSIONS & set(variable.dims)
    } or {name: set(variable.dims) for name, variable in result.data_vars.items()}
    dimensions = next(iter(by_name.values()))
    table = result[[name for name, own in by_name.items() if own <= dimensions]]
    if dimensions:
        order = result[next(iter(by_name))].dims
        return table.to_dataframe(dim_order=order).reset_index()
    return table.expand_dims("row").to_dataframe().reset_index(drop=True)


def export_csv(table: pd.DataFrame, path: PathLike) -> None:
    frame = table.copy(deep=False)
    for column in frame.select_dtypes(exclude=["number", "bool"]):
        frame[column] = frame[column].map(inert)
    frame = frame.rename(columns=inert)
    # The byte-order mark makes Excel read accents correctly.
    write_text(path, frame.to_csv(index=False, lineterminator="\r\n"), encoding="utf-8-sig")


def inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS):
        return "'" + cell
    return cell
