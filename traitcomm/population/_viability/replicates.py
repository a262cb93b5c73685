"""A batch of replicate populations, with its own random stream, stepped from census to census."""

import numpy as np

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm.population._viability.draws import born, thinned
from traitcomm.population._viability.genetics import GenePool, effective_size
from traitcomm.population._viability.plan import Plan

# Growth is held here and reported, far below where products of counts and rates would overflow.
CEILING = 1e100


class Replicates:
    """`counts` is (replicate, sex, class). Replicates are dropped when they die out."""

    def __init__(self, plan: Plan, size: int, seed: np.random.SeedSequence) -> None:
        self._plan, self._rng = plan, np.random.default_rng(seed)
        self._survivals = plan.cycle.survivals[: len(plan.start)]
        self._breeders = plan.cycle.breeders[: len(plan.start)]
        self._fecundity = np.array(plan.cycle.fecundity)
        self._luck: FloatArray = np.zeros((size, 3))
        self._year = -1
        self.counts = np.tile(plan.start, (size, 1, 1))
        self.genes = plan.genetics and GenePool(plan.genetics, size, plan.generations_a_step)
        self.never_low: BoolArray = np.ones(size, dtype=bool)
        self._never_held: BoolArray = np.ones(size, dtype=bool)
        self.held = 0
        self._take_census()

    def advance(self, step: int) -> None:
        """Breed, survive and age by one class."""
        plan, weather = self._plan, self._plan.weather
        first, survival = self._survivals[None, :, 0], self._survivals[None, :, 1:]
        young = np.einsum("rc,c->r", self.counts[:, 0], self._fecundity)
        if plan.mating:
            young *= plan.mating.mated_share(self._males, self._females)
        if weather:
            year = int(step * plan.cycle.class_years + 1e-4)
            if year != self._year:
                self._luck, self._year = weather.luck(len(young), self._rng), year
            first, survival = weather.first_year_survival(self._luck), weather.survival(self._luck)
            young *= weather.fecundity_factor(self._luck)
        if self.genes:
            first = np.minimum(first * self.genes.relative_fitness()[:, None], 1)
            self.genes.advance(self.effective_size, self._rng)
        share = plan.cycle.female_share
        by_sex = first * np.array([share, 1 - share])[: len(plan.start)]
        # Poisson births, thinned by survival and sex, are again Poisson.
        recruits = (young * self._crowding())[:, None] * by_sex
        survivors = self._thinned(survival)
        self.counts[..., 1:] = survivors[..., :-1]
        self.counts[..., 0] = born(recruits, self._rng) if plan.simulation.demographic else recruits
        self.counts[..., -1] += survivors[..., -1]
        self._apply_ceiling()
        self._take_census()

    def _thinned(self, chance: FloatArray) -> FloatArray:
        if self._plan.simulation.demographic:
            return thinned(self.counts, chance, self._rng)
        return self.counts * chance

    def _crowding(self) -> FloatArray | float:
        """The factor on first-year survival: 1 when rare, and 1/R0 at the capacity."""
        density = self._plan.density
        if density is None or density.form == "ceiling":
            return 1.0
        log_r0 = min(max(self._plan.log_r0, 0), 300)
        fullness = self.totals / density.capacity
        if density.form == "ricker":
            return np.exp(-log_r0 * fullness)
        return 1 / (1 + np.expm1(log_r0) * fullness)

    def _apply_ceiling(self) -> None:
        density = self._plan.density
        is_capacity = density is not None and density.form == "ceiling"
        ceiling = density.capacity if density and is_capacity else CEILING
        totals = self.counts.sum(axis=(1, 2))
        if (totals > ceiling).any():
            self.counts = self._thinned((ceiling / np.maximum(totals, ceiling))[:, None, None])
            if not is_capacity:
                self.held += int((self._never_held & (totals > ceiling)).sum())
                self._never_held &= totals <= ceiling

    def _take_census(self) -> None:
        by_sex = self.counts.sum(axis=2)
        # Without demographic chance, counts are fractions, and less than one is nobody.
        alive = (by_sex >= 1 - 1e-9).all(axis=1)
        if not alive.all():
            self.counts, self._luck = self.counts[alive], self._luck[alive]
            self.never_low, self._never_held = self.never_low[alive], self._never_held[alive]
            if self.genes:
                self.genes.keep(alive)
        self.totals: FloatArray = by_sex[alive].sum(axis=1)
        self.never_low &= self.totals > (self._plan.simulation.threshold or 0)
        breeders = np.einsum("rsc,sc->sr", self.counts, self._breeders)
        # A one-sex model is taken to have as many breeding males as females.
        self._females, self._males = breeders[0], breeders[-1]
        self.effective_size = effective_size(self._males, self._females)
