"""Plots of what `diet` gives."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._errors import InputError, suggest
from traitcomm._studies.diet import shares_by_size
from traitcomm.plots._axes import WEIGHT_LABEL, add_legend, log_x_axis
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import compose, keyless
from traitcomm.plots._groups import add_key, draw_groups, group_styles
from traitcomm.plots._style import check_kind, prepared, titled


@panel("What fish of each size eat, by weight. Colours stand for the prey.")
def diet_shares(
    diet: xr.Dataset, group: str | int | None = None, *, key: bool = True, ax: Axes | None = None
) -> Axes:
    """The share of each prey in the diet against predator size, for one group or for all fish."""
    check_kind(diet, "diet")
    if group is not None and group not in diet.group.values.tolist():
        names = map(str, diet.group.values)
        raise InputError(f"There is no group {group!r}. {suggest(str(group), names)}")
    ax, (w, bases, shares) = prepared(ax), shares_by_size(diet, group)
    if w.size:
        greys = [f"{grey:.2f}" for grey in np.linspace(0.8, 0.35, len(bases))]
        colours = [*greys, *(style["color"] for style in group_styles(diet))]
        layers = ax.stackplot(w, shares, colors=colours, labels=bases, edgecolor="white", lw=0)
        # Species that share a colour are told apart by pattern, as their lines are by dashes.
        for layer, style in zip(layers[len(bases) :], group_styles(diet), strict=True):
            layer.set_hatch("" if style.get("linestyle", "-") == "-" else "///")
        log_x_axis(ax, w, "Predator weight $w$ (g)")
    ax.set(ylim=(0, 1), ylabel="Share of diet, by prey")
    add_legend(ax, loc="lower left", frameon=True)
    if key:
        add_key(diet, ax)
    return ax


@panel("The trophic level of each group as it grows.")
def trophic_level(diet: xr.Dataset, *, key: bool = True, ax: Axes | None = None) -> Axes:
    """Trophic level against weight, for each group."""
    check_kind(diet, "diet")
    ax, levels = prepared(ax), diet.trophic_level.where(diet.abundance > 0)
    count = draw_groups(ax, diet, diet.w.values, levels.transpose("group", "w").values).size
    # Where lines coincide, that of the smaller group lies on top.
    for height, line in enumerate(reversed(list(ax.lines)[-count:])):
        line.set_zorder(2 + height / count)
    add_legend(ax, loc="upper left")
    log_x_axis(ax, diet.w.values, WEIGHT_LABEL)
    ax.set_ylabel("Trophic level")
    if key:
        add_key(diet, ax)
    return ax


def figure(diet: xr.Dataset) -> Figure:
    title = titled(diet, f"diet at {diet.attrs['state']}")
    return compose(diet, title, keyless(diet_shares, trophic_level), key=True)
