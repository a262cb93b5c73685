"""One state of a community: the four panels of Andersen's (2019) figure 11.4.

Each takes a run, shown at `time` or its end, or a steady state. `key=False` leaves out the legend
or colour bar of the groups. Dashed lines are the analytic community, which species do not have.
"""

import itertools
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError, silence
from traitcomm._results.rates import rates_dataset
from traitcomm._results.reopen import check_community, state_at
from traitcomm._studies.analytic import analytic_community
from traitcomm._studies.presence import excluded_groups
from traitcomm.plots._axes import (
    W_INF_LABEL,
    WEIGHT_LABEL,
    add_legend,
    log_x_axis,
    log_y_axis,
    positive,
    with_units,
)
from traitcomm.plots._captions import panel
from traitcomm.plots._groups import add_key, draw_groups, group_axis, group_styles, is_named
from traitcomm.plots._style import THEORY_LINE, prepared
from traitcomm.population._stock.theory import theory_r0

_WHOLE: dict[str, Any] = {"color": "black", "linewidth": 1.8}


@panel(
    "Size spectra, as biomass per logarithmic class of body weight: groups in colour, the "
    "resource in grey. [Theory|The dashed line is the analytic community spectrum.]"
)
def spectra(
    result: xr.Dataset, time: float | None = None, *, key: bool = True, ax: Axes | None = None
) -> Axes:
    """Biomass per unit of ln w, which is w² N, of each group, all fish and the resource."""
    state, ax = state_at(result, time), prepared(ax)
    w, w_resource = state.w.values, state.w_resource.values
    groups = state.abundance.transpose("group", "w").values * w**2
    resource = state.resource.values * w_resource**2
    draw_groups(ax, state, w, positive(groups))
    if len(groups) > 1:
        ax.plot(w, positive(groups.sum(axis=0)), label="All fish", **_WHOLE)
    spectra = {"Resource": resource}
    if "each_resource" in state:
        rows = state.each_resource.transpose("resource_name", ...)
        spectra = {str(row.resource_name.item()): row.values * w_resource**2 for row in rows}
    for (name, row), dashes in zip(spectra.items(), itertools.cycle(("-", "--", "-.", ":"))):
        ax.plot(w_resource, positive(row), dashes, color="0.6", linewidth=1.8, label=name)
    if theory := analytic_community(state):
        ax.plot(w, theory.community_spectrum(w) * w**2, label="Theory", **THEORY_LINE)
    shown = np.concatenate((groups.ravel(), groups.sum(axis=0), resource[w_resource >= w[0]]))
    log_y_axis(ax, shown, decades=5 + np.log10(len(groups)) / 2, headroom=20)
    return _by_weight(ax, state, with_units("Biomass per ln $w$", "g m-3"), key)


@panel(
    "Intake as a share of maximum consumption. [Theory|The theory assumes the dashed level; under "
    "the dotted one, fish starve.]"
)
def feeding_level(
    result: xr.Dataset, time: float | None = None, *, key: bool = True, ax: Axes | None = None
) -> Axes:
    """Intake as a share of its maximum, beside the expected level and the one that starves."""
    check_community(result, "feeding_level")
    state, ax = state_at(result, time), prepared(ax)
    _draw_rate(ax, state, state.feeding_level, "All fish")
    if theory := analytic_community(state):
        ax.axhline(theory.body.f0, label="Theory, $f_0$", **THEORY_LINE)
        ax.axhline(theory.body.fc, label="Critical, $f_c$", **THEORY_LINE).set_linestyle(":")
    ax.set_ylim(0, 1)
    return _by_weight(ax, state, "Feeding level", key and _differs(state.feeding_level))


@panel(
    "Each group's mortality from all causes. [Predation|The black line is predation alone.] "
    "[Theory|The dashed line is predation in the analytic community.] [Background|Dots give each "
    "group's background mortality at its W∞.]"
)
def mortality(
    result: xr.Dataset, time: float | None = None, *, key: bool = True, ax: Axes | None = None
) -> Axes:
    """Each group's mortality from all causes, predation if all share it, and background as dots."""
    check_community(result, "mortality", "predation_mortality")
    state, ax = state_at(result, time), prepared(ax)
    w, total = state.w.values, _while_alive(state, state.mortality)
    draw_groups(ax, state, w, positive(total))
    shown = [total.ravel()]
    if not _differs(state.predation_mortality):
        shown.append(_draw_rate(ax, state, state.predation_mortality, "Predation"))
    if theory := analytic_community(state):
        shown.append(theory.predation(w))
        ax.plot(w, shown[-1], label="Theory", **THEORY_LINE)
        with suppress(InputError), silence():  # A part of a result does not give its rates.
            shown.append(_draw_background(ax, state))
    log_y_axis(ax, np.concatenate(shown), decades=3, headroom=4)
    return _by_weight(ax, state, with_units("Mortality", "year-1"), key)


@panel(
    "Egg production over recruitment in each group. Near 1, the stock-recruitment relation does "
    "not limit the group. [Theory|The dashed line is a stock with biphasic growth under the "
    "theory's predation.] [Excluded|Open circles are excluded groups.]"
)
def r0(
    result: xr.Dataset, time: float | None = None, *, key: bool = True, ax: Axes | None = None
) -> Axes:
    """Eggs per recruit against W∞, or by species. An open circle is an excluded group."""
    state, ax = state_at(result, time), prepared(ax)
    w_inf, values, excluded = state.w_inf.values, state.r0.values, excluded_groups(state)
    ax.axhline(1, color="0.7", linewidth=0.8, zorder=0, label="Replacement")
    colours = [style["color"] for style in group_styles(state)]
    faces = ["white" if lost else colour for lost, colour in zip(excluded, colours, strict=True)]
    size = np.clip(900 / w_inf.size, 8, 36)
    # Where species share a colour, their dots go by name.
    by_name = is_named(state) and len(set(colours)) < len(colours)
    x = group_axis(ax, state)[0] if by_name else w_inf
    ax.scatter(x, positive(values), size, faces, edgecolors=colours, zorder=3)
    if (excluded & (values > 0)).any():
        ax.scatter([], [], 30, "white", edgecolors="0.25", label="Excluded")
    shown = [values, np.ones(1)]
    if (theory := analytic_community(state)) and not by_name:
        span = np.geomspace(w_inf.min() / 1.5, w_inf.max() * 1.5)
        shown.append(theory_r0(theory, span))
        ax.plot(span, shown[-1], label="Theory", **THEORY_LINE)
    log_y_axis(ax, np.concatenate(shown), decades=12, headroom=2)
    if not by_name:
        log_x_axis(ax, w_inf, W_INF_LABEL, margin=2)
    ax.set_ylabel("Eggs per recruit $R_0$")
    add_legend(ax, loc="upper left")
    if key:
        add_key(state, ax)
    return ax


def _draw_background(ax: Axes, state: xr.Dataset) -> FloatArray:
    """A dot at each W∞."""
    background = rates_dataset(state).background_mortality.sel(group=state.group)
    values = background.sel(w=state.w_inf.reset_coords(drop=True), method="nearest").values
    if values.any():
        colours = [style["color"] for style in group_styles(state)]
        size = np.clip(500 / values.size, 6, 22)
        ax.scatter(state.w_inf.values, positive(values), size, colours, zorder=3)
        ax.scatter([], [], 22, "0.4", label="Background")
    return values


def _draw_rate(ax: Axes, state: xr.Dataset, rate: xr.DataArray, label: str) -> FloatArray:
    """One black line if all groups share the rate, or else one for each."""
    rows = _while_alive(state, rate)
    if _differs(rate):
        draw_groups(ax, state, state.w.values, rows)
    else:
        ax.plot(state.w.values, np.fmax.reduce(rows), label=label, **_WHOLE)
    return rows.ravel()


def _differs(rate: xr.DataArray) -> bool:
    rows = rate.transpose("group", "w").values
    return bool((rows != rows[0]).any())


def _while_alive(state: xr.Dataset, rate: xr.DataArray) -> FloatArray:
    """A rate (group, cell), with NaN below a group's offspring and above its largest fish."""
    born = (state.abundance > 0).cumsum("w") > 0
    grown = (state.abundance > 0).cumsum("w") < (state.abundance > 0).sum("w")
    lives = (born | ~born.any("w")) & ((state.w <= state.w_inf) | grown)
    return rate.where(lives).transpose("group", "w").values


def _by_weight(ax: Axes, state: xr.Dataset, label: str, key: bool) -> Axes:
    log_x_axis(ax, state.w.values, WEIGHT_LABEL)
    ax.set_ylabel(label)
    add_legend(ax, loc="upper right", ncols=2)
    if key:
        add_key(state, ax)
    return ax
