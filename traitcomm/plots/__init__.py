"""Plots. Each function takes a result and optional matplotlib axes, and returns the axes.

`overview` gives the whole figure that `--plot` draws.
"""

from traitcomm.plots._comparison import (
    compared_groups,
    compared_spectra,
    group_change,
    relative_spectrum,
)
from traitcomm.plots._figures import overview
from traitcomm.plots._sheldon import sheldon, sheldon_spectra
from traitcomm.plots._state import feeding_level, mortality, r0, spectra
from traitcomm.plots._sweep_ensembles import quantiles, sobol_bars, sweep_histogram, sweep_scatter
from traitcomm.plots._sweep_keys import coexistence, sweep_lines, sweep_map
from traitcomm.plots._through_time import biomass, catch_rate

__all__ = [
    "biomass",
    "catch_rate",
    "coexistence",
    "compared_groups",
    "compared_spectra",
    "feeding_level",
    "group_change",
    "mortality",
    "overview",
    "quantiles",
    "r0",
    "relative_spectrum",
    "sheldon",
    "sheldon_spectra",
    "sobol_bars",
    "spectra",
    "sweep_histogram",
    "sweep_lines",
    "sweep_map",
    "sweep_scatter",
]
