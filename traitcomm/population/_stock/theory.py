"""The groups of the analytic community, each as a stock on its own."""

from dataclasses import replace
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._studies.analytic import AnalyticCommunity
from traitcomm.population._stock.cohort import Cohort
from traitcomm.population._stock.life_history import LifeHistory
from traitcomm.population._stock.schema import Stock

_SHARED = ("n", "eta_m", "u", "eps_egg", "eps_r")


def theory_r0(theory: AnalyticCommunity, w_inf: FloatArray) -> FloatArray:
    """Eggs per recruit under biphasic growth and the theory's predation. NaN below the egg."""
    w_egg = theory.egg_weight(w_inf)
    traits = {name: np.full_like(w_inf, getattr(theory.body, name)) for name in _SHARED}
    traits |= {"w_inf": np.maximum(w_inf, w_egg), "w_egg": w_egg, "a": theory.a + 0 * w_inf}
    columns: dict[str, Any] = {name: values[:, None] for name, values in traits.items()}
    cohort = Cohort(replace(LifeHistory.of([Stock(w_inf=1000.0)] * w_inf.size), **columns))
    r0 = cohort.per_recruit(0 * w_inf)[0] * cohort.recruits_per_ssb
    return np.where(w_inf > w_egg, r0, np.nan)
