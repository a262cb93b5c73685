"""Run the replicates of a plan, and sum up their fate at each census."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from operator import methodcaller
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import ndtri

from traitcomm._arrays import FloatArray
from traitcomm.population._viability.plan import Plan
from traitcomm.population._viability.replicates import Replicates

QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)
# Batches depend on the plan alone, so a seed gives one result whatever the number of threads.
_BATCH_VALUES = 200_000
_MAX_THREADS = 8


def monte_carlo(plan: Plan, on_step: Callable[[], None]) -> xr.Dataset:
    replicates = plan.simulation.replicates
    size = max(1, _BATCH_VALUES // plan.values_a_replicate)
    starts = range(0, replicates, size)
    seeds = np.random.SeedSequence(plan.simulation.seed).spawn(len(starts))
    batches = [
        Replicates(plan, min(size, replicates - start), seed)
        for start, seed in zip(starts, seeds, strict=True)
    ]
    censuses = [_census(batches, plan)]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_THREADS)) as pool:
        for step in range(plan.steps):
            living = [batch for batch in batches if len(batch.counts)]
            list((pool.map if len(living) > 1 else map)(methodcaller("advance", step), living))
            censuses.append(_census(batches, plan) if living else censuses[-1])
            on_step()
    series = {name: np.array([census[name] for census in censuses]) for name in censuses[0]}
    for name in [name for name in series if name.endswith("probability")]:
        series[f"{name}_low"], series[f"{name}_high"] = wilson_interval(series[name], replicates)
    time = np.linspace(0, plan.simulation.years, plan.steps + 1)
    return xr.Dataset(
        {name: (("time", "quantile")[: values.ndim], values) for name, values in series.items()}
        | _extinction_times(time, series["extinction_probability"])
        | {"share_at_ceiling": sum(batch.held for batch in batches) / replicates},
        coords={"time": time, "quantile": list(QUANTILES)},
    )


def wilson_interval(share: FloatArray, trials: int) -> tuple[FloatArray, FloatArray]:
    """The 95% score interval, which stays honest when no replicate or every one dies out."""
    k = ndtri(0.975) ** 2 / trials
    centre, half_width = share + k / 2, np.sqrt(k * share * (1 - share) + k**2 / 4)
    low, high = (centre - half_width) / (1 + k), (centre + half_width) / (1 + k)
    return np.clip(low, 0, share), np.clip(high, share, 1)


def _census(batches: list[Replicates], plan: Plan) -> dict[str, Any]:
    replicates = plan.simulation.replicates
    totals = np.concatenate([batch.totals for batch in batches])
    extinct = replicates - len(totals)
    sizes = np.concatenate([batch.effective_size for batch in batches])
    census: dict[str, Any] = {"extinction_probability": extinct / replicates}
    if plan.simulation.threshold is not None:
        above = sum(np.count_nonzero(batch.never_low) for batch in batches)
        census["quasi_extinction_probability"] = (replicates - above) / replicates
    census |= {
        "mean_population": totals.sum() / replicates,
        "population": np.quantile(np.append(totals, np.zeros(extinct)), QUANTILES),
        "effective_size": 1 / _mean([1 / sizes[sizes > 1e-300]]),
    }
    pools = [batch.genes for batch in batches if batch.genes]
    if pools:
        census["heterozygosity"] = _mean([pool.relative_heterozygosity() for pool in pools])
        census["fitness"] = _mean([pool.relative_fitness() for pool in pools])
    return census


def _mean(parts: list[FloatArray]) -> float:
    values = np.concatenate(parts)
    return float(values.mean()) if values.size else np.nan


def _extinction_times(time: FloatArray, extinct: FloatArray) -> dict[str, Any]:
    newly = np.diff(extinct, prepend=0)
    return {
        "mean_extinction_time": np.average(time, weights=newly) if extinct[-1] else np.nan,
        "median_extinction_time": time[np.argmax(extinct >= 0.5)] if extinct[-1] >= 0.5 else np.nan,
    }
