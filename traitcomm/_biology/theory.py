"""The analytic community of Andersen (2019), chapters 4 and 11."""

import math

import numpy as np

from traitcomm._arrays import FloatArray, Floats


def physiological_mortality(
    n: float, q: float, beta: float, sigma: float, eps_a: float, f0: float, fc: float
) -> float:
    """Predation relative to growth (eq. 4.41): a = (f0 h / A) β^k exp(k (q-1) σ² / 2).

    Examples:
        >>> traits = dict(n=0.75, q=0.8, beta=408, sigma=1.3, eps_a=0.6, f0=0.6, fc=0.2)
        >>> print(f"{tc.population.physiological_mortality(**traits):.2f}")
        0.43
    """
    k = 2 * n - q - 1
    return f0 / (eps_a * (f0 - fc)) * beta**k * math.exp(k * (q - 1) * sigma**2 / 2)


def von_bertalanffy_factor(w: Floats, w_inf: Floats, n: Floats, a: Floats) -> FloatArray:
    """How slowing growth reshapes a spectrum (eq. 4.27): (1 - (w/W)^(1-n))^(a/(1-n) - 1)."""
    room = 1 - np.power(w / w_inf, 1 - n)
    return np.where(room > 0, np.where(room > 0, room, 1.0) ** (a / (1 - n) - 1), 0.0)


def trait_spectrum(
    w: Floats, w_inf: Floats, kappa: float, n: float, q: float, a: float
) -> FloatArray:
    """Juvenile-growth N(w, W) = (2+q-2n-a) κc W^(2n-3-q+a) w^(-n-a) up to W, else 0."""
    spectrum = (2 + q - 2 * n - a) * kappa * np.power(w_inf, 2 * n - 3 - q + a) * w ** (-n - a)
    return np.where(w <= w_inf, spectrum, 0.0)
