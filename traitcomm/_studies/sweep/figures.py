"""Figures of a whole community that a sweep can keep: Sheldon's, and the indicators."""

from collections.abc import Collection

import numpy as np
import xarray as xr

from traitcomm._arrays import IntArray
from traitcomm._results.dataset import Fields
from traitcomm._results.reopen import has_species, state_at
from traitcomm._studies import indicators
from traitcomm._studies.presence import dying_out
from traitcomm._studies.sheldon_fit import FIGURES, fit_figures, own_bins, pooled_bins

_SHELDON = {f"sheldon_{name}": name for name in FIGURES}
DESCRIPTIONS = {
    **{kept: (FIGURES[name], "1") for kept, name in _SHELDON.items()},
    "sheldon_exponent": ("exponent of biomass against W∞", "1"),
    **indicators.DESCRIPTIONS,
}


def community_figures(
    result: xr.Dataset, names: Collection[str], saves: IntArray | None = None
) -> Fields:
    """As `sheldon` and `indicators` give them, for a steady state or some `saves` of a run."""
    found: Fields = {}
    last, result = state_at(result), result if saves is None else result.isel(time=saves)
    if not indicators.DESCRIPTIONS.keys().isdisjoint(names):
        limits = indicators.size_range([last], None, None)
        every = indicators.indicators_between(result, *limits, indicators.LARGE_FISH)
        found |= {name: ((), every[name].values) for name in names if name in every}
    if not _SHELDON.keys().isdisjoint(names):
        rows = _sheldon_figures(result)
        for name in _SHELDON.keys() & set(names):
            values = np.array([row.get(_SHELDON[name], np.nan) for row in rows])
            found[name] = ((), values.reshape(result.biomass.shape[:-1]))
    return found


def _sheldon_figures(result: xr.Dataset) -> list[dict[str, float]]:
    w_inf, biomass = result.w_inf.values, np.atleast_2d(result.biomass.values)
    if np.ptp(w_inf) == 0:
        return [{}] * len(biomass)
    bins = pooled_bins(w_inf, None) if has_species(result) else own_bins(w_inf)
    if "excluded" in result:
        lost = [result.excluded.values]
    else:
        resource = result.resource.values @ (result.w_resource.values * result.dw_resource.values)
        lost = list(map(dying_out, biomass, result.r0.values, resource))
    filled = (bins.holding(~gone & (row > 0)) for row, gone in zip(biomass, lost, strict=True))
    return [
        fit_figures(bins.centres, bins.density(row), fitted, ~fitted)[0]
        for row, fitted in zip(biomass, filled, strict=True)
    ]
