"""Plots of one stock, or of many across asymptotic weight."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._errors import InputError, suggest
from traitcomm.plots._axes import add_legend
from traitcomm.plots._figures import Panel, compose
from traitcomm.plots._style import (
    CATEGORY_COLOURS,
    THEORY_LINE,
    check_kind,
    line_style,
    prepared,
)
from traitcomm.population._stock.summary import stock_dimensions, stock_name

_WEIGHT_AXIS = "Body weight (g)"
_POINTS = {"msy": "o", "max": "s", "lim": "^", "crash": "X"}
_MAX_LINES = len(CATEGORY_COLOURS)


def figure(result: xr.Dataset) -> Figure:
    count, title = _stock_count(result), ""
    drawn: list[Panel] = [stock_growth, stock_spectrum, stock_yield]
    if "form" in result.dims:
        drawn = [stock_growth]
    elif count > _MAX_LINES:
        names = ("r0", "growth_rate", "f_msy", "f_crash")
        drawn = [partial(stock_comparison, name=name) for name in names]
    elif count > 1:
        drawn.append(partial(stock_yield, quantity="ssb"))
    else:
        drawn.append(energy_budget)
        title = stock_name({key: v.item() for key, v in result.coords.items() if v.size == 1})
    return compose(result, title, drawn)


def stock_growth(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Weight at age: of each stock, or of each form of growth in a result of `growth_curves`."""
    ax = prepared(ax)
    for number, (stock, style) in enumerate(_each_stock(result, "age")):
        if "form" not in stock.dims:
            ax.plot(stock.age, stock.w, **style)
            continue
        for form, dashes in zip(stock.form.values, ("-", "--", ":"), strict=False):
            label = form.replace("von_b", "von B") if number == 0 else ""
            ax.plot(
                stock.age, stock.weight.sel(form=form), dashes, color=style["color"], label=label
            )
    ax.set(xlabel="Age (years)", ylabel=_WEIGHT_AXIS)
    ax.set_xlim(left=0)
    if result.w_inf.max() > 10 * result.w_inf.min():
        ax.set_yscale("log")
        ax.set_ylim(bottom=float(result.w_inf.min()) / 100, top=float(result.w_inf.max()) * 2)
    else:
        ax.set_ylim(bottom=0)
    if "form" in result.dims or _stock_count(result) > 1:
        add_legend(ax)
    return ax


def stock_spectrum(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Biomass per logarithmic weight class and recruit; for one stock, with the analytic forms."""
    ax = prepared(ax)
    for stock, style in _each_stock(result, "spectrum"):
        w2 = stock.w**2
        is_alone = _stock_count(result) == 1
        if is_alone:
            style["label"] = f"F = {stock.effort.item():g}" if stock.effort > 0 else "unfished"
        ax.loglog(stock.w, stock.spectrum * w2, **style)
        if is_alone:
            if stock.effort > 0:
                ax.loglog(stock.w, stock.spectrum_unfished * w2, color="0.6", label="unfished")
            ax.loglog(stock.w, stock.spectrum_juvenile * w2, label="juvenile growth", **THEORY_LINE)
            dotted = THEORY_LINE | {"linestyle": ":", "label": "von Bertalanffy"}
            ax.loglog(stock.w, stock.spectrum_von_bertalanffy * w2, **dotted)
            add_legend(ax)
    bottom, top = ax.get_ylim()
    ax.set(xlabel=_WEIGHT_AXIS, ylabel="$w^2 N / R$ (g year)", ylim=(max(bottom, top / 1e10), top))
    return ax


def energy_budget(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The uses of consumed food against weight, for one stock (the first, if there are more)."""
    ax = prepared(ax)
    stock, _ = next(_each_stock(result, "consumption"))
    uses = ("growth", "reproduction", "metabolism", "assimilation_loss")
    shares = [stock[use] / stock.consumption for use in uses]
    labels = [use.replace("_", " ") for use in uses]
    ax.stackplot(stock.w, shares, labels=labels, colors=CATEGORY_COLOURS, alpha=0.85)
    ax.set(xscale="log", xlabel=_WEIGHT_AXIS, ylabel="Share of consumption", xmargin=0, ymargin=0)
    ax.legend(reverse=True, fontsize="small", loc="upper left", framealpha=0.9, edgecolor="none")
    return ax


def stock_yield(result: xr.Dataset, quantity: str = "yield", *, ax: Axes | None = None) -> Axes:
    """Equilibrium "yield", "ssb", "recruitment" or "yield_per_recruit" against effort."""
    ax = prepared(ax)
    marked = set()
    for stock, style in _each_stock(result, f"{quantity}_curve"):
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


def _stock_count(result: xr.Dataset) -> int:
    return int(np.prod([result.sizes[dim] for dim in stock_dimensions(result)]))


def _each_stock(result: xr.Dataset, needed: str) -> Iterator[tuple[xr.Dataset, dict[str, Any]]]:
    if needed not in result.variables:
        raise InputError(f"This plot needs a result of `stock` that has {needed}.")
    sizes = {dim: result.sizes[dim] for dim in stock_dimensions(result)}
    count = _stock_count(result)
    for number, index in enumerate(np.ndindex(*sizes.values())):
        stock = result.isel(dict(zip(sizes, index, strict=True)))
        if "w" in stock.dims:
            stock = stock.isel(w=stock.age.notnull())
        name = stock_name({key: v.item() for key, v in stock.coords.items() if not v.dims})
        yield stock, line_style(number, count, name, _MAX_LINES)
