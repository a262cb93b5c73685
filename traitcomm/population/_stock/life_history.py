"""The rates of individuals, for many stocks at once. Equation numbers are Andersen's (2019)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology.growth import allocation, consumption_coefficient, maturity
from traitcomm.population._stock.schema import GrowthForm, Stock, StockGear


@dataclass(frozen=True)
class LifeHistory:
    """Traits as columns, a row for each stock. Methods take weights of shape (stock, any)."""

    growth_form: GrowthForm
    gear: StockGear
    w_inf: FloatArray
    w_egg: FloatArray
    growth_coefficient: FloatArray
    a: FloatArray
    n: FloatArray
    eta_m: FloatArray
    u: FloatArray
    eps_egg: FloatArray
    eps_r: FloatArray
    eps_a: FloatArray
    f0: FloatArray
    fc: FloatArray
    c: FloatArray
    effort: FloatArray
    gear_size: FloatArray

    @classmethod
    def of(cls, stocks: Sequence[Stock]) -> "LifeHistory":
        """The stocks must share their form of growth and the shape of their gear."""
        rows = [stock.traits() for stock in stocks]
        columns = {name: np.array([[row[name]] for row in rows]) for name in rows[0]}
        return cls(stocks[0].growth, stocks[0].gear, **columns)

    @property
    def pace(self) -> FloatArray:
        """A W^(n-1), per year: every rate of a stock is a multiple of this."""
        return self.growth_coefficient * self.w_inf ** (self.n - 1)

    def available_energy(self, w: FloatArray) -> FloatArray:
        """What is left for growth and reproduction, in g per year: A w^n."""
        return self.growth_coefficient * w**self.n

    def maturity(self, w: FloatArray) -> FloatArray:
        return maturity(w, self.w_inf, self.eta_m, self.u)

    def braking(self, w: FloatArray) -> FloatArray:
        """What multiplies (w/W)^(1-n) in growth: this alone tells the three forms apart."""
        if self.growth_form == "biphasic":
            return self.maturity(w)
        return np.full_like(w, self.growth_form == "von_bertalanffy")

    def growth(self, w: FloatArray) -> FloatArray:
        """Growth in g per year, and 0 from W on."""
        return self.available_energy(w) * (1 - allocation(w, self.w_inf, self.braking(w), self.n))

    def natural_mortality(self, w: FloatArray) -> FloatArray:
        """μ = a A w^(n-1), per year."""
        return self.a * self.available_energy(w) / w

    def selectivity(self, w: FloatArray) -> FloatArray:
        return self.gear.selected(w / self.gear_size)

    @property
    def recruits_per_ssb(self) -> FloatArray:
        """Recruits a year from 1 g of spawners, before density dependence: εR εegg A W^(n-1)/w0."""
        return self.eps_r * self.eps_egg * self.pace / self.w_egg

    @property
    def approximate_age_at_maturation(self) -> FloatArray:
        """(ηm W)^(1-n) / (A (1-n)), in years."""
        return self.eta_m ** (1 - self.n) / (self.pace * (1 - self.n))

    @property
    def approximate_growth_rate(self) -> FloatArray:
        """A (1-n) W^(n-1) ((1-a) ln(W/w0) + ln(εegg εR)), per year (eq. 8.1)."""
        log_r0 = (1 - self.a) * np.log(self.w_inf / self.w_egg) + np.log(self.eps_egg * self.eps_r)
        return self.pace * (1 - self.n) * log_r0

    def maximum_intake(self, w: FloatArray) -> FloatArray:
        """h w^n, in g per year."""
        traits = self.growth_coefficient, self.eps_a, self.f0, self.fc
        return np.vectorize(consumption_coefficient)(*traits) * w**self.n
