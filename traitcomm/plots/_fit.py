"""A fit: its series over the data, what it misses, and what the data have taught."""

import json
import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtr

from traitcomm._errors import InputError
from traitcomm._files.names import known_name
from traitcomm._scenario.sweep_values import Distribution
from traitcomm._studies.fit.summary import UNSETTLED
from traitcomm.plots._axes import log_x_axis, log_y_axis, with_units
from traitcomm.plots._captions import panel
from traitcomm.plots._style import CATEGORY_COLOURS, check_kind, letter, literal, prepared

_BLUE, _RED = CATEGORY_COLOURS[:2]
_QUANTITIES = {"catch": "Catch", "landings": "Landings", "biomass": "Biomass", "ssb": "SSB"}
_MOST_SERIES, _MOST_KEYS = 36, 60
_NARROW = 0.1  # of the prior's width, below which the axis closes in on the posterior


@panel(
    "Each observed series, with the best fit. [90% of the model|The darker band holds 90% of the "
    "model's draws, and the lighter one adds observation error.]"
)
def fit_series(
    result: xr.Dataset, series: str | None = None, ax: Axes | None = None, key: bool = True
) -> Axes:
    """One series, such as "catch: Cod", with the best fit and 90% bands. By default the first."""
    one, ax = _chosen(result, "series", series), prepared(ax)
    seen = np.flatnonzero(one.observed.notnull())
    one = one.isel(year=slice(seen[0], seen[-1] + 1))
    years, held = one.year.values, one.held_out.values
    shown = [one.observed, one.modelled]
    for name, alpha, label in (
        ("predictive_band", 0.13, "with error"),
        ("band", 0.3, "of the model"),
    ):
        if name in one:
            low, _, high = one[name]
            ax.fill_between(years, low, high, color=_BLUE, alpha=alpha, lw=0, label=f"90% {label}")
            shown += [low, high] * (name == "band")
    ax.plot(years, one.modelled, color=_BLUE, linewidth=1.3, label="Best fit")
    ax.plot(years[~held], one.observed[~held], "o", color="black", ms=2.5, label="Observed")
    if held.any():
        ax.plot(
            years[held], one.observed[held], "o", color=_RED, mfc="none", ms=3.5, label="Held out"
        )
    log_y_axis(ax, np.array(shown)[..., None] * [0.85, 1.15], decades=6)
    label, units = _QUANTITIES[one.quantity.item()], one.series_units.item()
    ax.set_ylabel(f"{label} index" if units == "1" else with_units(label, units))
    ax.set_xlabel("Year")
    ax.set_title(literal(f"{one.series.item():.40}"), fontsize="medium")
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    if key:
        ax.legend(frameon=False, fontsize="small")
    return ax


@panel("Residuals by series and year; grey has no data. Runs of one colour show autocorrelation.")
def fit_residuals(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Log of observed over modelled, by series and year. Runs of one colour are autocorrelation."""
    check_kind(result, "fit")
    ax, residuals = prepared(ax), result.residual.transpose("series", "year")
    reach, rows = float(np.abs(residuals).quantile(0.98)) or 1.0, np.arange(len(residuals))
    edges = np.append(result.year, result.year[-1] + 1) - 0.5, np.append(rows, rows.size) - 0.5
    cells = ax.pcolormesh(*edges, residuals, cmap="RdBu_r", vmin=-reach, vmax=reach)
    if result.held_out.any():
        ax.axvline(result.year.values[result.held_out][0] - 0.5, color="black", ls="--", lw=1)
        ax.set_title("Years right of the dashed line were held out", loc="right", fontsize="small")
    ax.figure.colorbar(cells, ax=ax, label="ln(observed / modelled)", pad=0.01, extend="both")
    named = rows[:: 1 + rows.size // _MOST_SERIES]
    ax.set_yticks(named, [literal(f"{name:.40}") for name in result.series.values[named]])
    ax.set(xlabel="Year", ylim=(rows.size - 0.5, -0.5), facecolor="0.8")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    return ax


@panel("The density of each fitted key's prior[Posterior|and posterior], with the best fit.")
def prior_and_posterior(
    result: xr.Dataset, parameter: str | None = None, ax: Axes | None = None, key: bool = True
) -> Axes:
    """One fitted key's draws over its prior, with the best fit. By default the first."""
    one, ax = _chosen(result, "parameter", parameter), prepared(ax)
    law = Distribution.model_validate(json.loads(one.prior.item()))
    is_log, best = law.distribution.startswith("log"), float(one.best)
    even: Any = np.log if is_log else np.asarray
    shares = ndtr(np.linspace(-3.3, 3.3, 400))
    prior = span = law.quantiles(shares)
    ax.fill_between(prior, np.gradient(shares, even(prior)), color="0.8", lw=0, label="Prior")
    if "posterior" in one:
        draws = one.posterior.values.ravel()
        density, edges = np.histogram(even(draws), 25, density=True)
        colour = _RED if one.width > UNSETTLED else _BLUE
        label = "Posterior" + ", unsettled" * (colour == _RED)
        edges = np.exp(edges) if is_log else edges
        ax.stairs(density, edges, fill=True, color=colour, alpha=0.65, label=label)
        span = draws if one.width < _NARROW else np.append(prior, draws)
    ax.axvline(best, color="black", linewidth=1, label="Best fit")
    span = np.append(span, best)
    if is_log and span.max() > 20 * span.min():
        log_x_axis(ax, span, "", margin=1.1)
    elif is_log and span.max() > 2 * span.min():
        ax.set(xscale="log", xlim=(span.min() / 1.05, span.max() * 1.05))
        ticks = [float(f"{at:.1g}") for at in np.geomspace(span.min(), span.max(), 7)[1::2]]
        ax.set_xticks(ticks, [f"{at:g}" for at in ticks])
        ax.minorticks_off()
    else:
        ax.set_xlim(span.min() - 0.03 * np.ptp(span), span.max() + 0.03 * np.ptp(span))
        ax.locator_params(axis="x", nbins=3)
    name = with_units(
        f"{one.parameter.item().removeprefix('species.'):.40}", one.parameter_units.item()
    )
    ax.set_xlabel(literal(name), fontsize="small")
    ax.set(yticks=[], ylim=(0, None))
    ax.tick_params(labelsize="small")
    ax.spines["left"].set_visible(False)
    if key:
        ax.legend(frameon=False, fontsize="small")
    return ax


def figure(result: xr.Dataset) -> Figure:
    series, keys = result.series.values[:_MOST_SERIES], result.parameter.values[:_MOST_KEYS]
    columns = (min(series.size, 4 if series.size > 9 or series.size == 4 else 3), min(keys.size, 6))
    rows = -(-series.size // columns[0]), -(-keys.size // columns[1])
    heights = (2.6 * rows[0] + 0.4, 1.4 + 0.19 * series.size, 1.4 * rows[1] + 0.5)
    whole = Figure(figsize=(12, sum(heights) + 0.6), layout="constrained")
    whole.suptitle(literal(textwrap.shorten(result.attrs.get("title", ""), 120)))
    top, middle, bottom = whole.subfigures(3, height_ratios=heights, squeeze=False).flat
    for part, draw, names, shape, count in (
        (top, fit_series, series, (rows[0], columns[0]), result.sizes["series"]),
        (bottom, prior_and_posterior, keys, (rows[1], columns[1]), result.sizes["parameter"]),
    ):
        legend: dict[str, Any] = {}
        for place, name in enumerate(names, start=1):
            ax = draw(result, name, part.add_subplot(*shape, place), key=False)
            legend |= dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
        title = f"The first {names.size} of {count}" if count > names.size else None
        part.legend(
            legend.values(), legend, loc="outside upper center", ncols=5, frameon=False, title=title
        )
    fit_residuals(result, middle.add_subplot())
    letter([part.axes[0] for part in (top, middle, bottom)])
    return whole


def _chosen(result: xr.Dataset, dim: str, name: str | None) -> xr.Dataset:
    check_kind(result, "fit")
    names = list(map(str, result[dim].values))
    try:
        return result.sel({dim: names[0] if name is None else known_name(str(name), names, dim)})
    except InputError as error:
        raise InputError(f"{dim}: {error}") from None
