"""Equilibrium under fishing, reference points and the population growth rate."""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import bracket_root, find_minimum, find_root

from traitcomm._arrays import FloatArray
from traitcomm._errors import NumericalError
from traitcomm.population._stock.cohort import ALL_ROWS, Cohort, Rows

# Efforts are searched up to this multiple of A W^(n-1): 4,500 a year for a fish of 20 kg.
EFFORT_LIMIT = 1e4
_SCAN = np.append(0, np.geomspace(1e-7, 1, 36))
_TOLERANCE = {"xrtol": 1e-10}


def r0(
    cohort: Cohort, effort: FloatArray, rows: Rows = ALL_ROWS, discount: FloatArray | None = None
) -> FloatArray:
    """Recruits that one recruit leaves, before density dependence."""
    return cohort.life.recruits_per_ssb[rows, 0] * cohort.ssb_per_recruit(effort, rows, discount)


def relative_recruitment(lifetime_recruits: FloatArray) -> FloatArray:
    """The Beverton-Holt equilibrium: R / Rmax = max(0, 1 - 1/R0)."""
    return 1 - 1 / np.maximum(lifetime_recruits, 1)


def equilibrium(cohort: Cohort, effort: FloatArray) -> dict[str, FloatArray]:
    """The stock at rest under `effort`. Where the effort is NaN, so is all else."""
    ssb_per_recruit = cohort.ssb_per_recruit(effort)
    yield_per_recruit = cohort.yield_per_recruit(effort)
    recruitment = relative_recruitment(ssb_per_recruit * cohort.life.recruits_per_ssb[:, 0])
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

    def sustained_yield(effort: FloatArray, rows: Rows) -> FloatArray:
        recruitment = relative_recruitment(r0(cohort, effort, rows))
        return recruitment * cohort.yield_per_recruit(effort, rows)

    return {
        "msy": _peak(sustained_yield, np.fmin(crash, limit)),
        "max": _peak(cohort.yield_per_recruit, limit),
        "lim": _effort_at_r0(cohort, 2.0, limit),
        "crash": crash,
    }


def growth_rate(cohort: Cohort, effort: FloatArray) -> FloatArray:
    """The r, per year, that makes R0 = 1 when added to mortality."""

    def log_r0(r: FloatArray, rows: Rows) -> FloatArray:
        return np.log(r0(cohort, effort[rows], rows, r))

    pace = cohort.life.pace[:, 0]
    rows = np.arange(len(pace))
    bracket = bracket_root(log_r0, -0.01 * pace, 4 * pace, args=(rows,), maxiter=100)
    found = find_root(log_r0, bracket.bracket, args=(rows,))
    if not found.success.all():
        w_inf = cohort.life.w_inf[~found.success, 0][0]
        raise NumericalError(f"No growth rate was found for the stock with w_inf = {w_inf:g} g.")
    return found.x


def _effort_at_r0(cohort: Cohort, target: float, limit: FloatArray) -> FloatArray:
    """R0 falls with effort, so there is one root or, if the ends do not bracket it, none."""
    found = find_root(
        lambda effort, rows: np.log(r0(cohort, effort, rows) / target),
        (np.zeros_like(limit), limit),
        args=(np.arange(len(limit)),),
        tolerances=_TOLERANCE,
    )
    return np.where(found.success, found.x, np.nan)


def _peak(curve: Callable[[FloatArray, Rows], FloatArray], limit: FloatArray) -> FloatArray:
    """Where `curve` is highest below `limit`. A scan comes first, as there may be two peaks."""
    heights = np.array([curve(share * limit, ALL_ROWS) for share in _SCAN])
    best = heights.argmax(axis=0)
    # A curve that levels off has no peak, whatever rounding adds to it.
    rows = np.flatnonzero(heights.max(axis=0) > heights[-1] * (1 + 1e-7))
    efforts = np.full_like(limit, np.nan)
    if rows.size:
        efforts[rows] = find_minimum(
            lambda effort, rows: -curve(effort, rows),
            tuple(_SCAN[best[rows] + side] * limit[rows] for side in (-1, 0, 1)),
            args=(rows,),
        ).x
    return efforts
