"""A saved model's prey preferences: by formula where one fits, else by ratio, else in full."""

from contextlib import suppress
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology import kernels
from traitcomm._errors import warn
from traitcomm._scenario.mizer.params import Params, require_not_negative
from traitcomm._scenario.mizer.species import usable
from traitcomm._scenario.size_tables import packed
from traitcomm._scenario.species.columns import BIOLOGY, KERNELS

_NOISE = 1e-14  # of the peak, left by the Fourier transform
_SAME = 1e-10
_WORTH_A_WORD = 0.003


def kernel_columns(params: Params, source: str) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """Each species' kernel columns, and the `arrays` for those that have a table."""
    w, w_full, count = params.w, params.w_full, len(params.names)
    ratios, whole = w_full / w_full[0], {}
    saved = params.slot("pred_kernel")
    transformed = params.slot("ft_pred_kernel_e").array
    in_use = "comment" in saved.attributes or transformed.size <= 1 or not params.version
    if saved.array.ndim == 3 and in_use:
        full = params.numbers("pred_kernel", count, w.size, w_full.size)
        by_ratio = require_not_negative("pred_kernel", full)[:, -1, ::-1]
        apart = np.arange(w_full.size - w.size, w_full.size)[:, None] - np.arange(w_full.size)
        for name, own, row in zip(params.names, full, by_ratio, strict=True):
            if not np.allclose(own, row[apart] * (apart >= 0), _SAME, 0):
                whole[name] = packed(w, dict(zip(map(repr, w_full.tolist()), own.T, strict=True)))
    else:
        if transformed.shape != (count, w_full.size) or not np.isfinite(transformed).all():
            raise ValueError(
                "its ft_pred_kernel_e is missing, or does not fit its species and sizes"
            )
        by_ratio = np.fft.ifft(transformed).real
        by_ratio[by_ratio < _NOISE * by_ratio.max(axis=1, keepdims=True)] = 0
        _warn_if_transforms_differ(params, by_ratio, source)
    rows, tabled = [], {}
    for name, stored, row in zip(params.names, params.rows, by_ratio, strict=True):
        fitting = None if name in whole else _fitting_formula(stored, np.log(ratios), row)
        rows.append(fitting or usable(stored, ("beta", "sigma"), BIOLOGY))
        if fitting is None and name not in whole:
            tabled[name] = row
    return rows, {"full_kernel": whole, "kernel": packed(ratios, tabled) if tabled else None}


def _fitting_formula(stored: dict[str, Any], x: FloatArray, row: FloatArray) -> Any:
    # Before mizer 2.1, "lognormal" was truncated.
    for kind in (stored.get("pred_kernel_type", "lognormal"), "truncated_lognormal"):
        with suppress(KeyError, ValueError, TypeError):
            values = usable(stored, KERNELS[kind], BIOLOGY)
            shape, low, high = kernels.SHAPES[kind](x, **values)
            sides = (kernels.window(x + side, max(low, x[1] / 2), high) for side in (-1e-12, 1e-12))
            if all(np.allclose(row, shape * inside, 0, _SAME * row.max()) for inside in sides):
                return {"pred_kernel_type": kind} | values
    return None


def _warn_if_transforms_differ(params: Params, by_ratio: FloatArray, source: str) -> None:
    """mizer's Fourier sums wrap round, and take predation from coefficients and a mask of its own.

    Here both sums are direct. This sets the two side by side in the saved state, before satiation.
    """
    w_full, fish, count = params.w_full, slice(-params.w.size, None), len(params.names)
    cells, for_risk = w_full.size, params.slot("ft_pred_kernel_p").array
    if for_risk.shape != by_ratio.shape:
        return
    numbers, hunting = np.zeros((2, count, cells))
    numbers[:, fish] = np.nan_to_num(params.by_species("initial_n")) * params.w * params.lives
    hunting[:, fish] = numbers[:, fish] * np.nan_to_num(params.by_species("search_vol"))
    mask = params.slot("ft_mask").array
    theirs = np.fft.ifft(for_risk * np.fft.fft(hunting)).real
    theirs *= mask if mask.shape == theirs.shape else 1
    ours = np.array(
        [
            np.convolve(own[::-1], row)[:cells][::-1]
            for own, row in zip(hunting, by_ratio, strict=True)
        ]
    )
    exposure = params.numbers("interaction", count, count).T
    prey = numbers * w_full
    lost = (prey * (exposure @ ours)).sum()
    miss = (prey * np.abs(exposure @ (theirs - ours))).sum() / lost if lost > 0 else 0
    if miss > _WORTH_A_WORD:
        warn(
            f"{source}: mizer's Fourier sums put predation on fish {miss:.1%} from the direct sums "
            "used here, so results will differ. A kernel wraps round, or ft_mask is stale."
        )
