"""How far to trust a sweep's members: which still move, and which equilibria are unstable."""

import numpy as np
import xarray as xr

from traitcomm._display import cell_text, percent
from traitcomm._scenario.overrides import listed
from traitcomm._solve.motion import SETTLED
from traitcomm._studies.sweep.reading import sweep_dims
from traitcomm._studies.tasks.outcome import OK

# The variables that record it, with their long names and units.
RECORDED = {
    "drift": ("fastest relative change in a lasting group's biomass, at the end", "year-1"),
    "grid_error": ("numerical error reached under grid.tolerance", "1"),
}


def doubtful(result: xr.Dataset) -> xr.DataArray:
    """The members that are unstable equilibria, or runs that have not settled."""
    if "stable" in result:
        return result.stable == 0
    return result.drift >= SETTLED if "drift" in result else xr.zeros_like(result.status, bool)


def caveats(result: xr.Dataset) -> list[str]:
    if "status" not in result:
        return []
    steady, marked = result.attrs.get("mode") == "steady", doubtful(result)
    if steady and "stable" not in result:
        return ['Some of these equilibria may be unstable: keep "stable" to check them.']
    notes = []
    if marked.any():
        count = f"{int(marked.sum()):,} of {int((result.status == OK).sum()):,}"
        places = _places(result, marked)
        notes.append(
            f"UNSTABLE: {count} equilibria{places}. The community does not rest at those."
            if steady
            else f"NOT SETTLED: {count} runs{places} still move or cycle at their end, by up to "
            f"{percent(float(result.drift.max()))} a year."
        )
    if steady and (unknown := int((result.stable.isnull() & (result.status == OK)).sum())):
        notes.append(f"The stability of {unknown:,} equilibria could not be found.")
    return notes


def _places(result: xr.Dataset, marked: xr.DataArray) -> str:
    """The span of each swept key within which the marked members lie."""
    spans = []
    for dim in set(sweep_dims(result)).intersection(marked.dims) - {"replicate", "sample"}:
        values = result[dim].values[marked.any([x for x in marked.dims if x != dim]).values]
        if values.size == result.sizes[dim]:
            continue
        ranged = values.size > 2 and values.dtype.kind in "fi"
        ends = [np.min(values), np.max(values)] if ranged else values
        texts = [cell_text(value) for value in ends]
        spans.append(f"{dim} {' to '.join(texts) if ranged else listed(texts)}")
    return f" (within {'; '.join(sorted(spans))})" if spans else ""
