"""Equilibrium under fishing, reference points and growth rates, with a row for each stock."""

from typing import Any

import numpy as np
from scipy.optimize.elementwise import bracket_root, find_minimum, find_root

from traitcomm._arrays import FloatArray
from traitcomm._errors import NumericalError
from traitcomm.population._stock.cohort import ALL_ROWS, Cohort, Rows
from traitcomm.population._stock.field import length_from_weight
from traitcomm.population._stock.life_history import LifeHistory

# Efforts are searched up to this multiple of A W^(n-1): 4,500 a year for a fish of 20 kg.
EFFORT_LIMIT = 1e4
_SCAN = np.append(0, np.geomspace(1e-7, 1, 36))


def key_figures(life: LifeHistory) -> dict[str, Any]:
    """One number a stock for each name, and `remarks` on those that do not exist."""
    cohort = Cohort(life, life.eta_m * life.w_inf)
    effort = life.effort[:, 0]
    unfished = np.zeros_like(effort)
    points = reference_efforts(cohort)
    is_caught = life.selectivity(cohort.track.w).max(axis=1) > 1e-12
    points = {name: np.where(is_caught, point, np.nan) for name, point in points.items()}
    figures: dict[str, Any] = {
        "ssb_per_recruit": cohort.per_recruit(unfished)[0],
        "r0": r0(cohort, unfished),
        **{f"f_{name}": point for name, point in points.items()},
        "growth_rate": growth_rate(cohort, unfished),
        "growth_rate_approximate": life.approximate_growth_rate[:, 0],
        "age_at_maturation": cohort.at.age[:, 0],
        "age_at_maturation_approximate": life.approximate_age_at_maturation[:, 0],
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


def r0(cohort: Cohort, effort: FloatArray, rows: Rows = ALL_ROWS) -> FloatArray:
    """Recruits that one recruit leaves, before density dependence."""
    return cohort.recruits_per_ssb[rows] * cohort.per_recruit(effort, rows)[0]


def equilibrium(cohort: Cohort, effort: FloatArray, rows: Rows = ALL_ROWS) -> dict[str, FloatArray]:
    """The stock at rest under `effort`. Where the effort is NaN, so is all else."""
    ssb_per_recruit, yield_per_recruit = cohort.per_recruit(effort, rows)
    # Beverton-Holt: R / Rmax = max(0, 1 - 1/R0).
    recruitment = 1 - 1 / np.maximum(ssb_per_recruit * cohort.recruits_per_ssb[rows], 1)
    return {
        "recruitment": recruitment,
        "ssb": recruitment * ssb_per_recruit,
        "yield": recruitment * yield_per_recruit,
        "yield_per_recruit": yield_per_recruit,
    }


def reference_efforts(cohort: Cohort) -> dict[str, FloatArray]:
    """Fmsy, Fmax, Flim and Fcrash by the last part of their names; NaN where there is none."""
    limit = EFFORT_LIMIT * cohort.life.pace[:, 0]
    crash = _effort_at_r0(cohort, 1.0, limit)
    # A curve may have two peaks, so a scan comes first. One of its points has a yield for sure.
    scan = np.sort(np.vstack([_SCAN[:, None] * limit, np.fmin(crash, limit) / 2]), axis=0)
    states = [equilibrium(cohort, effort) for effort in scan]
    return {
        "msy": _peak(cohort, "yield", scan, states),
        "max": _peak(cohort, "yield_per_recruit", scan, states),
        "lim": _effort_at_r0(cohort, 2.0, limit),
        "crash": crash,
    }


def growth_rate(cohort: Cohort, effort: FloatArray) -> FloatArray:
    """The r, per year, that makes R0 = 1 when added to mortality."""

    def log_r0(r: FloatArray, rows: Rows) -> FloatArray:
        log_ssb = cohort.log_discounted_ssb(effort[rows], r, rows)
        # Flattened far from the root, where it is too steep to interpolate.
        return np.arcsinh(log_ssb + np.log(cohort.recruits_per_ssb[rows]))

    pace = cohort.life.pace[:, 0]
    rows = np.arange(len(pace))
    bracket = bracket_root(log_r0, -0.01 * pace, 4 * pace, args=(rows,), maxiter=100)
    found = find_root(log_r0, bracket.bracket, args=(rows,), tolerances={"xrtol": 1e-12})
    if not found.success.all():
        w_inf = cohort.life.w_inf[~found.success, 0][0]
        raise NumericalError(f"No growth rate was found for the stock with w_inf = {w_inf:g} g.")
    return found.x


def _effort_at_r0(cohort: Cohort, target: float, limit: FloatArray) -> FloatArray:
    """R0 falls with effort, so there is one root or, if the ends do not bracket it, none."""
    found = find_root(
        lambda effort, rows: np.log(np.maximum(r0(cohort, effort, rows) / target, 1e-300)),
        (np.zeros_like(limit), limit),
        args=(np.arange(len(limit)),),
        tolerances={"xrtol": 1e-10},
    )
    return np.where(found.success, found.x, np.nan)


def _peak(
    cohort: Cohort, name: str, scan: FloatArray, states: list[dict[str, FloatArray]]
) -> FloatArray:
    """The effort at which one quantity of `equilibrium` is highest, given it along a scan."""
    heights = np.array([state[name] for state in states])
    # A curve that levels off has no peak, whatever rounding adds to it.
    rows = np.flatnonzero(heights.max(axis=0) > heights[-1] * (1 + 1e-7))
    best = heights.argmax(axis=0)[rows]
    efforts = np.full(scan.shape[1], np.nan)
    if rows.size:
        efforts[rows] = find_minimum(
            lambda effort, rows: -equilibrium(cohort, effort, rows)[name],
            tuple(scan[best + side, rows] for side in (-1, 0, 1)),
            args=(rows,),
            tolerances={"xrtol": 3e-7},
        ).x
    return efforts
