"""Plots of what `sheldon` gives."""

import itertools
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._arrays import FloatArray
from traitcomm._studies.sheldon import case_checks, quantity
from traitcomm._studies.sheldon_summary import is_power_law
from traitcomm.plots._axes import (
    W_INF_LABEL,
    WEIGHT_LABEL,
    add_legend,
    log_x_axis,
    log_y_axis,
    mark_lost,
    positive,
    with_units,
)
from traitcomm.plots._captions import panel
from traitcomm.plots._figures import compose, keyless, with_one_legend
from traitcomm.plots._groups import add_key, case_colours, group_styles, is_named, shortened
from traitcomm.plots._observed import SURVEY_MARKERS, draw_observed, draw_spectra, survey_label
from traitcomm.plots._style import THEORY_LINE, check_kind, prepared

_MOST_SPECTRA = 5


def figure(check: xr.Dataset) -> Figure:
    drawn = [sheldon, *keyless(sheldon_spectra)]
    found = compose(check, check.attrs["title"], drawn, key="case" not in check.dims)
    return with_one_legend(found) if "case" in check.dims else found


@panel(
    "{y}. The conjecture is that biomass is about the same in each logarithmic class of W∞. A "
    "straight line is fitted only where a power law describes the points. [Theory|The dashed line "
    "is the theory.] [Empty|Triangles mark empty bins.]"
)
def sheldon(check: xr.Dataset, *, ax: Axes | None = None) -> Axes:
    """Biomass or numbers per unit of ln W∞, of each community and survey, beside the theory.

    The fitted power law is drawn only where it describes the bins.
    """
    check_kind(check, "sheldon")
    ax, name, cases = prepared(ax), quantity(check), case_checks(check)
    styles = _case_styles(cases)
    shown = [_draw_case(ax, case, styles[label]) for label, case in cases.items()]
    shown += _draw_theories(ax, cases, styles)
    log_y_axis(ax, np.concatenate(shown), decades=12, headroom=1 if "case" in check.dims else 2)
    log_x_axis(ax, check.bin.values, W_INF_LABEL, margin=1.6)
    if "empty" in check:
        lost = [(one.bin.values[one["empty"]], styles[n]["color"]) for n, one in cases.items()]
        mark_lost(ax, lost, "Empty bin")
    seen = f"\nfish from {check.attrs['w_min']:g} g" if "w_min" in check.attrs else ""
    what = "Biomass" if name == "biomass_density" else "Number"
    ax.set_ylabel(with_units(f"{what} per ln $W_\\infty$", check[name].attrs["units"]) + seen)
    beside = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
    add_legend(ax, **(beside if "case" in check.dims else {}))
    return ax


@panel("Size spectra, as biomass per logarithmic class of body weight.")
def sheldon_spectra(check: xr.Dataset, *, key: bool = True, ax: Axes | None = None) -> Axes:
    """The spectra of up to five trait groups beside the analytic N(w, W∞), or of all species.

    Of several communities, the spectrum of each as a whole. Observed spectra are laid over.
    """
    check_kind(check, "sheldon")
    ax, w = prepared(ax), check.w.values
    if "case" in check.dims:
        cases = case_checks(check)
        lines = [
            (cases[name].spectrum.values * w**2, shortened(name), style["color"])
            for name, style in _case_styles(cases).items()
            if not _is_survey(cases[name])
        ]
        return draw_spectra(ax, check, w, lines)
    styles = group_styles(check)
    rows = check.abundance.transpose("group", "w").values * w**2
    chosen = np.arange(len(rows))
    if not is_named(check):
        chosen = np.unique(np.linspace(0, len(rows) - 1, _MOST_SPECTRA).round().astype(int))
    shown = [rows[chosen].ravel(), rows.sum(axis=0)]
    ax.plot(w, positive(shown[-1]), color="black", linewidth=1.8, label="All fish")
    for group in chosen:
        ax.plot(w, positive(rows[group]), **styles[group])
    if "theory_abundance" in check:
        theory = check.theory_abundance.values[chosen] * w**2
        shown.append(theory.ravel())
        for group, row in zip(chosen, theory, strict=True):
            ax.plot(w, positive(row), **THEORY_LINE | {"color": styles[group]["color"]})
        ax.plot([], [], label="One group", color="0.5", linewidth=1.2)
        ax.plot([], [], label="Its theory", **THEORY_LINE)[0].set_color("0.5")
    if "w_min" in check.attrs:
        ax.axvspan(w[0], check.attrs["w_min"], color="0.93", zorder=0, label="Not counted")
    log_y_axis(ax, np.concatenate([*shown, draw_observed(ax, check)]), decades=5, headroom=8)
    log_x_axis(ax, w, WEIGHT_LABEL)
    ax.set_ylabel(with_units("Biomass per ln $w$", "g m-3"))
    add_legend(ax, loc="upper right", ncols=2)
    if key:
        add_key(check, ax)
    return ax


def _is_survey(case: xr.Dataset) -> bool:
    return "state" in case.coords and case.state.item() == "survey"


def _case_styles(cases: dict[str, xr.Dataset]) -> dict[str, dict[str, Any]]:
    models = [name for name, case in cases.items() if not _is_survey(case)]
    styles: dict[str, dict[str, Any]] = {
        name: {"color": colour, "marker": "o", "linewidth": 0.8, "label": shortened(name)}
        for name, colour in zip(models, case_colours(len(models)), strict=True)
    }
    surveys = (name for name in cases if name not in models)
    for name, marker in zip(surveys, itertools.cycle(reversed(SURVEY_MARKERS))):
        label = survey_label(name, float(cases[name].scale))
        styles[name] = {"color": "black", "marker": marker, "linewidth": 0, "label": label}
    return styles


def _draw_case(ax: Axes, case: xr.Dataset, style: dict[str, Any]) -> FloatArray:
    w_inf, fitted = case.bin.values, case.fitted.values
    density, label = np.where(fitted, case[quantity(case)].values, np.nan), style["label"]
    if is_power_law(case) and fitted.sum() > 1:
        label = _with_exponent(label, float(case.exponent))
        fit = case.fit.values[fitted]
        ax.plot(w_inf[fitted], fit, color=style["color"], linewidth=1.2)
        style = style | {"linewidth": 0}
    else:
        label += ", no power law"
    size = float(np.clip(np.sqrt(400 / w_inf.size), 2.5, 5))
    ax.plot(w_inf, density, markersize=size, zorder=3, **style | {"label": label})
    return density


def _draw_theories(
    ax: Axes, cases: dict[str, xr.Dataset], styles: dict[str, dict[str, Any]]
) -> list[FloatArray]:
    """One line for each theory that differs from those before it."""
    drawn: dict[str, tuple[FloatArray, FloatArray]] = {}
    for name, case in cases.items():
        if (theory := case.get(f"theory_{quantity(case)}")) is None:
            continue
        seen = theory.values > 0
        x, y = np.log(case.bin.values[seen]), np.log(theory.values[seen])
        if not any(abs(np.median(y - np.interp(x, *other))) < 0.03 for other in drawn.values()):
            drawn[name] = x, y
    for name, (x, y) in drawn.items():
        case, style, label = cases[name], THEORY_LINE, "Theory"
        if len(drawn) > 1:
            style, label = style | {"color": styles[name]["color"]}, f"Theory, {shortened(name)}"
        exponent = case["theory_fitted_exponent" if "w_min" in case.attrs else "theory_exponent"]
        ax.plot(np.exp(x), np.exp(y), label=_with_exponent(label, float(exponent)), **style)
    return [np.exp(y) for _, y in drawn.values()]


def _with_exponent(name: str, exponent: float) -> str:
    return f"{name}, exponent ${exponent:+.3f}$"
