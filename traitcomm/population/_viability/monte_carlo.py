"""Run the replicates of a plan, and sum up their fate at each census."""

import itertools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from operator import methodcaller
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import ndtri

from traitcomm._arrays import BoolArray, FloatArray
from traitcomm._studies.tasks.runner import usable_cores
from traitcomm.population._viability.draws import born, thinned
from traitcomm.population._viability.genetics import GenePool, effective_size
from traitcomm.population._viability.plan import Plan

QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)
# Batches depend on the plan alone, so a seed gives one result whatever the number of threads.
_BATCH_VALUES = 200_000
_MAX_THREADS = 8
# Batches are run in waves, to bound the memory. Quantiles are then the mean of the waves'.
_WAVE_VALUES = 10_000_000
_WAVE_REPLICATES = 500_000
# Growth is held here and reported, far below where products of counts and rates would overflow.
CEILING = 1e100


class Replicates:
    """A batch with one random stream. `counts` is (replicate, sex, class); the extinct leave it."""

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


def monte_carlo(plan: Plan, on_step: Callable[[], None]) -> xr.Dataset:
    replicates = plan.simulation.replicates
    size = max(1, _BATCH_VALUES // plan.values_a_replicate)
    starts = range(0, replicates, size)
    seeds = np.random.SeedSequence(plan.simulation.seed).spawn(len(starts))
    sizes = [min(size, replicates - start) for start in starts]
    waves = -(-len(sizes) // max(min(_WAVE_VALUES // _BATCH_VALUES, _WAVE_REPLICATES // size), 1))
    sums: dict[str, FloatArray] = {}
    steps_done = itertools.count(1)

    def on_wave_step() -> None:
        if next(steps_done) % waves == 0:
            on_step()

    for wave in np.array_split(np.arange(len(sizes)), waves):
        found = _run_wave(plan, [(sizes[k], seeds[k]) for k in wave], on_wave_step)
        sums = {name: sums.get(name, 0) + values for name, values in found.items()}
    held, series = sums.pop("held")[-1], _means(sums, replicates)
    for name in [name for name in series if name.endswith("probability")]:
        series[f"{name}_low"], series[f"{name}_high"] = wilson_interval(series[name], replicates)
    time = np.linspace(0, plan.simulation.years, plan.steps + 1)
    extinct = series["extinction_probability"]
    mean_time = np.average(time, weights=np.diff(extinct, prepend=0)) if extinct[-1] else np.nan
    median_time = time[np.argmax(extinct >= 0.5)] if extinct[-1] >= 0.5 else np.nan
    return xr.Dataset(
        {name: (("time", "quantile")[: values.ndim], values) for name, values in series.items()}
        | {"mean_extinction_time": mean_time, "median_extinction_time": median_time}
        | {"share_at_ceiling": held / replicates},
        coords={"time": time, "quantile": list(QUANTILES)},
    )


def wilson_interval(share: FloatArray, trials: int) -> tuple[FloatArray, FloatArray]:
    """The 95% score interval, which stays honest when no replicate or every one dies out."""
    # SciPy's `binomtest` gives it too, but for one share at a time.
    k = ndtri(0.975) ** 2 / trials
    centre, half_width = share + k / 2, np.sqrt(k * share * (1 - share) + k**2 / 4)
    low, high = (centre - half_width) / (1 + k), (centre + half_width) / (1 + k)
    return np.clip(low, 0, share), np.clip(high, share, 1)


def _run_wave(
    plan: Plan,
    sizes_and_seeds: list[tuple[int, np.random.SeedSequence]],
    on_step: Callable[[], None],
) -> dict[str, FloatArray]:
    """The sums of `_census` through time."""
    batches = [Replicates(plan, size, seed) for size, seed in sizes_and_seeds]
    replicates = sum(size for size, _ in sizes_and_seeds)
    censuses = [_census(batches, replicates, plan)]
    with ThreadPoolExecutor(min(usable_cores(), _MAX_THREADS)) as pool:
        for step in range(plan.steps):
            living = [batch for batch in batches if len(batch.counts)]
            list((pool.map if len(living) > 1 else map)(methodcaller("advance", step), living))
            censuses.append(_census(batches, replicates, plan) if living else censuses[-1])
            on_step()
    return {name: np.array([census[name] for census in censuses]) for name in censuses[0]}


def _census(batches: list[Replicates], replicates: int, plan: Plan) -> dict[str, Any]:
    """Sums over replicates. A pair is a sum over some of them, and their number."""
    totals = np.concatenate([batch.totals for batch in batches])
    extinct = replicates - len(totals)
    sizes = np.concatenate([batch.effective_size for batch in batches])
    census: dict[str, Any] = {"extinction_probability": extinct}
    if plan.simulation.threshold is not None:
        above = sum(np.count_nonzero(batch.never_low) for batch in batches)
        census["quasi_extinction_probability"] = replicates - above
    census |= {
        "held": sum(batch.held for batch in batches),
        "mean_population": totals.sum(),
        "population": replicates * np.quantile(np.append(totals, np.zeros(extinct)), QUANTILES),
        "effective_size": _pair([1 / sizes[sizes > 1e-300]]),
    }
    pools = [batch.genes for batch in batches if batch.genes]
    if pools:
        census["heterozygosity"] = _pair([pool.relative_heterozygosity() for pool in pools])
        census["fitness"] = _pair([pool.relative_fitness() for pool in pools])
    return census


def _pair(parts: list[FloatArray]) -> tuple[float, int]:
    values = np.concatenate(parts)
    return float(values.sum()), values.size


def _means(sums: dict[str, FloatArray], replicates: int) -> dict[str, FloatArray]:
    with np.errstate(invalid="ignore", divide="ignore"):
        means = {
            name: values[:, 0] / values[:, 1] if values.shape[1:] == (2,) else values / replicates
            for name, values in sums.items()
        }
        return means | {"effective_size": 1 / means["effective_size"]}
