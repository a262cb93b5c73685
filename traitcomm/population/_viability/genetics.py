"""Genetic load: harmful alleles at unlinked loci that mutate, drift and are selected against."""

import numpy as np
from pydantic import Field
from scipy.optimize import brentq

from traitcomm._arrays import BoolArray, FloatArray, Floats
from traitcomm._scenario.strict import Share, Strict
from traitcomm.population._viability.draws import thinned
from traitcomm.population._viability.life_cycle import Probability

NEUTRAL_LOCI = 16


class Genetics(Strict):
    """Genotypes at a locus have fitness 1, 1 - hs and 1 - s, and loci multiply."""

    enabled: bool = True
    loci: int = Field(100, ge=0, le=100_000)
    selection: Share = Field(0.2, description="s, against homozygotes")
    dominance: Probability = Field(0.1, description="h; 0 is fully recessive")
    mutation_rate: float = Field(1e-3, ge=0, le=0.1, description="per locus and generation")
    initial_frequency: float | None = Field(None, ge=0, lt=1, description="default: at balance")

    def fitness(self, q: Floats) -> Floats:
        """The mean at one locus, where the harmful allele has frequency q."""
        return 1 - self.selection * q * (2 * self.dominance * (1 - q) + q)

    def change(self, q: Floats) -> Floats:
        """What a generation of selection, and then mutation, adds to q."""
        carriers = 1 - self.selection * (self.dominance * (1 - q) + q)
        selected = q * carriers / np.maximum(self.fitness(q), 1e-300)
        return selected + self.mutation_rate * (1 - selected) - q

    def balance(self) -> float:
        """The frequency at which selection offsets mutation in a very large population."""
        q = np.append(0, np.geomspace(1e-12, 1 - 1e-9, 500))
        falling = np.flatnonzero(np.less_equal(self.change(q), 0))
        if not falling.size:
            return 1.0
        return float(brentq(self.change, 0, q[falling[0]], xtol=1e-300)) if falling[0] else 0.0


def effective_size(males: Floats, females: Floats) -> FloatArray:
    """Ne = 4MF / (M + F), and 0 if there are no breeders."""
    return 4 * np.multiply(males, females) / np.maximum(np.add(males, females), 1e-300)


class GenePool:
    """Allele frequencies by replicate and locus. The first loci are neutral, and start at 1/2."""

    def __init__(self, genetics: Genetics, replicates: int, generations_a_step: float) -> None:
        self._genetics, self._generations = genetics, generations_a_step
        start = genetics.initial_frequency
        self._q = np.full((replicates, NEUTRAL_LOCI + genetics.loci), 0.5)
        self._q[:, NEUTRAL_LOCI:] = genetics.balance() if start is None else start
        self._first_log_fitness = self._log_fitness()[0]

    def keep(self, alive: BoolArray) -> None:
        self._q = self._q[alive]

    def relative_fitness(self) -> FloatArray:
        return np.exp(np.minimum(self._log_fitness() - self._first_log_fitness, 600))

    def relative_heterozygosity(self) -> FloatArray:
        neutral = self._q[:, :NEUTRAL_LOCI]
        return 4 * (neutral * (1 - neutral)).mean(axis=1)

    def advance(self, size: FloatArray, rng: np.random.Generator) -> None:
        """One step's share of a Wright-Fisher generation. Without breeders nothing changes."""
        breeding = size > 0
        q = self._q[breeding]
        harmful = q[:, NEUTRAL_LOCI:]
        harmful += self._generations * self._genetics.change(harmful)
        copies = _gene_copies(size[breeding], self._generations, rng)[:, None]
        self._q[breeding] = thinned(copies, np.clip(q, 0, 1), rng) / copies

    def _log_fitness(self) -> FloatArray:
        fitness = self._genetics.fitness(self._q[:, NEUTRAL_LOCI:])
        return np.log(np.maximum(fitness, 1e-300)).sum(axis=1)


def _gene_copies(size: FloatArray, generations: float, rng: np.random.Generator) -> FloatArray:
    """Whole sample sizes whose steps add up to a loss of 1/(2 Ne) a generation, on average."""
    loss = -np.expm1(generations * np.log1p(-1 / (2 * np.clip(size, 1, 1e12))))
    fewer = np.floor(1 / loss)
    return fewer + (rng.random(len(size)) > (loss * (fewer + 1) - 1) * fewer)
