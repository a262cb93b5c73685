"""A saved model's species table, and the arrays that the table does not give."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._biology.species import COLUMNS_OF, SHARES, by_weight
from traitcomm._scenario.mizer.functions import RECRUITMENT, STARVATION
from traitcomm._scenario.mizer.params import Params
from traitcomm._scenario.species.columns import BIOLOGY, OBSERVED, STOCK_RECRUITMENT

# The slots that have held each array, the newest first.
_SLOTS = {
    "clearance": ("search_vol",),
    "max_intake": ("intake_max",),
    "metabolism": ("metab",),
    "background_mortality": ("mu_b",),
    "external_food": ("ext_encounter",),
    "diffusion": ("ext_diffusion", "diffusion"),
    "maturity": ("maturity",),
    "allocation": ("psi",),
}
_OLD_NAMES = {
    "r_max": "R_max",
    "interaction_p": "interaction_resource",
    "constant_recruitment": "constant_reproduction",
    "catch_observed": "yield_observed",
}
# Columns that only serve formulas, so that an array makes good any that is unusable.
_DESCRIPTIVE = (
    "w_inf", "w_mat", "w_mat25", "w_repro_max", "a", "b", "k_vb", "t0", "age_mat", "n", "p", "q",
    "m", "h", "ks", "k", "gamma", "z0", "z_ext", "d", "E_ext", "D_ext", *OBSERVED,
)  # fmt: skip
_USUAL = {name: BIOLOGY[name].default for name in ("n", "p", "m", "k", "z_ext")}
_NUDGE = 1e-8
_NEXT_TO_NOTHING = 1e-100


def species_rows(params: Params) -> tuple[list[dict[str, Any]], dict[str, dict[str, FloatArray]]]:
    """The rows, but for their kernels, and the arrays by name and species."""
    saved = {}
    for key, slots in _SLOTS.items():
        slot = next((name for name in slots if params.slot(name).array.size), slots[0])
        if params.slot(slot).array.size or key not in ("external_food", "diffusion"):
            saved[key] = params.by_species(slot)
    rows, arrays = [], dict[str, dict[str, FloatArray]]()
    for index, name in enumerate(params.names):
        stored = params.rows[index]
        stored = {new: stored[old] for old, new in _OLD_NAMES.items() if old in stored} | stored
        row = {"species": name} | usable(stored, _DESCRIPTIVE, BIOLOGY | OBSERVED)
        row = {key: x for key, x in row.items() if key not in ("E_ext", "D_ext") or x}
        _set_sizes(params, index, stored, row)
        row |= _acting_directly(params, stored)
        values = _formula_values(row)
        lives, w = params.lives[index], params.w[params.lives[index]]
        for key in _SLOTS:
            own = saved[key][index] if key in saved else np.zeros(params.w.size)
            if key not in SHARES:
                _set_coefficient(key, own[lives], w, values, row)
            elif own[lives].max() > 1 + _NUDGE:
                raise ValueError(f"the {_SLOTS[key][0]} of {name} is above 1")
            if not follows(own[lives], lambda at: by_weight(key, values, at), w, key in SHARES):  # noqa: B023
                arrays.setdefault(key, {})[name] = np.minimum(own, 1) if key in SHARES else own
        rows.append(_without_defaults(row))
    return rows, arrays


def usable(stored: dict[str, Any], names: Any, columns: Any) -> dict[str, Any]:
    found = {}
    for name in names:
        with suppress(KeyError, ValueError):
            found[name] = columns[name].checked(stored[name])
    return found


def follows(values: FloatArray, formula: Any, w: FloatArray, is_share: bool) -> bool:
    """Whether a formula gives an array, to whichever side of a weight rounding falls."""
    return all(
        np.allclose(values, formula(w * side), 1e-9, 2e-8 if is_share else 0)
        for side in (1 - 1e-13, 1 + 1e-13)
    )


def _set_sizes(params: Params, index: int, stored: dict[str, Any], row: dict[str, Any]) -> None:
    """w_min and w_max fall in mizer's own cells, and the sizes between are in order."""
    w, entry = params.w, params.entry[index]
    smallest, largest = stored.get("w_min", 0), stored.get("w_max", stored.get("w_inf", w[-1]))
    in_cell = w[entry] <= smallest < w[entry] * params.half_cell**2 * (1 - _NUDGE)
    row["w_min"] = float(smallest if in_cell else w[entry])
    just_below = (largest < w[:-1]) & (largest > w[:-1] * (1 - _NUDGE))
    row["w_max"] = float(largest * (1 - _NUDGE) if just_below.any() else largest)
    row.setdefault("w_inf", row.get("w_repro_max", row["w_max"]))
    row.setdefault("w_repro_max", row["w_max"] if "w_max" in stored else row["w_inf"])
    for size in ("w_inf", "w_repro_max"):
        row[size] = row[size] if row[size] > row["w_min"] else row["w_max"]
    top = min(row["w_inf"], row["w_max"], row["w_repro_max"])
    if not row["w_min"] < row.get("w_mat", 0) < top:
        row["w_mat"] = max(top / 4, math.sqrt(row["w_min"] * top))
    if not row.get("w_mat25", math.inf) < row["w_mat"]:
        row["w_mat25"] = row["w_mat"] / 3**0.1


def _acting_directly(params: Params, stored: dict[str, Any]) -> dict[str, Any]:
    """The columns that mizer reads at every step. The scenario refuses any that is unusable."""
    relation = RECRUITMENT.get(params.function("rates_funcs").get("RDD", ""), "beverton_holt")
    names = ["alpha", "erepro", *STOCK_RECRUITMENT[relation]]
    if "MR" not in params.function("other_dynamics"):
        names.append("interaction_resource")
    if STARVATION in params.function("other_mort").values():
        names.append("starv_coef")
    row = {name: stored[name] for name in names if name in stored}
    if relation == "constant":
        row["erepro"] = usable(stored, ["erepro"], BIOLOGY).get("erepro", 1.0)
    for name in ("erepro", "R_max", "constant_reproduction"):
        if row.get(name) == 0:
            row[name] = _NEXT_TO_NOTHING
    if params.slot("use_predation_diffusion").first:
        row["predation_diffusion"] = 1.0
    return row if relation == "beverton_holt" else row | {"stock_recruitment": relation}


def _formula_values(row: dict[str, Any]) -> dict[str, Any]:
    """Exponents are written into the row, so that no other key moves them."""
    n = row.setdefault("n", _USUAL["n"])
    row.setdefault("q", n)
    row["m"] = max(row.get("m", 1.0), n)
    h = math.inf if row.get("h", 0) >= 1e300 else row.get("h")
    return _USUAL | {"d": n - 1} | row | {"h": h}


def _set_coefficient(
    key: str, array: FloatArray, w: FloatArray, values: dict[str, Any], row: dict[str, Any]
) -> None:
    """Keys scale an array by way of its formula, which so must not be 0 or infinite by itself."""
    column = COLUMNS_OF[key][0]
    values[column] = values.get(column) or 0.0
    finite = (array > 0) & (array < np.inf)
    if column in ("E_ext", "D_ext") and not array.any():
        values[column] = 0.0
        row.pop(column, None)
    elif np.isinf(array).all():
        values[column] = math.inf
    elif finite.any() and not 0 < by_weight(key, values, w).max() < np.inf:
        at = np.abs(np.log(w[finite] / row["w_mat"])).argmin()
        values[column] = float((array / by_weight(key, values | {column: 1.0}, w))[finite][at])
    elif column in ("h", "gamma"):
        values[column] = values[column] or 1.0
    if values[column] or column in ("ks", "z0"):
        row[column] = values[column]


def _without_defaults(row: dict[str, Any]) -> dict[str, Any]:
    """Sizes that mizer derived go on following the sizes that they came from."""
    derived = {
        "w_mat25": row["w_mat"] / 3**0.1,
        "w_repro_max": row["w_inf"],
        "w_max": 1.5 * row["w_inf"],
    }
    return {
        key: value
        for key, value in row.items()
        if key not in derived or not math.isclose(value, derived[key], rel_tol=1e-14)
    }
