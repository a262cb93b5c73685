"""Plots of what `converge` gives."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._studies.convergence.summary import SOURCES
from traitcomm._studies.summary import AMOUNTS
from traitcomm.plots._axes import add_legend, log_y_axis, positive
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import compose
from traitcomm.plots._groups import group_axis
from traitcomm.plots._style import (
    CATEGORY_COLOURS,
    THEORY_LINE,
    check_kind,
    prepared,
    titled,
)

_SOURCE_COLOURS = CATEGORY_COLOURS[len(AMOUNTS) :]  # The first ones stand for the outputs.
_LABELS = {"cells": "Cells", "dt": "Time steps", "groups": "Groups (error of totals)"}


@panel("The numerical error of each group's outputs. The grey band is the tolerance.")
def numerical_error(study: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """The error of each group's outputs, with the tolerance as a band."""
    check_kind(study, "convergence")
    ax, band = prepared(ax), 100 * float(study.tolerance)
    x, line = group_axis(ax, study)
    ax.axhspan(-band, band, color="0.9", zorder=0, label="Tolerance")
    for (name, label), colour, mark in zip(AMOUNTS.items(), CATEGORY_COLOURS, "osD", strict=False):
        error = 100 * study[f"{name}_error"].values
        if not np.isnan(error).all():
            ax.plot(x, error, color=colour, marker=mark, markersize=4, ls=line, label=label)
    ax.set_ylabel("Numerical error (%)")
    add_legend(ax)
    return ax


@panel("The largest error that comes from each setting, as that setting is refined.")
def refinement(study: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """How the largest error from each setting falls as that setting is refined."""
    check_kind(study, "convergence")
    ax, tolerance = prepared(ax), 100 * float(study.tolerance)
    shown, most = [np.array([tolerance])], 2
    for (dimension, (name, _)), colour in zip(SOURCES.items(), _SOURCE_COLOURS, strict=False):
        if name in study:
            error = 100 * study[name].max("output").values
            factors = 2 ** np.arange(error.size)
            ax.plot(factors, positive(error), "o-", color=colour, ms=4, label=_LABELS[dimension])
            shown, most = [*shown, error], max(most, error.size)
    ax.axhline(tolerance, label="Tolerance", **THEORY_LINE)
    log_y_axis(ax, np.concatenate(shown), decades=8, headroom=12)
    ax.set_xscale("log", base=2)
    ax.set_xticks(2 ** np.arange(most), [f"{2**level}×" for level in range(most)])
    ax.set(xlabel="Refinement of that setting alone", ylabel="Largest error (%)")
    add_legend(ax, loc="upper right", ncols=2)
    return ax


def figure(study: xr.Dataset) -> Figure:
    title = titled(study, f"numerical error at {study.attrs['state']}")
    return compose(study, title, [numerical_error, refinement])
