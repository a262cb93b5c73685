"""Plots of the evolution of offspring size."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from traitcomm._errors import InputError
from traitcomm._results.reopen import weight_label
from traitcomm.plots._axes import W_INF_LABEL, add_legend, add_note, log_x_axis
from traitcomm.plots._captions import panel
from traitcomm.plots._points import draw_points, warn_of_undrawn
from traitcomm.plots._style import (
    CATEGORY_COLOURS,
    THEORY_LINE,
    check_kind,
    letter,
    panels,
    prepared,
    titled,
)
from traitcomm.population._stock.offspring import size_by_efficiency
from traitcomm.population._stock.points import points_of

_INVADES = "#b9d7ea"
_STABLE, _UNSTABLE = CATEGORY_COLOURS[:2]


def figure(result: xr.Dataset) -> Figure:
    made, axes = panels(1, 3, titled(result, "evolution of offspring size"))
    made.set_figheight(made.get_figheight() + 0.8)  # for the key over the first panel
    letter(axes)
    several = "w_inf" in result.dims
    (offspring_strategies if several or points_of(result) else selection_gradient)(
        result, ax=axes[1]
    )
    one = result.isel(w_inf=result.sizes["w_inf"] // 2) if several else result
    invasibility(one, ax=axes[0])
    offspring_by_efficiency(one, ax=axes[2])
    return warn_of_undrawn(made, result)


@panel(
    "Pairwise invasibility: a rare invader spreads where shaded. [Stable|Filled dots are stable "
    "strategies.] [Unstable|Evolution leads away from the open dot.]"
)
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
    ax.plot(ends, ends, color="0.25", linewidth=0.8, label="Same size")
    _mark_strategies(result, ax, on_diagonal=True)
    ax.set(xscale="log", yscale="log", xlim=ends, ylim=ends)
    ax.set(xlabel="Resident's offspring weight (g)", ylabel="Invader's offspring weight (g)")
    handles = [Patch(color=_INVADES, label="Invader spreads"), *ax.get_legend_handles_labels()[0]]
    title = f"$W_\\infty$ = {weight_label(result.w_inf.item())}"
    key: dict[str, Any] = {"fontsize": "small", "frameon": False, "columnspacing": 0.8, "ncols": 2}
    ax.legend(handles=handles, title=title, loc="lower center", bbox_to_anchor=(0.5, 1), **key)
    return ax


@panel(
    "The slope of an invader's ln R0 against the ln of its offspring weight. Above 0, offspring "
    "evolve to be larger."
)
def selection_gradient(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Where this is above 0, offspring evolve to be larger."""
    result, ax = _one_stock(result), prepared(ax)
    ax.axhline(0, label="No selection", **THEORY_LINE)
    ax.semilogx(result.resident_size, result.selection_gradient, color="0.1")
    _mark_strategies(result, ax, on_diagonal=False)
    ax.set(xlabel="Resident's offspring weight (g)", ylabel="Selection for larger offspring")
    add_legend(ax)
    return ax


@panel(
    "The offspring weights at which selection stops, against asymptotic weight. [Observed|Open "
    "points are observed.]"
)
def offspring_strategies(
    result: xr.Dataset, *, observed: Any = None, ax: Axes | None = None
) -> Axes:
    """Stable and unstable offspring sizes against W∞."""
    check_kind(result, "offspring")
    ax = prepared(ax)
    result = result.sortby("w_inf") if "w_inf" in result.dims else result.expand_dims("w_inf")
    smallest = result.resident_size.isel(resident=0).where(result.smallest_is_stable)
    marker = "o" if result.w_inf.size < 10 else ""
    ax.loglog(
        result.w_inf, result.proportional_size, label="Theory, $a^{1/d} W_\\infty$", **THEORY_LINE
    )
    ax.loglog(result.w_inf, result.stable_size, color=_STABLE, marker=marker, label="Stable")
    ax.loglog(result.w_inf, smallest, color=_STABLE, marker=marker)
    if result.unstable_size.notnull().any():
        style = {"color": _UNSTABLE, "marker": marker, "label": "Unstable"}
        ax.loglog(result.w_inf, result.unstable_size, ":", **style)
    draw_points(ax, result, "w_egg", observed)
    ax.set(xlabel=W_INF_LABEL, ylabel="Offspring weight (g)")
    add_legend(ax)
    return ax


@panel("The stable offspring weight at other recruitment efficiencies, all else as in this stock.")
def offspring_by_efficiency(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The stable offspring size of one stock against εR, where it is above the smallest egg."""
    result, ax, eps_r = _one_stock(result), prepared(ax), np.geomspace(0.01, 1, 200)
    sizes, own = size_by_efficiency(result, eps_r)
    log_x_axis(ax, np.append(eps_r, own), "Recruitment efficiency $ε_R$", margin=1.1)
    ax.set_ylabel("Stable offspring weight (g)")
    if np.isnan(sizes).all():
        add_note(ax, "None above the smallest egg")
        return ax
    ax.semilogy(eps_r, sizes, color=_STABLE, label="Stable, in proportion to $W_\\infty$")
    ax.axvline(own, color="0.7", linewidth=0.8, label=f"This stock, {own:g}")
    ax.plot(own, result.stable_size.item(), "o", color="0.1")
    add_legend(ax, loc="upper left", title=f"$W_\\infty$ = {weight_label(result.w_inf.item())}")
    return ax


def _one_stock(result: xr.Dataset) -> xr.Dataset:
    check_kind(result, "offspring")
    if result.w_inf.size > 1:
        raise InputError("This plot shows one stock; pick it with result.sel(w_inf=...).")
    return result.squeeze()


def _mark_strategies(result: xr.Dataset, ax: Axes, *, on_diagonal: bool) -> None:
    smallest = result.resident_size.values[0] if result.smallest_is_stable else np.nan
    for label, sizes, face in (
        ("Stable", [result.stable_size.item(), smallest if on_diagonal else np.nan], "0.1"),
        ("Unstable", [result.unstable_size.item()], "white"),
    ):
        if not np.isnan(sizes).all():
            heights = sizes if on_diagonal else np.zeros(len(sizes))
            ax.plot(sizes, heights, "o", mec="0.1", mfc=face, label=label, clip_on=False, zorder=6)
