"""Plots. Each function takes a result and optional matplotlib axes, and returns the axes.

`overview` gives the whole figure that `--plot` draws.
"""

from traitcomm.plots._calibration import calibration
from traitcomm.plots._comparison import (
    compared_groups,
    compared_spectra,
    group_change,
    relative_spectrum,
)
from traitcomm.plots._convergence import numerical_error, refinement
from traitcomm.plots._diet import diet_shares, trophic_level
from traitcomm.plots._figures import overview
from traitcomm.plots._msy import community_yield, depletion
from traitcomm.plots._offspring import invasibility, offspring_strategies, selection_gradient
from traitcomm.plots._sheldon import sheldon, sheldon_spectra
from traitcomm.plots._state import feeding_level, mortality, r0, spectra
from traitcomm.plots._steady import cycle, eigenvalues, elasticities
from traitcomm.plots._stock import energy_budget, stock_growth, stock_spectrum
from traitcomm.plots._stock_fishing import stock_comparison, stock_yield
from traitcomm.plots._sweep_ensembles import quantiles, sobol_bars, sweep_histogram, sweep_scatter
from traitcomm.plots._sweep_keys import coexistence, sweep_lines, sweep_map
from traitcomm.plots._through_time import biomass, catch_rate
from traitcomm.plots._viability import extinction_risk, genetic_erosion, population_size
from traitcomm.plots._viability_cycle import age_elasticities, sex_ratio, stable_ages

__all__ = [
    "age_elasticities",
    "biomass",
    "calibration",
    "catch_rate",
    "coexistence",
    "community_yield",
    "compared_groups",
    "compared_spectra",
    "cycle",
    "depletion",
    "diet_shares",
    "eigenvalues",
    "elasticities",
    "energy_budget",
    "extinction_risk",
    "feeding_level",
    "genetic_erosion",
    "group_change",
    "invasibility",
    "mortality",
    "numerical_error",
    "offspring_strategies",
    "overview",
    "population_size",
    "quantiles",
    "r0",
    "refinement",
    "relative_spectrum",
    "selection_gradient",
    "sex_ratio",
    "sheldon",
    "sheldon_spectra",
    "sobol_bars",
    "spectra",
    "stable_ages",
    "stock_comparison",
    "stock_growth",
    "stock_spectrum",
    "stock_yield",
    "sweep_histogram",
    "sweep_lines",
    "sweep_map",
    "sweep_scatter",
    "trophic_level",
]
