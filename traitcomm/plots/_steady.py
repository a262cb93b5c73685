"""What may come with a steady state: eigenvalues, the cycle about it, and elasticities."""

import itertools

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from traitcomm._errors import InputError, suggest
from traitcomm._studies.summary import AMOUNTS
from traitcomm.plots._axes import add_legend, log_y_axis, positive, with_units
from traitcomm.plots._captions import panel
from traitcomm.plots._groups import add_key, draw_groups, group_axis, group_styles
from traitcomm.plots._style import literal, prepared


@panel("The leading eigenvalues of the equilibrium, which is stable if all lie left of the line.")
def eigenvalues(result: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The leading eigenvalues in the complex plane. Any to the right of the line grow."""
    _require(result, "stable", "stability=True")
    ax, real, imag = prepared(ax), result.eigenvalue_real.values, result.eigenvalue_imag.values
    ax.axvline(0, color="0.6", linewidth=0.8, label="Limit of stability")
    for own, face, label in ((real < 0, "white", "Dies away"), (real >= 0, "black", "Grows")):
        if own.any():
            points = np.tile(real[own], 2), np.append(imag[own], -imag[own])
            ax.scatter(*points, color=face, edgecolors="black", zorder=3, label=label)
    add_legend(ax, loc="lower right", bbox_to_anchor=(1, 1), ncols=3)
    ax.margins(0.12)
    ax.locator_params(axis="x", nbins=5)
    ax.set_xlabel(with_units("Growth rate of a disturbance, Re λ", "year-1"))
    ax.set_ylabel(with_units("Angular frequency, Im λ", "year-1"))
    return ax


@panel("Biomass through one turn of the cycle. Dotted lines are the unstable equilibrium.")
def cycle(result: xr.Dataset, *, key: bool = True, ax: Axes | None = None) -> Axes:
    """Biomass over one turn about an unstable equilibrium, which is dotted."""
    _require(result, "long_run", "cycle=True, at an unstable equilibrium")
    ax, biomass = prepared(ax), result.cycle_biomass.transpose("group", "cycle_time").values
    styles = group_styles(result)
    for group in draw_groups(ax, result, result.cycle_time.values, positive(biomass)):
        if (level := result.biomass.values[group]) > 0:
            ax.axhline(level, color=styles[group]["color"], linestyle=":", linewidth=0.7)
    ax.plot([], [], ":", color="0.4", linewidth=0.7, label="Equilibrium")
    log_y_axis(ax, biomass, decades=4, headroom=2)
    add_legend(ax, loc="upper right", ncols=2)
    ax.margins(x=0)
    ax.set(xlabel="Time (year)", ylabel=with_units("Biomass", "g m-3"))
    if key:
        add_key(result, ax)
    return ax


@panel("{y}: its change in per cent, in each group, for a rise of one per cent in each key.")
def elasticities(result: xr.Dataset, output: str = "biomass", *, ax: Axes | None = None) -> Axes:
    """Per cent change in "biomass", "ssb" or "catch_rate" for one per cent in each key."""
    if output not in AMOUNTS:
        raise InputError(f"There is no elasticity of {output!r}. {suggest(output, AMOUNTS)}")
    _require(result, f"{output}_elasticity", "sensitivity=[keys]")
    ax = prepared(ax)
    x, line = group_axis(ax, result)
    ax.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    # In greys, since the figure's colours stand for its groups.
    styles = zip(itertools.cycle(("black", "0.6", "0.35")), itertools.cycle("osD^vPX"))
    rows = result[f"{output}_elasticity"].transpose("key", "group").values
    for name, row, (colour, marker) in zip(result.key.values, rows, styles, strict=False):
        ax.plot(x, row, color=colour, marker=marker, markersize=4, ls=line, label=literal(name))
    ax.set_ylabel(
        f"Elasticity of {AMOUNTS[output] if output == 'ssb' else AMOUNTS[output].lower()}"
    )
    ax.set_ymargin(0.2)
    add_legend(ax)
    return ax


def _require(result: xr.Dataset, variable: str, argument: str) -> None:
    if variable not in result:
        raise InputError(f"This plot needs the result of steady_state with {argument}.")
