"""Sweeps and ensembles: many scenarios, one Dataset."""

from traitcomm._studies.sweep.indices import sobol_indices
from traitcomm._studies.sweep.study import sweep

__all__ = ["sobol_indices", "sweep"]
