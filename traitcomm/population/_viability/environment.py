"""Environmental chance: good and bad years that move each rate, within its range."""

import numpy as np
from pydantic import Field
from scipy.optimize.elementwise import find_root
from scipy.special import ndtr, ndtri, owens_t

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._scenario.strict import Strict
from traitcomm.population._viability.life_cycle import Probability


class Environment(Strict):
    """Variation between years. Each rate keeps its mean, and all classes share their luck."""

    enabled: bool = True
    first_year_survival_sd: Probability = Field(0.0, description="standard deviation of φ0")
    survival_sd: Probability = Field(0.0, description="standard deviation of each later φ")
    fecundity_cv: float = Field(0.0, ge=0, le=100, description="coefficient of variation of b")
    correlation: Probability = Field(0.0, description="between the luck of those three")


class Weather:
    """Survival is Φ(centre + spread × luck) and fecundity is log-normal, for normal luck."""

    def __init__(self, environment: Environment, survivals: FloatArray) -> None:
        """`survivals` is (sex, class + 1). Rates of exactly 0 or 1 never vary."""
        self._correlation = environment.correlation
        self._fecundity_spread = np.sqrt(np.log1p(environment.fecundity_cv**2))
        self._survivals = survivals
        sd = np.full_like(survivals, environment.survival_sd)
        sd[:, 0] = environment.first_year_survival_sd
        varies = (survivals > 0) & (survivals < 1) & (sd > 0)
        self._spread = np.zeros_like(survivals)
        _check_possible(survivals, sd * varies)
        self._spread[varies] = _probit_spread(survivals[varies], sd[varies])
        self._centre = ndtri(survivals) * np.sqrt(1 + self._spread**2)

    def luck(self, replicates: int, rng: np.random.Generator) -> FloatArray:
        """(replicate, 3): standard normal draws for φ0, later survival and fecundity."""
        draws = rng.standard_normal((replicates, 4))
        common, own = draws[:, :1], draws[:, 1:]
        return np.sqrt(self._correlation) * common + np.sqrt(1 - self._correlation) * own

    def first_year_survival(self, luck: FloatArray) -> FloatArray:
        """(replicate, sex)."""
        return ndtr(self._centre[:, 0] + self._spread[:, 0] * luck[:, :1])

    def survival(self, luck: FloatArray) -> FloatArray:
        """(replicate, sex, class), or one row for all if survival does not vary."""
        if not self._spread[:, 1:].any():
            return self._survivals[None, :, 1:]
        return ndtr(self._centre[:, 1:] + self._spread[:, 1:] * luck[:, 1, None, None])

    def fecundity_factor(self, luck: FloatArray) -> FloatArray:
        return np.exp(self._fecundity_spread * (luck[:, 2] - self._fecundity_spread / 2))


def _check_possible(means: FloatArray, sd: FloatArray) -> None:
    largest = np.sqrt(means * (1 - means))
    impossible = (sd > 0) & (sd >= largest)
    if impossible.any():
        place = tuple(np.argwhere(impossible & (largest == largest[impossible].min()))[0])
        key = "survival_sd" if place[1] else "first_year_survival_sd"
        raise InputError(
            f"{key}: a survival with mean {means[place]:.3g} cannot have a standard deviation of "
            f"{sd[place]:g}; it must be below {largest[place]:.3g}."
        )


def _probit_spread(mean: FloatArray, sd: FloatArray) -> FloatArray:
    """Var Φ = p (1 - p) - 2 T(Φ⁻¹ p, x), with Owen's T and x = 1 / √(1 + 2 spread²)."""
    if not mean.size:
        return mean
    found = find_root(
        lambda x, p, sd: p * (1 - p) - 2 * owens_t(ndtri(p), x) - sd**2, (0.0, 1.0), args=(mean, sd)
    )
    # A variance below rounding error has no bracket, and needs no spread.
    x = np.where(found.success, np.maximum(found.x, 1e-12), 1.0)
    return np.sqrt((1 / x**2 - 1) / 2)
