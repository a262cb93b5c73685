"""Users' components, as variables of a result."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from traitcomm._arrays import FloatArray
from traitcomm._errors import InputError
from traitcomm._model.model import Model
from traitcomm._results.variables import DESCRIPTIONS, described, standard
from traitcomm._scenario.schema import Scenario
from traitcomm._solve.stepping import Record


def component_fields(
    model: Model, record: Record
) -> Iterator[tuple[str, tuple[tuple[str, ...], FloatArray]]]:
    for one in model.components:
        if one.name in DESCRIPTIONS:
            raise InputError(f"the component {one.name} has the name of a variable; rename it.")
        amounts = record["components"][:, one.place].reshape(-1, *one.shape)
        # In a steady state, one that has run out is 0 only to rounding.
        yield one.name, ((f"{one.name}_part",) * len(one.shape), np.maximum(amounts, 0.0))


def variable(scenario: Scenario, name: str, dims: tuple[str, ...], values: Any) -> xr.Variable:
    """A standard variable, or else one of the scenario's components."""
    if name in DESCRIPTIONS:
        return standard(name, dims, values)
    return described(dims, values, name.replace("_", " "), scenario._code[name].units)
