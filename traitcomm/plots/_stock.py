"""Plots of one stock, or of many across asymptotic weight."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm.plots._axes import add_legend
from traitcomm.plots._stock_fishing import stock_comparison, stock_yield
from traitcomm.plots._stock_lines import MAX_LINES, each_stock, stock_count
from traitcomm.plots._style import (
    CATEGORY_COLOURS,
    THEORY_LINE,
    letter,
    panels,
    prepared,
)

_WEIGHT_AXIS = "Body weight (g)"


def figure(result: xr.Dataset) -> Figure:
    if "form" in result.dims:
        made, axes = panels(1, 1)
        stock_growth(result, ax=axes[0])
        return made
    count = stock_count(result)
    made, axes = panels(2, 2)
    letter(axes)
    if count > MAX_LINES:
        for name, ax in zip(("r0", "growth_rate", "f_msy", "f_crash"), axes, strict=True):
            stock_comparison(result, name, ax=ax)
        return made
    stock_growth(result, ax=axes[0])
    stock_spectrum(result, ax=axes[1])
    stock_yield(result, ax=axes[2])
    if count == 1:
        energy_budget(result, ax=axes[3])
        made.suptitle(next(each_stock(result, "r0"))[1]["label"])
    else:
        stock_yield(result, "ssb", ax=axes[3])
    return made


def stock_growth(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Weight at age: of each stock, or of each form of growth in a result of `growth_curves`."""
    ax = prepared(ax)
    for number, (stock, style) in enumerate(each_stock(result, "age")):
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
    if "form" in result.dims or stock_count(result) > 1:
        add_legend(ax)
    return ax


def stock_spectrum(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Biomass per logarithmic weight class and recruit; for one stock, with the analytic forms."""
    ax = prepared(ax)
    for stock, style in each_stock(result, "spectrum"):
        w2 = stock.w**2
        is_alone = stock_count(result) == 1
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
    stock, _ = next(each_stock(result, "consumption"))
    uses = ("growth", "reproduction", "metabolism", "assimilation_loss")
    shares = [stock[use] / stock.consumption for use in uses]
    labels = [use.replace("_", " ") for use in uses]
    ax.stackplot(stock.w, shares, labels=labels, colors=CATEGORY_COLOURS, alpha=0.85)
    ax.set(xscale="log", xlabel=_WEIGHT_AXIS, ylabel="Share of consumption", xmargin=0, ymargin=0)
    ax.legend(reverse=True, fontsize="small", loc="upper left", framealpha=0.9, edgecolor="none")
    return ax
