"""Plots of what fishing does to stocks, and of how that depends on their size and kind."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from traitcomm._errors import InputError, suggest
from traitcomm.plots._axes import add_legend
from traitcomm.plots._stock_lines import each_stock
from traitcomm.plots._style import (
    CATEGORY_COLOURS,
    THEORY_LINE,
    check_kind,
    prepared,
)

_POINTS = {"msy": "o", "max": "s", "lim": "^", "crash": "X"}


def stock_yield(result: xr.Dataset, quantity: str = "yield", *, ax: Axes | None = None) -> Axes:
    """Equilibrium "yield", "ssb", "recruitment" or "yield_per_recruit" against effort."""
    ax = prepared(ax)
    marked = set()
    for stock, style in each_stock(result, f"{quantity}_curve"):
        curve = stock[f"{quantity}_curve"]
        highest = np.nanmax([curve.max(), *(stock[f"{quantity}_{point}"] for point in _POINTS)])
        if highest > 0:
            ax.plot(
                stock.f,
                (curve / highest).where(curve.shift(f=1) + curve != 0),
                color=style["color"],
            )
        for point, marker in _POINTS.items():
            if highest > 0 and stock[f"f_{point}"] <= stock.f.max():
                place = stock[f"f_{point}"], stock[f"{quantity}_{point}"] / highest
                ax.plot(*place, marker, color=style["color"], mec="white", ms=8, clip_on=False)
                marked.add(point)
    for point in (point for point in _POINTS if point in marked):
        ax.plot([], [], _POINTS[point], color="0.3", label=rf"$F_\mathrm{{{point}}}$")
    if marked:
        add_legend(ax)
    if not ax.lines:
        cause = "Nothing is caught" if (result.r0 > 1).any() else "The stock cannot persist"
        ax.text(0.5, 0.5, cause, ha="center", transform=ax.transAxes)
    name = "SSB" if quantity == "ssb" else quantity.replace("_", " ").capitalize()
    ax.set(
        xlabel="Fishing mortality (year$^{-1}$)",
        ylabel=f"{name}, relative to its peak",
        ylim=(0, 1.08),
    )
    ax.set_xlim(0, float(result.f.max()) or None)
    return ax


def stock_comparison(result: xr.Dataset, name: str = "r0", *, ax: Axes | None = None) -> Axes:
    """One figure, such as "r0", "growth_rate" or "f_msy", against W∞, for each kind of fish."""
    check_kind(result, "stock")
    figures = [str(key) for key, values in result.items() if values.dims == result.r0.dims]
    if name not in figures or name == "remarks":
        raise InputError(f"{name!r:.60} is not a figure of a stock. {suggest(name, figures)}")
    ax = prepared(ax)
    arrays = xr.broadcast(result[name], result.w_inf, result["kind"])
    values, w_inf, kinds = (array.values.ravel() for array in arrays)
    for kind, colour in zip(("teleost", "elasmobranch"), CATEGORY_COLOURS, strict=False):
        rows = np.flatnonzero(kinds == kind)
        rows = rows[np.argsort(w_inf[rows])]
        if rows.size:
            line = "-" if "w_inf" in result.dims and rows.size > 1 else "o"
            ax.plot(w_inf[rows], values[rows], line, color=colour, ms=4, label=kind)
    ylabel = {"r0": "Recruits per recruit, $R_0$", "growth_rate": "Growth rate (year$^{-1}$)"}
    if name.startswith("f_"):
        ylabel[name] = rf"$F_\mathrm{{{name[2:]}}}$ (year$^{{-1}}$)"
        ax.set_ylim(bottom=0)
    elif name in ylabel:
        ax.axhline(1 if name == "r0" else 0, **THEORY_LINE)
    ax.set(xscale="log", xlabel="Asymptotic weight (g)", yscale="log" if name == "r0" else "linear")
    ax.set_ylabel(ylabel.get(name, f"{result[name].long_name} ({result[name].units})"))
    if w_inf.max() > w_inf.min():
        ax.set_xlim(w_inf.min() / 1.5, w_inf.max() * 1.5)
    add_legend(ax)
    return ax
