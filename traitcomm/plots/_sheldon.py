"""Plots of what `sheldon` gives."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm.plots._axes import (
    W_INF_LABEL,
    WEIGHT_LABEL,
    add_legend,
    log_x_axis,
    log_y_axis,
    positive,
    with_units,
)
from traitcomm.plots._figures import compose, keyless
from traitcomm.plots._groups import add_key, group_styles, is_named
from traitcomm.plots._style import (
    CATEGORY_COLOURS,
    THEORY_LINE,
    check_kind,
    prepared,
)

_MOST_SPECTRA = 5


def figure(check: xr.Dataset) -> Figure:
    return compose(check, check.attrs["title"], [sheldon, *keyless(sheldon_spectra)], key=True)


def sheldon(check: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Biomass per unit of ln W∞, with its fitted power law and the theory."""
    check_kind(check, "sheldon")
    ax, colour = prepared(ax), CATEGORY_COLOURS[0]
    w_inf, density, fitted = check.bin.values, check.biomass_density.values, check.fitted.values
    size = np.clip(900 / w_inf.size, 8, 36)
    label = "Model" if fitted.all() else f"Model, {fitted.sum()} of {fitted.size} bins"
    ax.scatter(w_inf[fitted], density[fitted], size, colour, label=label, zorder=3)
    label = _with_exponent("Fit", float(check.exponent))
    ax.plot(w_inf[fitted], check.fit.values[fitted], color=colour, linewidth=1.2, label=label)
    shown = [density[fitted], check.fit.values[fitted]]
    if "theory_biomass_density" in check:
        theory = check.theory_biomass_density.values
        name = "theory_fitted_exponent" if "w_min" in check.attrs else "theory_exponent"
        label = _with_exponent("Theory", float(check[name]))
        ax.plot(w_inf, positive(theory), label=label, **THEORY_LINE)
        shown.append(theory[fitted])
    log_y_axis(ax, np.concatenate(shown), decades=12, headroom=3)
    seen = f"\nfish from {check.attrs['w_min']:g} g" if "w_min" in check.attrs else ""
    label = with_units("Biomass per ln $W_\\infty$", check.biomass_density.attrs["units"]) + seen
    log_x_axis(ax, w_inf, W_INF_LABEL, margin=1.6)
    ax.set_ylabel(label)
    add_legend(ax)
    return ax


def sheldon_spectra(check: xr.Dataset, *, key: bool = True, ax: Axes | None = None) -> Axes:
    """The spectra of up to five trait groups beside the analytic N(w, W∞), or of all species."""
    check_kind(check, "sheldon")
    ax, w, styles = prepared(ax), check.w.values, group_styles(check)
    rows = check.abundance.transpose("group", "w").values * w**2
    chosen = np.arange(len(rows))
    if not is_named(check):
        chosen = np.unique(np.linspace(0, len(rows) - 1, _MOST_SPECTRA).round().astype(int))
    shown = [rows[chosen]]
    for group in chosen:
        ax.plot(w, positive(rows[group]), **styles[group])
    if "theory_abundance" in check:
        shown.append(check.theory_abundance.values[chosen] * w**2)
        for group, row in zip(chosen, shown[-1], strict=True):
            ax.plot(w, positive(row), **THEORY_LINE | {"color": styles[group]["color"]})
        ax.plot([], [], label="Model", color=THEORY_LINE["color"], linewidth=1.4)
        ax.plot([], [], label="Theory", **THEORY_LINE)
    if "w_min" in check.attrs:
        ax.axvspan(w[0], check.attrs["w_min"], color="0.93", zorder=0, label="Not counted")
    log_y_axis(ax, np.concatenate(shown), decades=5, headroom=5)
    log_x_axis(ax, w, WEIGHT_LABEL)
    ax.set_ylabel(with_units("Biomass per ln $w$", "g m-3"))
    add_legend(ax, loc="upper right", ncols=3)
    if key:
        add_key(check, ax)
    return ax


def _with_exponent(name: str, exponent: float) -> str:
    return f"{name}, exponent ${exponent:+.3f}$"
