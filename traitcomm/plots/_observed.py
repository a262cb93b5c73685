"""Surveys' size spectra, laid over modelled ones."""

import itertools
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._results.reopen import state_at
from traitcomm._studies.surveys import read_surveys, size_spectra
from traitcomm.plots._axes import (
    WEIGHT_LABEL,
    add_legend,
    log_x_axis,
    log_y_axis,
    positive,
    with_units,
)
from traitcomm.plots._captions import panel
from traitcomm.plots._groups import shortened
from traitcomm.plots._style import CATEGORY_COLOURS, prepared

SURVEY_MARKERS = "DPX^s"


@panel("The size spectrum of all fish, with the surveys as points.")
def observed_spectrum(
    result: xr.Dataset, observed: Any, time: float | None = None, *, ax: Axes | None = None
) -> Axes:
    """The biomass of all fish per unit of ln w, with the size spectra in `observed` laid over."""
    state = state_at(result, time)
    w = state.w.values
    modelled = state.abundance.sum("group").values * w**2
    points = size_spectra(read_surveys(observed), w, modelled)
    if not points:
        raise InputError("observed: a size spectrum needs a column of body weights, w.")
    return draw_spectra(prepared(ax), points, w, [(modelled, "Model", CATEGORY_COLOURS[0])])


def draw_spectra(
    ax: Axes, result: xr.Dataset, w: FloatArray, lines: list[tuple[FloatArray, str, Any]]
) -> Axes:
    """Whole communities as (biomass per ln w, label, colour), and any surveys in `result`."""
    for row, label, colour in lines:
        known = ~np.isnan(row)
        ax.plot(w[known], positive(row[known]), color=colour, linewidth=1.6, label=label)
    shown = np.concatenate([*(row for row, _, _ in lines), draw_observed(ax, result)])
    log_y_axis(ax, shown, decades=4)
    log_x_axis(ax, np.append(w, result.get("observed_w", [])), WEIGHT_LABEL)
    ax.set_ylabel(with_units("Biomass per ln $w$", "g m-3"))
    add_legend(ax, ncols=1 + len(lines) // 7)
    return ax


def draw_observed(ax: Axes, result: xr.Dataset) -> FloatArray:
    """Draw the size spectra that a result carries, and give their values."""
    if "observed_spectrum" not in result:
        return np.zeros(0)
    names = dict.fromkeys(result.observed_survey.values.tolist())
    for name, marker in zip(names, itertools.cycle(SURVEY_MARKERS)):
        own = result.isel(observation=result.observed_survey.values == name)
        label = survey_label(name, float(own.observed_scale[0]))
        points = own.observed_w.values, positive(own.observed_spectrum.values)
        ax.plot(*points, marker, color="black", markersize=4, label=label, zorder=4)
    return result.observed_spectrum.values


def survey_label(name: str, scale: float) -> str:
    return shortened(name) + ("" if scale == 1 else " (rescaled)")
