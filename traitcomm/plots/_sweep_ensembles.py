"""Samples and replicates: their spread through time, and what it comes from."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from traitcomm._display import cell_text
from traitcomm._errors import InputError, suggest
from traitcomm._studies.sweep.indices import sobol_indices
from traitcomm._studies.sweep.reading import (
    at_end,
    ensemble_band,
    ensemble_dims,
    grid_dims,
    sampled_keys,
)
from traitcomm.plots._axes import add_legend
from traitcomm.plots._captions import panel
from traitcomm.plots._groups import case_colours
from traitcomm.plots._style import CATEGORY_COLOURS, literal, prepared
from traitcomm.plots._sweep_axes import (
    Label,
    axis_label,
    is_number,
    key_axis,
    key_label,
    needed_dims,
    picked,
)

_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)
_MOST_CURVES = 10


@panel(
    "{y} through time. Of samples or replicates, the median, with bands for the middle "
    "90%[50%|and 50%]."
)
def quantiles(
    result: xr.Dataset,
    variable: str = "biomass",
    *,
    group: Label = None,
    gear: Label = None,
    ax: Axes | None = None,
) -> Axes:
    """The median through time, with bands for the middle 50% and 90% of samples and replicates.

    One listed key gives a curve for each of its values, up to ten, with the wider band alone.
    """
    values = picked(result, variable, group, gear)
    if "time" not in values.dims:
        raise InputError('Quantiles are drawn through time; keep more times than "last".')
    dims = needed_dims(result, 1) if grid_dims(result) else []
    ax = prepared(ax)
    if dims:
        (dim,) = dims
        count = min(values.sizes[dim], _MOST_CURVES)
        shown = np.linspace(0, values.sizes[dim] - 1, count).round().astype(int)
        colours = case_colours(count, ordered=is_number(values[dim]))
        for position, colour in zip(shown, colours, strict=False):
            band = ensemble_band(values.isel({dim: position})).dropna("time")
            label = literal(f"{cell_text(values[dim][position]):.30}")
            ax.plot(band.time, band[1], color=colour, linewidth=1.2, label=label)
            if ensemble_dims(result):
                ax.fill_between(band.time, band[0], band[2], color=colour, alpha=0.2, linewidth=0)
        add_legend(
            ax, title=key_label(values[dim], short=True), loc="center left", bbox_to_anchor=(1, 0.5)
        )
    else:
        band, colour = ensemble_band(values, _SHARES), CATEGORY_COLOURS[0]
        ax.plot(band.time, band[2], color=colour, linewidth=1.2, label="Median")
        for inner, alpha, label in ((1, 0.35, "50%"), (0, 0.15, "90%")):
            low, high = band[inner], band[-1 - inner]
            ax.fill_between(band.time, low, high, color=colour, alpha=alpha, lw=0, label=label)
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    ax.set(xlabel="Time (year)", ylabel=axis_label(values))
    ax.margins(x=0)
    return ax


@panel("{y} at the end of each member, against {x}.")
def sweep_scatter(
    result: xr.Dataset,
    key: str,
    variable: str = "biomass",
    *,
    group: Label = None,
    gear: Label = None,
    ax: Axes | None = None,
) -> Axes:
    """Each member's last value against one sampled key, given by its name in the result."""
    needed_dims(result, 0)
    if key not in sampled_keys(result):
        raise InputError(f'"{key}" was not sampled. {suggest(key, sampled_keys(result))}')
    values = picked(result, variable, group, gear)
    ax = prepared(ax)
    last = at_end(values).transpose("sample", ...)
    size = float(np.clip(60 / np.sqrt(last.size), 1.5, 4))
    style: dict[str, Any] = {"color": CATEGORY_COLOURS[0], "ms": size, "mew": 0, "alpha": 0.7}
    ax.plot(key_axis(ax, result[key]), last.values, "o", rasterized=last.size > 2000, **style)
    ax.set_ylabel(axis_label(values))
    return ax


@panel("How {x} at the end is spread over the members.")
def sweep_histogram(
    result: xr.Dataset,
    variable: str = "biomass",
    *,
    group: Label = None,
    gear: Label = None,
    ax: Axes | None = None,
) -> Axes:
    """How the last value is spread over samples and replicates."""
    needed_dims(result, 0)
    values = picked(result, variable, group, gear)
    last = at_end(values).values.astype(float).ravel()
    ax = prepared(ax)
    ax.hist(last[np.isfinite(last)], "sturges", color=CATEGORY_COLOURS[0], edgecolor="white")
    ax.locator_params(axis="x", nbins=5)
    ax.locator_params(axis="y", integer=True)
    ax.set(xlabel=axis_label(values), ylabel="Number of members")
    return ax


@panel("Sobol indices, with standard errors: the {x} that each key explains.")
def sobol_bars(
    result: xr.Dataset,
    variable: str = "biomass",
    *,
    group: Label = None,
    gear: Label = None,
    ax: Axes | None = None,
) -> Axes:
    """First-order and total Sobol indices of the last value, with their standard errors."""
    needed_dims(result, 0)
    values = picked(result, variable, group, gear)
    last = at_end(values)
    indices = sobol_indices(last.mean("replicate", skipna=False) if last.ndim > 1 else last)
    ax = prepared(ax)
    rows = np.arange(indices.sizes["parameter"])
    orders = (("first_order", "alone", -0.2), ("total_order", "with interactions", 0.2))
    for (name, label, shift), colour in zip(orders, CATEGORY_COLOURS, strict=False):
        shares, errors = indices[name].values, indices[f"{name}_error"].values
        ax.barh(rows + shift, shares, 0.4, color=colour, label=label)
        ax.errorbar(shares, rows + shift, xerr=errors, fmt="none", color="black", linewidth=0.8)
    ax.set_yticks(rows, map(literal, indices.parameter.values))
    ax.invert_yaxis()
    ax.set_xlabel(literal(f"Share of the variance of {values.long_name}"))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    return ax
