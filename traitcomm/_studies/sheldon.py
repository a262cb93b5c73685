"""The extended Sheldon conjecture: is biomass the same in each logarithmic bin of W∞?"""

import math

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray, IntArray
from traitcomm._errors import InputError
from traitcomm._limits import MAX_GROUPS
from traitcomm._model.build import build_model
from traitcomm._model.from_traits import group_ratios
from traitcomm._results.reopen import (
    check_state,
    grid_of,
    has_species,
    result_of,
    result_or_scenario,
    state_at,
    state_label,
)
from traitcomm._results.variables import described
from traitcomm._scenario.loading import ScenarioSource
from traitcomm._scenario.schema import Scenario
from traitcomm._studies.analytic import analytic_community
from traitcomm._studies.indicators import check_weights, power_law
from traitcomm._studies.presence import excluded_groups


def sheldon(
    source: ScenarioSource,
    *,
    w_min: float | None = None,
    time: float | None = None,
    bins: int | None = None,
) -> xr.Dataset:
    """Biomass per unit of ln W∞, its fitted exponent and its spread, beside the theory.

    `source` is a run (taken at `time`, by default its last), a steady state, or a scenario to run.
    With `w_min` (g), only the fish that a survey would see are counted. Each trait group is a bin.
    Species are pooled in `bins` equal bins, by default the root of their number, and have no
    theory. A bin whose groups are all excluded, or too small to see, is left out of the fit.
    """
    checked = result_or_scenario(source)
    check_source(checked, w_min, time, bins)
    state = state_at(result_of(checked), time)
    w_inf, grid = state.w_inf.values, grid_of(state)
    centres, widths, member = _pooled(w_inf, bins) if has_species(state) else _own_bins(w_inf)
    seen = 1 - grid.share_below(w_min) if w_min else 1.0
    biomass = state.abundance.transpose("group", "w").values @ (seen * grid.w * grid.dw)
    density = np.bincount(member, biomass, centres.size) / widths
    counted = ~excluded_groups(state) & (w_inf > (w_min or 0)) & (biomass > 0)
    fitted = np.isin(np.arange(centres.size), member[counted])
    if fitted.sum() < 2:
        raise InputError(
            f"At {state_label(state)}, fish are left in {fitted.sum()} of {fitted.size} bins of "
            "W∞, and an exponent needs two."
        )
    exponent, coefficient = power_law(centres[fitted], density[fitted])
    spread = density[fitted].max() / density[fitted].min()
    found = xr.Dataset(
        {
            "biomass_density": described("bin", density, "biomass per unit of ln W∞", "g m-3"),
            "fit": described("bin", coefficient * centres**exponent, "fitted power law", "g m-3"),
            "fitted": described("bin", fitted, "takes part in the fit", "1"),
            "exponent": described((), exponent, "fitted exponent of biomass against W∞", "1"),
            "spread": described((), spread, "largest over smallest bin", "1"),
            "abundance": state.abundance.variable,
        },
        {
            "bin": described("bin", centres, "asymptotic weight of the bin", "g"),
            "bin_width": described("bin", widths, "width of the bin in ln W∞", "1"),
            **{name: state[name].variable for name in ("group", "w_inf", "w", "dw")},
        },
        state.attrs | {"kind": "sheldon", "state": state_label(state)},
    )
    if w_min:
        found.attrs["w_min"] = float(w_min)
    return found.assign(_theory(found, w_min))


def check_source(
    source: xr.Dataset | Scenario, w_min: float | None, time: float | None, bins: int | None
) -> None:
    """Refuse, before any run, what can give no exponent."""
    check_weights(w_min=w_min)
    check_state(source, time)
    if isinstance(source, xr.Dataset):
        name = source.encoding.get("source", "the result")
        w_inf, species = source.w_inf.values, has_species(source)
    else:
        groups = build_model(source).groups
        name, w_inf, species = source.name, groups.w_inf, groups.names is not None
    count = np.unique(w_inf[w_inf > (w_min or 0)]).size
    if count < 2:
        above = f" above w_min = {w_min:g} g" if w_min else ""
        raise InputError(f"{name}: an exponent needs two values of W∞{above}, and it has {count}.")
    if bins is not None and not species:
        raise InputError(f"{name}: bins: is for species; each trait group is a bin already.")
    if bins is not None and not 2 <= bins <= MAX_GROUPS:
        raise InputError(f"bins: must be from 2 to {MAX_GROUPS}, not {bins}.")


def _own_bins(w_inf: FloatArray) -> tuple[FloatArray, FloatArray, IntArray]:
    below, above = group_ratios(w_inf)
    return w_inf, np.log(below * above) / 2, np.arange(w_inf.size)


def _pooled(w_inf: FloatArray, bins: int | None) -> tuple[FloatArray, FloatArray, IntArray]:
    """Equal bins, the outer two centred on the smallest and the largest species."""
    centres = np.geomspace(w_inf.min(), w_inf.max(), bins or math.ceil(math.sqrt(w_inf.size)))
    width = math.log(centres[1] / centres[0])
    member = np.rint(np.log(w_inf / centres[0]) / width).astype(np.int64)
    return centres, np.full(centres.size, width), member


def _theory(found: xr.Dataset, w_min: float | None) -> dict[str, xr.Variable]:
    theory = analytic_community(found)
    if theory is None:
        return {}
    variables = {"theory_exponent": described((), theory.sheldon_exponent, "n − q", "1")}
    if not theory.has_groups:
        return variables
    w_inf, fitted = found.w_inf.values, found.fitted.values
    density = theory.biomass_density(w_inf, w_min or 0.0)
    spectra = theory.spectrum(found.w.values, w_inf) * (w_inf * found.bin_width.values)[:, None]
    exponent = power_law(w_inf[fitted], density[fitted])[0]
    return variables | {
        "theory_biomass_density": described("bin", density, "analytic biomass per ln W∞", "g m-3"),
        "theory_fitted_exponent": described((), exponent, "analytic exponent at these sizes", "1"),
        "theory_abundance": described(("group", "w"), spectra, "analytic N(w, W∞) ΔW∞", "m-3 g-1"),
    }
