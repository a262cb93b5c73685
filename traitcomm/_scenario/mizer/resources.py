"""A saved model's resources. Their stored arguments may be stale or absent, so arrays decide."""

import math
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._scenario.mizer.params import (
    Params,
    function_name,
    label,
    require_not_negative,
    rows_of,
)
from traitcomm._scenario.resources import BUILT_IN
from traitcomm._scenario.size_tables import packed

DYNAMICS = {
    f"{prefix}_{kind}": kind
    for prefix in ("resource", "plankton")
    for kind in ("semichemostat", "logistic", "constant")
}
_SAME = 1e-9


def resource_rows(params: Params) -> list[dict[str, Any]]:
    """mizerMR's table, which it has kept in three places."""
    if "MR" not in params.function("other_dynamics"):
        return []
    other = params.slot("other_params")
    frames = (other.entry(*path, "resource_params") for path in (("MR",), ("other", "MR")))
    rows = next(filter(None, map(rows_of, (*frames, params.slot("resource_params")))), None)
    if rows is None:
        raise ValueError("its component MR has no table of resources")
    return [{"dynamics": "resource_semichemostat"} | row for row in rows]


def resource_sections(params: Params) -> dict[str, Any]:
    """The sections `resource`, `resources` and `physiology`, and the resources' `arrays`."""
    w, arrays = params.w_full, dict[str, dict[str, FloatArray]]()

    def described(name: str, stored: dict[str, Any], *rows: FloatArray) -> dict[str, Any]:
        values, own = _described(params, stored, *rows)
        for key, row in own.items():
            arrays.setdefault(key, {})[name] = row
        return values

    stored = {key: x.first for key, x in params.slot("resource_params").named.items()}
    stored |= {"w_max": stored.get("w_pp_cutoff"), "dynamics": params.slot("resource_dynamics")}
    slots = ("cc_pp", "rr_pp", "initial_n_pp")
    built_in = [params.numbers(slot, w.size) for slot in slots]
    for slot, array in zip(slots, built_in, strict=True):
        require_not_negative(slot, array if slot == "rr_pp" else np.abs(array))
    sections: dict[str, Any] = {"resource": {"w_min": w[0] * params.half_cell}}
    if rows := resource_rows(params):
        own, count = params.slot("other_params").entry("MR"), len(rows)
        saved = (
            own.entry("capacity"),
            own.entry("rate"),
            params.slot("initial_n_other").entry("MR"),
        )
        spectra = [params.numbers("MR", count, w.size, within=part) for part in saved]
        access = params.numbers("MR", len(params.names), count, within=own.entry("interaction"))
        parts = list(
            zip(rows, require_not_negative("MR", np.stack(spectra, 1)), access.T, strict=True)
        )
        if built_in[2].any():
            eaten = np.array([row.get("interaction_resource", 1.0) for row in params.rows])
            parts.append((stored | {"resource": BUILT_IN}, np.array(built_in), eaten))
        sections["resources"] = {
            label(row["resource"]): described(label(row["resource"]), row, *spectrum)
            | {"interaction": dict(zip(params.names, shares.tolist(), strict=True))}
            for row, spectrum, shares in parts
        }
    else:
        values = described(BUILT_IN, stored | {"w_min": 0}, *built_in)
        values.pop("w_min", None)
        if "n" in values:
            sections["physiology"] = {"n": values.pop("n")}
        values["w_cut"] = values.pop("w_max")
        sections["resource"] |= values
    return sections | {"arrays": {key: packed(w, rows) for key, rows in arrays.items()}}


def _described(
    params: Params,
    stored: dict[str, Any],
    capacity: FloatArray,
    rate: FloatArray,
    start: FloatArray,
) -> tuple[dict[str, Any], dict[str, FloatArray]]:
    """A resource's keys, and those of its arrays that they do not give."""
    w, dynamics = params.w_full, DYNAMICS.get(function_name(stored["dynamics"]), "semichemostat")
    if dynamics == "constant":
        capacity = start
    stocked = np.flatnonzero(capacity) if capacity.any() else np.arange(2)
    low, high = w[stocked[[0, -1]]]
    kappa, slope = _power_law(
        w, capacity, stored.get("kappa"), _number(stored, "lambda", -1), -2.05
    )
    r, tilt = _power_law(w, rate, stored.get("r_pp"), _number(stored, "n", 1) - 1, -1 / 3)
    slope, tilt = slope if -10 <= slope <= 0 else -2.05, tilt if -1 < tilt < 0 else -1 / 3
    values = {"kappa": kappa, "lambda": -slope, "dynamics": dynamics}
    if dynamics != "constant":
        values |= {"rate": r, "n": tilt + 1}
    cell = params.half_cell**2
    values["w_max"] = _within(stored.get("w_max"), high, high * cell)
    if stocked[0]:
        values["w_min"] = _within(stored.get("w_min"), low / cell, low)
    inside = (w >= (low if stored.get("w_min") != 0 else 0)) & (w <= high)
    arrays, held = {}, (capacity != 0) | (start != 0)
    if not np.allclose(capacity, inside * kappa * w**slope, _SAME, 0):
        arrays["resource_capacity"] = capacity
    if dynamics != "constant" and not np.allclose(rate[held], (r * w**tilt)[held], _SAME, 0):
        arrays["resource_rate"] = rate
    if not np.array_equal(start, capacity):
        arrays["start_resource"] = start
    return values, arrays


def _number(stored: dict[str, Any], key: str, sign: int) -> float:
    return sign * stored[key] if isinstance(stored.get(key), int | float) else math.nan


def _power_law(
    w: FloatArray, values: FloatArray, height: Any, slope: float, usual_slope: float
) -> tuple[float, float]:
    """The stored height and slope. What is absent is read from the array's two ends."""
    w, values = w[values > 0], values[values > 0]
    if not math.isfinite(slope):
        ends = w.size > 1
        slope = math.log(values[-1] / values[0]) / math.log(w[-1] / w[0]) if ends else usual_slope
    if not (isinstance(height, int | float) and 0 < height < math.inf):
        height = values[-1] / w[-1] ** slope if w.size else 1.0
    return float(height), slope


def _within(stored: Any, low: float, high: float) -> float:
    """The stored end of a size range, if it falls clearly between the right two cells."""
    fits = isinstance(stored, int | float) and low * (1 + _SAME) < stored < high * (1 - _SAME)
    return float(stored) if fits else math.sqrt(low * high)
