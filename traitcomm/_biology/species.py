"""A species' rates by weight, with mizer's formulas. After w, each argument is a species column."""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray, Floats, IntArray
from traitcomm._biology.growth import switch

_IMMATURE = 1e-8


def _maturity(w: FloatArray, w_mat: Floats, w_mat25: Floats) -> FloatArray:
    mature = switch(w / w_mat, math.log(3) / np.log(w_mat / w_mat25))
    return np.where(mature < _IMMATURE, 0.0, mature)


def _allocation(
    w: FloatArray, w_mat: Floats, w_mat25: Floats, w_repro_max: Floats, m: Floats, n: Floats
) -> FloatArray:
    """ψ = maturity (w / w_repro_max)^(m-n), and 1 above w_repro_max."""
    size = w / w_repro_max
    return np.where(size > 1, 1.0, _maturity(w, w_mat, w_mat25) * size ** (m - n))


_FORMULAS: dict[str, Callable[..., FloatArray]] = {
    "clearance": lambda w, gamma, q: gamma * w**q,
    "max_intake": lambda w, h, n: h * w**n,
    "metabolism": lambda w, ks, p, k: ks * w**p + k * w,
    "background_mortality": lambda w, z0, z_ext, d: z0 + z_ext * w**d,
    "external_food": lambda w, E_ext, n: E_ext * w**n,
    "diffusion": lambda w, D_ext, n: D_ext * w ** (n + 1),
    "maturity": _maturity,
    "allocation": _allocation,
}
COLUMNS_OF = {name: tuple(inspect.signature(f).parameters)[1:] for name, f in _FORMULAS.items()}
SHARES = ("maturity", "allocation")


def by_weight(name: str, values: Mapping[str, Any], w: FloatArray) -> FloatArray:
    """`values` are numbers, or columns with a row for each species."""
    return _FORMULAS[name](w, *(values[column] for column in COLUMNS_OF[name]))


def last_cell_reached(allocation: FloatArray, lowest: IntArray) -> IntArray:
    """For each species, the first cell from `lowest` on in which growth stops, or else the top."""
    stops = (allocation >= 1) & (np.arange(allocation.shape[1]) >= lowest[:, None])
    stops[:, -1] = True
    return stops.argmax(axis=1)
