"""Plots of what `msy` gives."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._studies.msy.curve import DEPLETED
from traitcomm.plots._axes import add_legend, log_y_axis, positive, with_units
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import compose, keyless
from traitcomm.plots._groups import add_key, draw_groups
from traitcomm.plots._style import THEORY_LINE, check_kind, prepared, titled


@panel(
    "Yield at equilibrium, of the groups in colour and in total in black. [$F|The dashed line "
    "marks the effort of maximum sustainable yield.] [Unstable|Where shaded, the equilibrium is "
    "unstable.] [Mean of|Circles are the means of runs there.] [90%|The band holds 90% of the "
    "fit's draws.]"
)
def community_yield(curve: xr.Dataset, *, key: bool = True, ax: Axes | None = None) -> Axes:
    """Steady yield against effort, in all and by group."""
    check_kind(curve, "msy")
    ax, effort = prepared(ax), curve.effort.values
    draw_groups(ax, curve, effort, curve.group_yield.transpose("group", "effort").values)
    ax.plot(effort, curve.total_yield.values, color="black", linewidth=1.8, label="Total")
    top = np.nanmax(curve.total_yield.values)
    if "total_yield_band" in curve:
        low, _, high = curve.total_yield_band.values
        ax.fill_between(effort, low, high, color="black", alpha=0.15, lw=0, label="90% of draws")
        top = np.nanmax([top, *high])
    if "mean_yield" in curve:
        means = curve.mean_yield.where(~(curve.eigenvalue_real < 0))
        if means.notnull().any():
            ax.plot(effort, means, "o", color="black", mfc="white", ms=3.5, label="Mean of a run")
            top = max(top, float(means.max()))
    ax.set_ylim(0, 1.25 * top or 1)
    return _by_effort(ax, curve, with_units("Yield", "g m-3 year-1"), key)


@panel(
    "Each group's spawning stock biomass over its unfished value. Under the dotted line it counts "
    "as depleted."
)
def depletion(curve: xr.Dataset, *, key: bool = True, ax: Axes | None = None) -> Axes:
    """Each group's SSB over its unfished SSB, against effort."""
    check_kind(curve, "msy")
    ax, shares = prepared(ax), curve.ssb_share.transpose("group", "effort").values
    # A collapse leaves the panel at the foot, rather than ending in mid-air.
    draw_groups(ax, curve, curve.effort.values, positive(np.maximum(shares, 1e-4)))
    ax.axhline(DEPLETED, label="20% of unfished", **THEORY_LINE).set_linestyle(":")
    log_y_axis(ax, np.append(np.clip(shares, 0.01, 100), [DEPLETED, 1]), decades=4, headroom=3)
    return _by_effort(ax, curve, "Spawning biomass relative to unfished", key)


def figure(curve: xr.Dataset) -> Figure:
    title = titled(curve, f"varying {curve.attrs['target']}")
    return compose(curve, title, keyless(community_yield, depletion), key=True)


def _by_effort(ax: Axes, curve: xr.Dataset, label: str, key: bool) -> Axes:
    effort, unstable = curve.effort, curve.eigenvalue_real.values > 0
    if curve.fmsy.notnull():
        ax.axvline(float(curve.fmsy), ymax=0.84, label="$F_\\mathrm{msy}$", **THEORY_LINE)
    if unstable.any():
        ax.fill_between(
            effort.values, 0, 1, where=unstable, transform=ax.get_xaxis_transform(),
            color="0.92", linewidth=0, zorder=0, label="Unstable",
        )  # fmt: skip
    name = effort.attrs["long_name"].capitalize()
    ax.set(
        xlim=(0, float(effort[-1])), xlabel=with_units(name, effort.attrs["units"]), ylabel=label
    )
    add_legend(ax, loc="upper right", ncols=2)
    if key:
        add_key(curve, ax)
    return ax
