"""Asymptotic analysis of the female projection matrix (Legendre 2004).

λ comes from the renewal (Euler-Lotka) equation in logarithms, not from `eig`, so that any rates and
class counts are safe.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import brentq

from traitcomm._arrays import FloatArray, Floats
from traitcomm.population._viability.life_cycle import LifeCycle

# Beyond this, the (class, class) arrays are left out; those by class say the same.
MAX_CLASSES_IN_FULL = 500
# ln λ is sought between these: all that a float can hold.
_LOWEST, _HIGHEST = -700.0, 100.0


def matrix_analysis(cycle: LifeCycle) -> xr.Dataset:
    """λ, stable ages, reproductive values, generation time, sensitivities and elasticities.

    All are for females that never lack a mate. `lambda` is per year, while sensitivities and
    elasticities are those of growth per step. What is not defined for a life cycle is NaN.
    """
    survival, fecundity = np.array(cycle.survival), np.array(cycle.fecundity)
    share, first = cycle.female_share, cycle.first_year_survival
    growth = female_growth(cycle)
    ages, values = _eigenvectors(cycle, growth)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        weighted = values / (values @ ages)
        to_survival = np.append(weighted[1:], weighted[-1]) * ages
        to_births = weighted[0] * ages
        rates: dict[str, tuple[Any, Any]] = {
            "survival": (survival, to_survival),
            "fecundity": (fecundity, to_births * share * first),
            "first_year_survival": (first, to_births @ fecundity * share),
            "female_share": (share, to_births @ fecundity * first),
        }
        found: dict[str, Any] = {
            "lambda": per_year(growth, cycle),
            "r0": np.exp(log_daughters(cycle, 0.0)),
            "generation_time": generation_time(cycle),
            "survival": survival,
            "fecundity": fecundity,
            "first_year_survival": first,
            "stable_age_distribution": ages,
            "reproductive_value": values,
        }
        if cycle.classes > 1 and not cycle.fecundity[-1] and growth <= survival[-1]:
            found["stable_age_distribution"] = np.append(ages[:-1], np.nan)
        if cycle.classes <= MAX_CLASSES_IN_FULL:
            found["matrix"] = cycle.matrix()
            rates["matrix"] = (found["matrix"], np.outer(weighted, ages))
        for name, (rate, sensitivity) in rates.items():
            found[f"sensitivity_{name}"] = sensitivity
            found[f"elasticity_{name}"] = np.divide(sensitivity * rate, growth)
    dims = [(), ("age_class",), ("to_class", "age_class")]
    classes = np.arange(1, cycle.classes + 1)
    result = xr.Dataset({name: (dims[np.ndim(value)], value) for name, value in found.items()})
    result = result.assign_coords(dict.fromkeys(result.dims, classes))
    return result.assign(age=("age_class", classes * cycle.class_years))


def per_year(growth: float, cycle: LifeCycle) -> float:
    with np.errstate(over="ignore"):
        return float(np.power(growth, 1 / cycle.class_years))


def log_daughters(cycle: LifeCycle, log_lambda: float) -> float:
    """ln of a newborn female's daughters, each discounted by λ for every step of waiting."""
    daughters = cycle.female_share * np.array(cycle.fecundity)
    return log_sum(log_ages(cycle.survivals[0], log_lambda), daughters)


def female_growth(cycle: LifeCycle) -> float:
    """The growth of the classes that breed or will. Sterile old females may outlast them."""
    if cycle.classes == 1:
        return float(cycle.matrix()[0, 0]) if cycle.fecundity[0] else 0.0
    return solve_renewal(lambda x: log_daughters(cycle, x), lasting_breeders(cycle))


def lasting_breeders(cycle: LifeCycle) -> float:
    """The survival of a last class that breeds. The breeders cannot fall faster than it dies."""
    return cycle.survival[-1] if cycle.fecundity[-1] else 0.0


def generation_time(cycle: LifeCycle) -> float:
    """The mean age of mothers in years at the stable distribution; NaN if none is ever born."""
    growth = solve_renewal(lambda x: log_daughters(cycle, x))
    if growth == 0:
        return np.nan
    fertile = np.flatnonzero(cycle.fecundity)
    log_numbers = log_ages(cycle.survivals[0], np.log(growth))[fertile]
    log_births = log_numbers + np.log(np.array(cycle.fecundity)[fertile])
    ages = fertile + 1.0
    last = cycle.survival[-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        if fertile[-1] == cycle.classes - 1 and log_births[-1] > -np.inf:
            ages[-1] += np.divide(last, growth - last)
        mean = np.average(ages, weights=np.exp(log_births - log_births.max()))
    return float(mean * cycle.class_years)


def _eigenvectors(cycle: LifeCycle, growth: float) -> tuple[FloatArray, FloatArray]:
    """The stable distribution, which sums to 1, and reproductive values relative to class 1."""
    survival = np.array(cycle.survival)
    births = cycle.female_share * cycle.first_year_survival * np.array(cycle.fecundity)
    undefined = np.full(cycle.classes, np.nan)
    if growth == 0:
        return undefined, undefined
    if cycle.classes == 1:
        return np.ones(1), np.ones(1)
    if growth == lasting_breeders(cycle):
        return _vectors_of_the_last_class(cycle, growth)
    log_numbers = log_ages(cycle.survivals[0], np.log(growth))
    # A sterile class that outlasts the rest has no stable share, and is left out.
    log_numbers[-1] = -np.inf if growth <= survival[-1] else log_numbers[-1]
    ages = np.exp(log_numbers - np.logaddexp.reduce(log_numbers))
    log_values = log(births) - log(growth)
    log_values[-1] -= np.log1p(-lasting_breeders(cycle) / growth)
    onward = log(survival / growth)
    for i in reversed(range(cycle.classes - 1)):
        log_values[i] = np.logaddexp(log_values[i], onward[i] + log_values[i + 1])
    return ages, np.exp(np.minimum(log_values - log_values[0], 700))


def _vectors_of_the_last_class(cycle: LifeCycle, growth: float) -> tuple[FloatArray, FloatArray]:
    """When λ = φn the matrix is reducible: the other classes are a regular linear system."""
    shifted = growth * np.eye(cycle.classes) - cycle.matrix()
    try:
        ages = np.append(np.linalg.solve(shifted[:-1, :-1], -shifted[:-1, -1]), 1)
        values = np.append(np.linalg.solve(shifted[:-1, :-1].T, -shifted[-1, :-1]), 1)
    except np.linalg.LinAlgError:
        return np.full(cycle.classes, np.nan), np.full(cycle.classes, np.nan)
    return ages / ages.sum(), values / (values[0] or 1)


def log(values: Floats) -> FloatArray:
    """ln, with ln 0 = -∞ and no warning."""
    with np.errstate(divide="ignore"):
        return np.log(values)


def log_ages(survivals: FloatArray, log_lambda: float) -> FloatArray:
    """ln of the stable numbers in each class per newborn; `survivals` are φ0 and each φ.

    The last class is infinite if it is reached and shrinks more slowly than λ.
    """
    ages = np.cumsum(log(survivals[:-1]) - log_lambda)
    if ages[-1] > -np.inf:
        leaving = -np.expm1(np.minimum(log(survivals[-1]) - log_lambda, 0.0))
        ages[-1] -= log(abs(float(leaving)))
    return ages


def log_sum(log_numbers: FloatArray, weights: FloatArray) -> float:
    """ln Σ weights × numbers, in which a class of weight 0 does not count even if infinite."""
    counted = weights > 0
    terms = log_numbers[counted] + np.log(weights[counted])
    return float(np.logaddexp.reduce(terms, initial=-np.inf))


def solve_renewal(log_births: Callable[[float], float], floor: float = 0.0) -> float:
    """The λ above `floor` at which one birth leads to one birth, or `floor` if there is none."""
    lowest = max(float(log(floor)) + 1e-15, _LOWEST)

    def bounded(log_lambda: float) -> float:
        return min(max(log_births(log_lambda), -1e6), 1e6)

    if bounded(lowest) <= 0:
        return floor
    return float(np.exp(brentq(bounded, lowest, _HIGHEST, xtol=1e-15, rtol=1e-15, maxiter=500)))
