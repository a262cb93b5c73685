"""Plots of one stock, or of many across asymptotic weight."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._errors import InputError, suggest
from traitcomm.plots._axes import (
    W_INF_LABEL,
    WEIGHT_LABEL,
    add_legend,
    log_y_axis,
    positive,
    with_units,
)
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import Panel, compose
from traitcomm.plots._points import KIND_COLOURS, draw_points, warn_of_undrawn
from traitcomm.plots._rates import USE_COLOURS
from traitcomm.plots._style import (
    CATEGORY_COLOURS,
    THEORY_LINE,
    check_kind,
    line_style,
    prepared,
)
from traitcomm.population._stock.summary import stock_dimensions, stock_name

_POINTS = {"msy": "o", "max": "s", "lim": "^", "crash": "X"}
_STATES: dict[str, tuple[dict[str, Any], str]] = {
    "unfished": ({"marker": "D", "ms": 5}, "Unfished"),
    "fished": ({"marker": "s", "ms": 10, "mfc": "none"}, "At the given effort"),
    "msy": ({"marker": "o"}, r"At $F_\mathrm{msy}$"),
}
_PER_RECRUIT = "Biomass per ln $w$ and recruit (g year)"
_FIGURES = {"r0": "Eggs per recruit $R_0$", "growth_rate": "Population growth rate"}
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
        drawn += [partial(stock_yield, quantity="ssb"), cohort_biomass, recruitment_curve]
    else:
        drawn += [energy_budget, cohort_biomass, recruitment_curve]
        title = stock_name({key: v.item() for key, v in result.coords.items() if v.size == 1})
    return warn_of_undrawn(compose(result, title, drawn), result)


@panel("Weight at age. [Observed|Open points are observed.]")
def stock_growth(result: xr.Dataset, *, observed: Any = None, ax: Axes | None = None) -> Axes:
    """Weight at age: of each stock, or of each form of growth in a result of `growth_curves`."""
    ax = prepared(ax)
    for number, (stock, style) in enumerate(_each_stock(result, "age")):
        if "form" not in stock.dims:
            ax.plot(stock.age, stock.w, **style)
            continue
        if _stock_count(result) > 1:
            ax.plot([], [], **style)
        for form, dashes in zip(stock.form.values, ("-", "--", ":"), strict=False):
            label = form.replace("von_b", "von B") if number == 0 else ""
            ax.plot(
                stock.age, stock.weight.sel(form=form), dashes, color=style["color"], label=label
            )
    if "form" not in result.dims and _stock_count(result) == 1:
        ax.lines[-1].set_label("_")
    draw_points(ax, result, "w", observed)
    ax.set(xlabel="Age (years)", ylabel=WEIGHT_LABEL)
    ax.set_xlim(left=0)
    if result.w_inf.max() > 10 * result.w_inf.min():
        ax.set_yscale("log")
        ax.set_ylim(bottom=float(result.w_inf.min()) / 100, top=float(result.w_inf.max()) * 2)
    else:
        ax.set_ylim(bottom=0)
    add_legend(ax)
    return ax


@panel(
    "The size spectrum that one recruit a year sustains. [Theory|Broken lines are the analytic "
    "spectra of two simpler forms of growth.]"
)
def stock_spectrum(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Biomass per logarithmic weight class and recruit; for one stock, with the analytic forms."""
    ax = prepared(ax)
    for stock, style in _each_stock(result, "spectrum"):
        w2 = stock.w**2
        is_alone = _stock_count(result) == 1
        if is_alone:
            style["label"] = _fishing_label(stock)
        ax.loglog(stock.w, stock.spectrum * w2, **style)
        if is_alone:
            if stock.effort > 0:
                ax.loglog(stock.w, stock.spectrum_unfished * w2, color="0.6", label="Unfished")
            ax.loglog(
                stock.w,
                stock.spectrum_juvenile * w2,
                label="Theory, juvenile growth",
                **THEORY_LINE,
            )
            dotted = THEORY_LINE | {"linestyle": ":", "label": "Theory, von Bertalanffy"}
            ax.loglog(stock.w, stock.spectrum_von_bertalanffy * w2, **dotted)
            add_legend(ax)
    bottom, top = ax.get_ylim()
    ax.set(xlabel=WEIGHT_LABEL, ylabel=_PER_RECRUIT, ylim=(max(bottom, top / 1e10), top))
    return ax


@panel("What the food eaten is used for, as a fish grows.")
def energy_budget(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The uses of consumed food against weight, for one stock (the first, if there are more)."""
    ax = prepared(ax)
    stock, _ = next(_each_stock(result, "consumption"))
    uses = ("growth", "reproduction", "assimilation_loss", "metabolism")
    shares = [stock[use] / stock.consumption for use in uses]
    labels = [use.replace("_", " ").capitalize() for use in uses]
    ax.stackplot(stock.w, shares, labels=labels, colors=USE_COLOURS)
    ax.set(xscale="log", xlabel=WEIGHT_LABEL, ylabel="Share of consumption", xmargin=0, ymargin=0)
    ax.legend(reverse=True, fontsize="small", loc="upper left", framealpha=0.9, edgecolor="none")
    return ax


@panel(
    "{y}, at equilibrium. [$F|Symbols mark the fishing mortalities of the most yield (msy), the "
    "most yield per recruit (max), half of maximum recruitment (lim) and collapse (crash).]"
)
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
    name = "Spawning biomass" if quantity == "ssb" else quantity.replace("_", " ").capitalize()
    ax.set(
        xlabel=with_units("Fishing mortality", "year-1"),
        ylabel=f"{name}, relative to its peak",
        ylim=(0, 1.08),
    )
    ax.set_xlim(0, float(result.f.max()) or None)
    return ax


@panel(
    "{y} against asymptotic weight. [With|Dotted lines have a recruitment efficiency of 1, the "
    "most that is possible.] [Observed|Open points are observed.]"
)
def stock_comparison(
    result: xr.Dataset, name: str = "r0", *, observed: Any = None, ax: Axes | None = None
) -> Axes:
    """One figure, such as "r0", "growth_rate" or "f_msy", against W∞, for each kind of fish."""
    check_kind(result, "stock")
    figures = [str(key) for key, values in result.items() if values.dims == result.r0.dims]
    if name not in figures or name == "remarks":
        raise InputError(f"{name!r:.60} is not a figure of a stock. {suggest(name, figures)}")
    ax = prepared(ax)
    arrays = xr.broadcast(result[name], result.w_inf, result["kind"])
    values, w_inf, kinds = (array.values.ravel() for array in arrays)
    for kind, colour in KIND_COLOURS.items():
        rows = np.flatnonzero(kinds == kind)
        rows = rows[np.argsort(w_inf[rows])]
        if rows.size:
            line = "-" if "w_inf" in result.dims and rows.size > 1 else "o"
            ax.plot(w_inf[rows], values[rows], line, color=colour, ms=4, label=kind.capitalize())
            if f"{name}_efficient" in result:
                efficient = result[f"{name}_efficient"].broadcast_like(arrays[0]).values.ravel()
                ax.plot(w_inf[rows], efficient[rows], ":", color=colour)
    if f"{name}_efficient" in result:
        ax.plot([], [], ":", color="0.3", label="With $ε_R$ = 1")
    draw_points(ax, result, name, observed)
    label = _FIGURES.get(name, result[name].long_name.capitalize())
    if name.startswith("f_"):
        label = rf"Fishing mortality $F_\mathrm{{{name[2:]}}}$"
        ax.set_ylim(bottom=0)
    elif name in _FIGURES:
        ax.axhline(1 if name == "r0" else 0, color="0.7", linewidth=0.8, label="Replacement")
    ax.set(xscale="log", xlabel=W_INF_LABEL, yscale="log" if name == "r0" else "linear")
    ax.set_ylabel(with_units(label, result[name].units))
    add_legend(ax)
    return ax


@panel("The biomass of a cohort, which rises while growth outweighs deaths.")
def cohort_biomass(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The biomass of a cohort per recruit as it ages; of one fished stock, also unfished."""
    ax = prepared(ax)
    is_alone = _stock_count(result) == 1
    for stock, style in _each_stock(result, "cohort_biomass"):
        style["label"] = _fishing_label(stock) if is_alone else "_"
        ax.plot(stock.age, positive(stock.cohort_biomass), **style)
        if is_alone and stock.effort > 0:
            unfished = stock.spectrum_unfished * stock.growth * stock.w
            ax.plot(stock.age, positive(unfished), color="0.6", label="Unfished")
    log_y_axis(ax, np.concatenate([line.get_ydata() for line in ax.lines]), decades=5)
    ax.set(xlabel="Age (years)", ylabel="Cohort biomass per recruit (g)", xlim=(0, None))
    add_legend(ax)
    return ax


@panel(
    "Equilibria on the stock-recruitment curve. On its flat part, fewer spawners hardly mean "
    "fewer recruits."
)
def recruitment_curve(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Where each stock rests on the Beverton–Holt curve: unfished, at its effort and at Fmsy."""
    ax, reach, marked = prepared(ax), [0.1, 10.0], set()
    for stock, style in _each_stock(result, "recruitment_unfished"):
        for state, (marker, _) in _STATES.items():
            share = stock[f"recruitment_{state}"].item()
            if 0 < share < 1 and (state != "fished" or stock.effort > 0):
                reach.append(share / (1 - share))
                ax.plot(reach[-1], share, color=style["color"], zorder=3, **marker)
                marked.add(state)
    eggs = np.geomspace(min(reach) / 3, max(reach) * 3, 200)
    ax.plot(eggs, eggs / (1 + eggs), color="0.25", linewidth=1, label="Beverton–Holt")
    for marker, label in (_STATES[state] for state in _STATES if state in marked):
        ax.plot([], [], color="0.3", linestyle="", label=label, **marker)
    if lost := int((result.r0_fished <= 1).sum()):
        ax.plot([], [], " ", label=f"{lost} with no recruits at the given effort")
    ax.set(xscale="log", xlim=eggs[[0, -1]], ylim=(0, 1.08))
    ax.set_xlabel("Egg production / maximum recruitment")
    ax.set_ylabel("Recruitment / maximum recruitment")
    add_legend(ax, loc="lower right")
    return ax


def _fishing_label(stock: xr.Dataset) -> str:
    return f"$F$ = {stock.effort.item():g} year⁻¹" if stock.effort > 0 else "Unfished"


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
