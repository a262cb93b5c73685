"""What the theory of one stock gives without integration (Andersen 2019, chapters 3, 4, 8)."""

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology.growth import consumption_coefficient
from traitcomm._biology.theory import von_bertalanffy_factor
from traitcomm.population._stock.life_history import LifeHistory


def juvenile_spectrum(life: LifeHistory, w: FloatArray) -> FloatArray:
    """Unfished N/R if fish grow as A w^n all their lives: w0^a w^(-n-a) / A."""
    return (life.w_egg / w) ** life.a / life.available_energy(w)


def von_bertalanffy_spectrum(life: LifeHistory, w: FloatArray) -> FloatArray:
    """Unfished N/R under von Bertalanffy growth, for W ≫ w0 (eq. 4.27)."""
    return juvenile_spectrum(life, w) * von_bertalanffy_factor(w, life.w_inf, life.n, life.a)


def approximate_age_at_maturation(life: LifeHistory) -> FloatArray:
    """(ηm W)^(1-n) / (A (1-n)), in years."""
    return life.eta_m ** (1 - life.n) / (life.pace * (1 - life.n))


def approximate_growth_rate(life: LifeHistory) -> FloatArray:
    """A (1-n) W^(n-1) ((1-a) ln(W/w0) + ln(εegg εR)), per year (eq. 8.1)."""
    log_r0 = (1 - life.a) * np.log(life.w_inf / life.w_egg) + np.log(life.eps_egg * life.eps_r)
    return life.pace * (1 - life.n) * log_r0


def energy_budget(life: LifeHistory, w: FloatArray) -> dict[str, FloatArray]:
    """Consumption and its four uses, in g per year. They balance under biphasic growth."""
    h = np.vectorize(consumption_coefficient)(life.growth_coefficient, life.eps_a, life.f0, life.fc)
    maximum_intake = h * w**life.n
    return {
        "consumption": life.f0 * maximum_intake,
        "assimilation_loss": (1 - life.eps_a) * life.f0 * maximum_intake,
        "metabolism": life.eps_a * life.fc * maximum_intake,
        "reproduction": life.pace * life.maturity(w) * w,
        "growth": life.growth(w),
    }
