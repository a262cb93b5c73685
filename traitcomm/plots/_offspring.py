"""Plots of the evolution of offspring size."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from traitcomm._errors import InputError
from traitcomm._results.reopen import weight_label
from traitcomm.plots._axes import add_legend
from traitcomm.plots._style import (
    CATEGORY_COLOURS,
    THEORY_LINE,
    check_kind,
    letter,
    panels,
    prepared,
)

_INVADES = "#b9d7ea"
_STABLE, _UNSTABLE = CATEGORY_COLOURS[:2]


def figure(result: xr.Dataset) -> Figure:
    made, axes = panels(1, 2, result.attrs["title"])
    letter(axes)
    if "w_inf" in result.dims:
        offspring_strategies(result, ax=axes[1])
        result = result.isel(w_inf=result.sizes["w_inf"] // 2)
    else:
        selection_gradient(result, ax=axes[1])
    invasibility(result, ax=axes[0])
    return made


def invasibility(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The pairwise invasibility plot of one stock: shaded where the invader spreads."""
    result, ax = _one_stock(result), prepared(ax)
    resident, invader = result.resident_size.values, result.invader_size.values
    # Fitness is 0 all along the diagonal. Dividing that root out leaves smooth contours.
    distance = np.log(invader[:, None] / resident)
    slope = result.invasion_fitness.values.T / np.where(distance == 0, np.nan, distance)
    np.fill_diagonal(slope, result.selection_gradient.values)
    if np.isfinite(slope).any():
        for sign, corner in ((1, (0, 1)), (-1, (1, 0))):
            shaded = ax.contourf(resident, invader, sign * slope, [0, 1e300], colors=[_INVADES])
            (half,) = ax.fill(*zip((0, 0), (1, 1), corner, strict=True), transform=ax.transAxes)
            half.set_visible(False)
            shaded.set_clip_path(half)
    ends = resident[[0, -1]]
    ax.plot(ends, ends, color="0.25", linewidth=0.8)
    _mark_strategies(result, ax, on_diagonal=True)
    ax.set(xscale="log", yscale="log", xlim=ends, ylim=ends)
    ax.set(xlabel="Resident's offspring (g)", ylabel="Invader's offspring (g)")
    handles = [Patch(color=_INVADES, label="invader spreads"), *ax.get_legend_handles_labels()[0]]
    title = f"$W_\\infty$ = {weight_label(result.w_inf.item())}"
    key: dict[str, Any] = {"fontsize": "small", "frameon": False, "columnspacing": 0.8, "ncols": 3}
    ax.legend(handles=handles, title=title, loc="lower center", bbox_to_anchor=(0.5, 1), **key)
    return ax


def selection_gradient(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Where this is above 0, offspring evolve to be larger."""
    result, ax = _one_stock(result), prepared(ax)
    ax.axhline(0, **THEORY_LINE)
    ax.semilogx(result.resident_size, result.selection_gradient, color="0.1")
    _mark_strategies(result, ax, on_diagonal=False)
    ax.set(xlabel="Resident's offspring (g)", ylabel="Selection gradient")
    return ax


def offspring_strategies(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Stable and unstable offspring sizes against W∞."""
    check_kind(result, "offspring")
    ax = prepared(ax)
    result = result.sortby("w_inf") if "w_inf" in result.dims else result.expand_dims("w_inf")
    smallest = result.resident_size.isel(resident=0).where(result.smallest_is_stable)
    marker = "o" if result.w_inf.size < 10 else ""
    ax.loglog(result.w_inf, result.proportional_size, label="$a^{1/d} W_\\infty$", **THEORY_LINE)
    ax.loglog(result.w_inf, result.stable_size, color=_STABLE, marker=marker, label="stable")
    ax.loglog(result.w_inf, smallest, color=_STABLE, marker=marker)
    if result.unstable_size.notnull().any():
        style = {"color": _UNSTABLE, "marker": marker, "label": "unstable"}
        ax.loglog(result.w_inf, result.unstable_size, ":", **style)
    ax.set(xlabel="Asymptotic weight (g)", ylabel="Offspring weight (g)")
    add_legend(ax)
    return ax


def _one_stock(result: xr.Dataset) -> xr.Dataset:
    check_kind(result, "offspring")
    if result.w_inf.size > 1:
        raise InputError("This plot shows one stock; pick it with result.sel(w_inf=...).")
    return result.squeeze()


def _mark_strategies(result: xr.Dataset, ax: Axes, *, on_diagonal: bool) -> None:
    smallest = result.resident_size.values[0] if result.smallest_is_stable else np.nan
    for label, sizes, face in (
        ("stable", [result.stable_size.item(), smallest if on_diagonal else np.nan], "0.1"),
        ("unstable", [result.unstable_size.item()], "white"),
    ):
        if not np.isnan(sizes).all():
            heights = sizes if on_diagonal else np.zeros(len(sizes))
            ax.plot(sizes, heights, "o", mec="0.1", mfc=face, label=label, clip_on=False, zorder=6)
