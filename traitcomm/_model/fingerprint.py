"""All that a solver is given for a scenario, as a digest: two that have one digest run alike."""

import dataclasses
import functools
import hashlib
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from traitcomm._model.build import unstarted_model
from traitcomm._model.model import Kernel, ResourceDynamics, ResourceSpectrum
from traitcomm._model.schedule import run_schedule
from traitcomm._scenario.schema import Scenario

_LABELS = ("derived", "w_inf")  # They describe a Model, and no rate depends on them.
_LOG_RATIOS = np.linspace(-5, 45, 501)
_DEEPEST = 12


def fingerprint(scenario: Scenario) -> bytes:
    model = unstarted_model(scenario)
    schedule = run_schedule(scenario, model)
    if not model.attachments:
        schedule = schedule._replace(temperature=np.empty(0))  # It acts through the factors.
    digest = hashlib.sha1(usedforsecurity=False)
    with np.errstate(all="ignore"):
        for part in _parts((model, schedule), _DEEPEST):
            digest.update(part)
    return digest.digest()


def _parts(value: Any, depth: int) -> Iterator[bytes]:
    """Whatever a Model holds is followed, down to the values that its functions have bound."""
    inner: Any = ()
    if isinstance(value, np.ndarray):
        # Without the last digits, where a value that cancels out leaves its trace.
        yield (value.view(np.int64) + 2**11 >> 12 if value.dtype == float else value).tobytes()
    elif isinstance(value, Kernel):
        inner = (np.asarray(value.preference(_LOG_RATIOS), dtype=float), value.gaussian)
    elif isinstance(value, Mapping):
        inner = value.items()
    elif isinstance(value, tuple | list):
        inner = value
    elif isinstance(value, functools.partial):
        inner = (value.func, value.args, value.keywords)
    elif isinstance(value, types.MethodType):
        inner = (value.__self__,)
    elif isinstance(value, types.FunctionType):
        inner = (value.__defaults__, *(cell.cell_contents for cell in value.__closure__ or ()))
    elif dataclasses.is_dataclass(value):
        held = isinstance(value, ResourceSpectrum) and value.dynamics == ResourceDynamics.CONSTANT
        idle = (*_LABELS, "rate") if held else _LABELS
        inner = [getattr(value, f.name) for f in dataclasses.fields(value) if f.name not in idle]
    else:
        yield repr(value).encode()
    for item in inner if depth else ():
        yield from _parts(item, depth - 1)
