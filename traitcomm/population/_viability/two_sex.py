"""Deterministic growth of a population in which females need mates (Legendre 2004)."""

import numpy as np
import xarray as xr
from scipy.optimize import minimize_scalar
from scipy.special import expit

from traitcomm._arrays import FloatArray
from traitcomm.population._viability.life_cycle import LifeCycle, Mating
from traitcomm.population._viability.matrix import (
    lasting_breeders,
    log,
    log_ages,
    log_sum,
    per_year,
    solve_renewal,
)

_SHARES = np.linspace(0, 1, 51)


class TwoSexes:
    """The renewal equation with fecundity scaled by matings / F at the stable distribution."""

    def __init__(self, cycle: LifeCycle, mating: Mating) -> None:
        self._mating = mating
        self._survivals, self._breeders = cycle.survivals, cycle.breeders
        self._fecundity = np.array(cycle.fecundity)
        self._floor = lasting_breeders(cycle) if self._survivals[0, :-1].all() else 0.0

    def growth(self, female_share: float) -> float:
        """λ per step."""
        return solve_renewal(lambda x: self.log_births(female_share, x), self._floor)

    def log_births(self, female_share: float, log_lambda: float) -> float:
        females, _, mated = self.stable_state(female_share, log_lambda)
        if mated == 0:
            return -np.inf
        return log_sum(females, female_share * self._fecundity) + np.log(mated)

    def stable_state(self, share: float, log_lambda: float) -> tuple[FloatArray, float, float]:
        """ln females by class per newborn female; females among breeders; the share mated."""
        females, males = (log_ages(survival, log_lambda) for survival in self._survivals)
        log_f = log_sum(females, share * self._breeders[0])
        log_m = log_sum(males, (1 - share) * self._breeders[1])
        if log_m == -np.inf:
            return females, 1.0, 0.0
        # Males that outlive λ make the ratio infinite; any large number then does as well.
        log_ratio = 600.0 if log_m == np.inf else min(max(log_m - log_f, -600.0), 600.0)
        mated = self._mating.mated_share(np.exp(log_ratio), np.ones(()))
        return females, float(expit(-log_ratio)), float(mated)


def two_sex_analysis(cycle: LifeCycle, mating: Mating) -> xr.Dataset:
    """λ per year, the breeding sex ratio, and λ against the female share at birth.

    `best_female_share` is NaN if no share between 0 and 1 is best, as under unlimited polygyny.
    """
    model = TwoSexes(cycle, mating)
    growth = model.growth(cycle.female_share)
    state = model.stable_state(cycle.female_share, float(log(growth))) if growth else None
    curve = np.array([model.growth(share) for share in _SHARES])
    peak = int(curve.argmax())
    best = np.nan
    if mating.system != "polygyny" and curve[peak] > curve[0]:
        bounds = _SHARES[[peak - 1, peak + 1]]
        options = {"xatol": 1e-10}
        best = minimize_scalar(lambda s: -model.growth(s), bounds=bounds, options=options).x
    return xr.Dataset(
        {
            "lambda": per_year(growth, cycle),
            "breeding_female_share": state[1] if state else np.nan,
            "mated_share": state[2] if state else np.nan,
            "best_female_share": best,
            "lambda_best": np.nan if np.isnan(best) else per_year(model.growth(best), cycle),
            "lambda_curve": ("share_at_birth", [per_year(value, cycle) for value in curve]),
        },
        coords={"share_at_birth": _SHARES},
    )
