"""The figures and curves of a batch of stocks, as plain arrays with a row for each stock."""

from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm.population._stock import closed_forms as closed
from traitcomm.population._stock.cohort import Cohort
from traitcomm.population._stock.field import length_from_weight
from traitcomm.population._stock.life_history import LifeHistory
from traitcomm.population._stock.reference_points import (
    EFFORT_LIMIT,
    equilibrium,
    growth_rate,
    r0,
    reference_efforts,
)


def key_figures(life: LifeHistory) -> dict[str, Any]:
    """One number a stock for each name, and `remarks` on those that do not exist."""
    cohort = Cohort(life, life.eta_m * life.w_inf)
    effort = life.effort[:, 0]
    unfished = np.zeros_like(effort)
    points = reference_efforts(cohort)
    is_caught = _is_caught(life, cohort)
    points = {name: np.where(is_caught, point, np.nan) for name, point in points.items()}
    figures: dict[str, Any] = {
        "ssb_per_recruit": cohort.per_recruit(unfished)[0],
        "r0": r0(cohort, unfished),
        **{f"f_{name}": point for name, point in points.items()},
        "growth_rate": growth_rate(cohort, unfished),
        "growth_rate_approximate": closed.approximate_growth_rate(life)[:, 0],
        "age_at_maturation": cohort.at.age[:, 0],
        "age_at_maturation_approximate": closed.approximate_age_at_maturation(life)[:, 0],
        "l_inf": length_from_weight(life.w_inf, life.c)[:, 0],
        **{name: getattr(life, name)[:, 0] for name in ("w_egg", "growth_coefficient", "a")},
        "effort": effort,
        "r0_fished": r0(cohort, effort),
    }
    figures["growth_rate_fished"] = (
        growth_rate(cohort, effort) if effort.any() else figures["growth_rate"]
    )
    for name, point in {**points, "unfished": unfished, "fished": effort}.items():
        state = equilibrium(cohort, point)
        if name == "crash":
            # Nothing is left by definition; the root's rounding error is not a biomass.
            state |= dict.fromkeys(("recruitment", "ssb", "yield"), 0 * point)
        figures |= {f"{quantity}_{name}": value for quantity, value in state.items()}
    figures["remarks"] = np.array(
        [
            " ".join(_remarks({name: v[row] for name, v in figures.items()}, caught, pace))
            for row, (caught, pace) in enumerate(zip(is_caught, life.pace[:, 0], strict=True))
        ]
    )
    return figures


def effort_curves(life: LifeHistory, efforts: FloatArray) -> dict[str, FloatArray]:
    cohort = Cohort(life)
    states = [equilibrium(cohort, np.full(len(life.w_inf), effort)) for effort in efforts]
    return {f"{name}_curve": np.array([state[name] for state in states]).T for name in states[0]}


def size_curves(life: LifeHistory, weights: FloatArray) -> dict[str, FloatArray]:
    """NaN at the weights that a stock does not have: below its offspring, and from W∞ on."""
    w = np.where((weights >= life.w_egg) & (weights < life.w_inf), weights, np.nan)
    track = Cohort(life, np.nan_to_num(w, nan=1.0)).at
    survival = track.survival(life.effort)
    budget = closed.energy_budget(life, w)
    curves = {
        "spectrum": survival / budget["growth"],
        "spectrum_unfished": track.survival(0 * life.effort) / budget["growth"],
        "spectrum_juvenile": closed.juvenile_spectrum(life, w),
        "spectrum_von_bertalanffy": closed.von_bertalanffy_spectrum(life, w),
        "survival": survival,
        "cohort_biomass": survival * w,
        "age": track.age,
        "maturity": life.maturity(w),
        "selectivity": life.selectivity(w),
        **budget,
        "egg_mass": life.eps_egg * budget["reproduction"],
    }
    return {name: np.where(np.isnan(w), np.nan, curve) for name, curve in curves.items()}


def _is_caught(life: LifeHistory, cohort: Cohort) -> Any:
    return life.selectivity(cohort.track.w).max(axis=1) > 1e-12


def _remarks(figures: dict[str, float], is_caught: bool, pace: float) -> list[str]:
    remarks = []
    searched = f"up to an effort of {EFFORT_LIMIT * pace:.3g} a year"
    lifetime_recruits = figures["r0"]
    if lifetime_recruits <= 1:
        remarks.append(
            f"The stock cannot persist even without fishing (R0 = {lifetime_recruits:.3g}), so it "
            "has no Fmsy, Flim or Fcrash."
        )
    elif figures["r0_fished"] <= 1:
        remarks.append(f"The stock cannot persist at an effort of {figures['effort']:g} a year.")
    if not is_caught:
        return [*remarks, "The gear catches no fish of this stock, so it has no reference points."]
    if np.isnan(figures["f_max"]):
        remarks.append(f"There is no Fmax: yield per recruit keeps rising {searched}.")
    if lifetime_recruits <= 1:
        return remarks
    if np.isnan(figures["f_msy"]):
        remarks.append(f"There is no Fmsy: yield keeps rising {searched}.")
    if lifetime_recruits <= 2:
        remarks.append("There is no Flim: recruitment is below half its maximum even unfished.")
    elif np.isnan(figures["f_lim"]):
        remarks.append(f"There is no Flim: recruitment stays above half its maximum {searched}.")
    if np.isnan(figures["f_crash"]):
        remarks.append(f"There is no Fcrash: enough fish spawn before they are caught {searched}.")
    return remarks
