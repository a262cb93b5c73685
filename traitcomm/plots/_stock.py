"""Plots of one stock, or of many across asymptotic weight."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._results.reopen import weight_label
from traitcomm.plots._style import (
    CATEGORY_COLOURS,
    THEORY_LINE,
    literal,
    ordered_colours,
    panels,
    prepared,
)

_MAX_LINES = 7
_POINTS = {"msy": "o", "max": "s", "lim": "^", "crash": "X"}
_EFFORT_AXIS = "Fishing mortality (year$^{-1}$)"
_WEIGHT_AXIS = "Body weight (g)"


def figure(result: xr.Dataset) -> Figure:
    title = result.attrs["title"]
    if result.r0.size > _MAX_LINES or "kind" in result.dims:
        made, axes = panels(2, 2, title)
        for name, ax in zip(("r0", "growth_rate", "f_msy", "f_crash"), axes, strict=True):
            stock_comparison(result, name, ax=ax)
        return made
    if result.r0.size == 1:
        made, axes = panels(2, 2, title or _name(result.squeeze()))
    else:
        made, axes = panels(2, 2, title)
    stock_growth(result, ax=axes[0])
    stock_spectrum(result, ax=axes[1])
    stock_yield(result, ax=axes[2])
    if result.r0.size == 1:
        energy_budget(result, ax=axes[3])
    else:
        stock_yield(result, "ssb", ax=axes[3])
    return made


def stock_growth(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Weight at age: of each stock, or of each form of growth in a result of `growth_curves`."""
    ax = prepared(ax)
    for stock, style in _each(result):
        if "form" not in stock.dims:
            ax.plot(stock.age, stock.w, **style)
            continue
        for form, dashes in zip(stock.form.values, ("-", "--", ":"), strict=False):
            label = form.replace("von_b", "von B") if style["color"] == _colours(result)[0] else ""
            ax.plot(stock.age, stock.weight.sel(form=form), dashes, **style | {"label": label})
    ax.set(xlabel="Age (years)", ylabel=_WEIGHT_AXIS)
    ax.set_xlim(left=0)
    if result.w_inf.max() > 10 * result.w_inf.min():
        ax.set_yscale("log")
        ax.set_ylim(bottom=float(result.w_inf.min()) / 100, top=float(result.w_inf.max()) * 2)
    else:
        ax.set_ylim(bottom=0)
    if "form" in result.dims or result.w_inf.size > 1:
        ax.legend(frameon=False, fontsize="small")
    return ax


def stock_spectrum(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Biomass per logarithmic weight class and recruit; for one stock, with the analytic forms."""
    ax = prepared(ax)
    for stock, style in _each(result):
        w2 = stock.w**2
        is_alone = result.r0.size == 1
        if is_alone:
            style["label"] = f"F = {stock.effort.item():g}" if stock.effort > 0 else "unfished"
        ax.loglog(stock.w, stock.spectrum * w2, **style)
        if is_alone:
            if stock.effort > 0:
                ax.loglog(stock.w, stock.spectrum_unfished * w2, color="0.6", label="unfished")
            ax.loglog(stock.w, stock.spectrum_juvenile * w2, label="juvenile growth", **THEORY_LINE)
            dotted = THEORY_LINE | {"linestyle": ":", "label": "von Bertalanffy"}
            ax.loglog(stock.w, stock.spectrum_von_bertalanffy * w2, **dotted)
            ax.legend(frameon=False, fontsize="small")
    bottom, top = ax.get_ylim()
    ax.set(xlabel=_WEIGHT_AXIS, ylabel="$w^2 N / R$ (g year)", ylim=(max(bottom, top / 1e10), top))
    return ax


def stock_yield(result: xr.Dataset, quantity: str = "yield", *, ax: Axes | None = None) -> Axes:
    """Equilibrium "yield", "ssb", "recruitment" or "yield_per_recruit" against effort."""
    ax = prepared(ax)
    marked = set()
    for stock, style in _each(result):
        curve = stock[f"{quantity}_curve"]
        highest = np.nanmax([curve.max(), *(stock[f"{quantity}_{point}"] for point in _POINTS)])
        if highest > 0:
            ax.plot(stock.f, curve / highest, color=style["color"])
        for point, marker in _POINTS.items():
            if highest > 0 and stock[f"f_{point}"] <= stock.f.max():
                place = stock[f"f_{point}"], stock[f"{quantity}_{point}"] / highest
                ax.plot(*place, marker, color=style["color"], mec="white", ms=8, clip_on=False)
                marked.add(point)
    for point in (point for point in _POINTS if point in marked):
        ax.plot([], [], _POINTS[point], color="0.3", label=rf"$F_\mathrm{{{point}}}$")
    if marked:
        ax.legend(frameon=False, fontsize="small")
    if not ax.lines:
        cause = "Nothing is caught" if (result.r0 > 1).any() else "The stock cannot persist"
        ax.text(0.5, 0.5, cause, ha="center", transform=ax.transAxes)
    name = "SSB" if quantity == "ssb" else quantity.replace("_", " ").capitalize()
    ax.set(xlabel=_EFFORT_AXIS, ylabel=f"{name}, relative to its peak", ylim=(0, 1.08))
    ax.set_xlim(0, float(result.f.max()) or None)
    return ax


def energy_budget(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The uses of consumed food against weight, for one stock (the first, if there are more)."""
    ax = prepared(ax)
    stock, _ = next(_each(result))
    uses = ("growth", "reproduction", "metabolism", "assimilation_loss")
    shares = [stock[use] / stock.consumption for use in uses]
    labels = [use.replace("_", " ") for use in uses]
    ax.stackplot(stock.w, shares, labels=labels, colors=CATEGORY_COLOURS, alpha=0.85)
    ax.set(xscale="log", xlabel=_WEIGHT_AXIS, ylabel="Share of consumption", xmargin=0, ymargin=0)
    ax.legend(reverse=True, fontsize="small", loc="upper left", framealpha=0.9, edgecolor="none")
    return ax


def stock_comparison(result: xr.Dataset, name: str = "r0", *, ax: Axes | None = None) -> Axes:
    """One figure, such as "r0", "growth_rate" or "f_msy", against W∞, for each kind of fish."""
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
    ax.legend(frameon=False, fontsize="small")
    return ax


def _each(result: xr.Dataset) -> Iterator[tuple[xr.Dataset, dict[str, Any]]]:
    sizes = {dim: result.sizes[dim] for dim in ("stock", "kind", "w_inf") if dim in result.dims}
    for index, colour in zip(np.ndindex(*sizes.values()), _colours(result), strict=False):
        stock = result.isel(dict(zip(sizes, index, strict=True)))
        if "w" in stock.dims:
            stock = stock.isel(w=stock.age.notnull())
        yield stock, {"color": colour, "label": literal(_name(stock))}


def _colours(result: xr.Dataset) -> Any:
    count = result.w_inf.size * result.sizes.get("kind", 1)
    return CATEGORY_COLOURS if count <= _MAX_LINES else [tuple(c) for c in ordered_colours(count)]


def _name(stock: xr.Dataset) -> str:
    if "stock" in stock.coords:
        return str(stock["stock"].item())
    return f"{stock['kind'].item().capitalize()}, {weight_label(stock.w_inf.item())}"
