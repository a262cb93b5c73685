"""Fish communities structured by body size and asymptotic weight.

Names load on first use, so that the command line starts without the numerical libraries.
"""

import importlib
from typing import Any

from traitcomm._errors import InputError, InputWarning, NumericalError, TraitcommError
from traitcomm._version import __version__

_HOMES = {
    "Scenario": "_scenario.schema",
    "load_scenario": "_scenario.loading",
    "simulate": "_results.run",
    "steady_state": "_results.steady",
    "diet": "_studies.diet",
    "weight_at_age": "_studies.weight_at_age",
    "sweep": "_studies.sweep",
    "sobol_indices": "_studies.sweep",
    "compare": "_studies.comparison",
    "indicators": "_studies.indicators",
    "sheldon": "_studies.sheldon",
    "msy": "_studies.msy",
    "converge": "_studies.convergence",
    "calibrate": "_studies.calibration",
    "stock": "population",
    "viability": "population",
    "report": "_report",
    "open_result": "_files.netcdf",
    "save_result": "_files.netcdf",
}


def __getattr__(name: str) -> Any:
    if name in ("plots", "population"):
        return importlib.import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
