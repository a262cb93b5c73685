"""An amount against W∞, with a line for each value of a key: the book's figure of K_Rmax."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from traitcomm._display import cell_text
from traitcomm._results.reopen import has_species
from traitcomm._studies.sweep.reading import at_end, ensemble_band, ensemble_dims
from traitcomm.plots._axes import W_INF_LABEL, log_x_axis, log_y_axis, mark_lost, positive
from traitcomm.plots._captions import panel
from traitcomm.plots._groups import case_colours, group_axis, shortened
from traitcomm.plots._style import prepared
from traitcomm.plots._sweep_axes import (
    axis_label,
    is_number,
    key_label,
    needed_dims,
    unresolved,
)

_MOST_LINES = 10
_MOST_MARKERS = 40


@panel(
    "{y} of each group, with a line for each swept value. [Lost|Triangles mark the groups that do "
    "not last.]"
)
def sweep_profiles(result: xr.Dataset, variable: str = "ssb", *, ax: Axes | None = None) -> Axes:
    """A variable against W∞, with a line for each value of the one swept key; of many, ten."""
    (dim,) = needed_dims(result, 1)
    values = ensemble_band(at_end(unresolved(result, variable)), (0.5,)).squeeze("quantile")
    lost = result.excluded.mean(ensemble_dims(result)) > 0.5
    w_inf = result.w_inf.median([d for d in ensemble_dims(result) if d in result.w_inf.dims])
    return draw_profiles(prepared(ax), values.assign_coords(w_inf=w_inf), lost, dim)


def draw_profiles(ax: Axes, values: xr.DataArray, lost: xr.DataArray, dim: str) -> Axes:
    """`values` and `lost` are by `dim` and group. Lost groups are marked on the floor."""
    both = xr.Dataset({"shown": values.where(~lost.variable), "lost": lost.variable})
    count, key = both.sizes[dim], both[dim]
    both = both.sortby(dim) if is_number(key) else both
    both = both.isel({dim: np.unique(np.linspace(0, count - 1, _MOST_LINES).round().astype(int))})
    named = has_species(both) and both.w_inf.ndim == 1
    if named:
        x, line = group_axis(ax, both)
    else:
        w_inf, line = both.w_inf.values, "none" if has_species(both) else "-"
        log_x_axis(ax, w_inf[np.isfinite(w_inf)], W_INF_LABEL, margin=1.6)
    log_y_axis(ax, both.shown, decades=3)
    if ax.get_yscale() == "log":
        low, high = ax.get_ylim()
        ax.set_ylim(low / (high / low) ** (0.2 * bool(lost.any())), high)
    marks = []
    for place, colour in enumerate(case_colours(both.sizes[dim], ordered=is_number(key))):
        one = both.isel({dim: place})
        x = x if named else one.w_inf.values
        marker = "o" if x.size <= _MOST_MARKERS or line == "none" else ""
        label = shortened(cell_text(one[dim]))
        ax.plot(
            x, positive(one.shown), color=colour, linestyle=line, marker=marker, ms=3, label=label
        )
        marks.append((x[one.lost.values], colour))
    mark_lost(ax, marks, "Lost")
    ax.set_ylabel(axis_label(values))
    title = None if dim == "case" else key_label(key, short=True)
    ax.legend(
        title=title, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small"
    )
    return ax
