"""Maturation, allocation to reproduction, and growth. Equation numbers are Andersen's (2019)."""

import numpy as np

from traitcomm._arrays import FloatArray, Floats


def switch(x: Floats, steepness: Floats) -> FloatArray:
    """The smooth step S(x, u) = 1 / (1 + x^-u), from 0 to 1 around x = 1."""
    with np.errstate(over="ignore", divide="ignore"):
        return 1 / (1 + np.power(x, -steepness))


def maturity(w: Floats, w_inf: Floats, eta_m: Floats, u: Floats) -> FloatArray:
    """Share of fish that are mature: S(w / (ηm W), u)."""
    return switch(w / (eta_m * w_inf), u)


def allocation(w: Floats, w_inf: Floats, mature: Floats, n: Floats) -> FloatArray:
    """Share of net energy spent on reproduction: ψ = maturity (w/W)^(1-n), and 1 from W on."""
    return np.where(w < w_inf, mature * np.power(w / w_inf, 1 - n), 1.0)


def consumption_coefficient(growth_coefficient: float, eps_a: float, f0: float, fc: float) -> float:
    """The h of maximum intake h w^n that gives growth A w^n at feeding level f0."""
    return growth_coefficient / (eps_a * (f0 - fc))
