"""Fish communities structured by body size and asymptotic weight.

Names load on first use, so that the command line starts without the numerical libraries.
"""

import importlib
from typing import TYPE_CHECKING, Any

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

__all__ = [
    "InputError", "InputWarning", "NumericalError", "Scenario", "TraitcommError", "__version__",
    "calibrate", "compare", "converge", "diet", "indicators", "load_scenario", "msy", "open_result",
    "plots", "population", "report", "save_result", "sheldon", "simulate", "sobol_indices",
    "steady_state", "stock", "sweep", "viability", "weight_at_age",
]  # fmt: skip

if TYPE_CHECKING:
    from traitcomm import plots, population
    from traitcomm._files.netcdf import open_result, save_result
    from traitcomm._report import report
    from traitcomm._results.run import simulate
    from traitcomm._results.steady import steady_state
    from traitcomm._scenario.loading import load_scenario
    from traitcomm._scenario.schema import Scenario
    from traitcomm._studies.calibration import calibrate
    from traitcomm._studies.comparison import compare
    from traitcomm._studies.convergence import converge
    from traitcomm._studies.diet import diet
    from traitcomm._studies.indicators import indicators
    from traitcomm._studies.msy import msy
    from traitcomm._studies.sheldon import sheldon
    from traitcomm._studies.sweep import sobol_indices, sweep
    from traitcomm._studies.weight_at_age import weight_at_age
    from traitcomm.population import stock, viability
else:

    def __getattr__(name: str) -> Any:
        if name in ("plots", "population"):
            return importlib.import_module(f"{__name__}.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
