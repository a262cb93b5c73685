"""Conversions between what is measured in the field and the traits of the size-based model."""

import numpy as np

from traitcomm._arrays import FloatArray, Floats

CONDITION = 0.01


def weight_from_length(length: Floats, c: Floats = CONDITION) -> FloatArray:
    """Weight in g of a fish of `length` in cm: w = c l³.

    Examples:
        >>> print(f"{tc.population.weight_from_length(100):.0f} g")
        10000 g
    """
    return c * np.power(length, 3.0)


def length_from_weight(w: Floats, c: Floats = CONDITION) -> FloatArray:
    """Length in cm of a fish of weight `w` in g.

    Examples:
        >>> print(f"{tc.population.length_from_weight(10_000):.0f} cm")
        100 cm
    """
    return np.cbrt(np.divide(w, c))


def length_at_age(age: Floats, l_inf: Floats, k: Floats) -> FloatArray:
    """Von Bertalanffy's length: L∞ (1 - exp(-K t)).

    Examples:
        >>> print(f"{tc.population.length_at_age(5, l_inf=130, k=0.2):.0f} cm")
        82 cm
    """
    return -np.expm1(-np.multiply(k, age)) * l_inf


def growth_coefficient_from_k(
    k: Floats, w_inf: Floats, n: Floats = 0.75, eta_m: Floats = 0.28
) -> FloatArray:
    """The A for which A w^n equals von Bertalanffy's 3 K W^(1/3) w^(2/3) at maturation.

    Examples:
        >>> print(f"{tc.population.growth_coefficient_from_k(0.2, 20_000):.1f}")
        7.9
    """
    return 3 * np.cbrt(w_inf) * k * np.power(np.multiply(eta_m, w_inf), 2 / 3 - n)


def physiological_mortality_from_m(m: Floats, k: Floats, eta_m: Floats = 0.28) -> FloatArray:
    """The a that gives mortality M at maturation: a = (M/K) ηm^(1/3) / 3.

    Examples:
        >>> print(f"{tc.population.physiological_mortality_from_m(m=0.25, k=0.2):.2f}")
        0.27
    """
    return np.divide(m, k) * np.cbrt(eta_m) / 3
