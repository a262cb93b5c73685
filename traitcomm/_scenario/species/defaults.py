"""One species' full parameters from those given: mizer's defaults, and what must hold between."""

import math
from collections.abc import Mapping
from typing import Any

from traitcomm._biology.kernels import listed
from traitcomm._errors import warn
from traitcomm._scenario.species.columns import (
    BIOLOGY,
    KERNELS,
    SIZES,
    STOCK_RECRUITMENT,
    UNLIMITED,
)
from traitcomm._scenario.species.rows import Row
from traitcomm._scenario.strict import BadKey

_DEFAULTS = {name: column.default for name, column in BIOLOGY.items() if column.default is not None}
_EGG = 0.001  # g
_H_WITHOUT_GROWTH_DATA = 30.0
_LENGTH_MISMATCH = 0.1
_RISING = (
    ("w_min", "w_mat"),
    ("w_mat", "w_inf"),
    ("w_mat", "w_max"),
    ("w_mat", "w_repro_max"),
    ("w_mat25", "w_mat"),
)


def with_defaults(name: str, given: Row, n: float, resource_exponent: float) -> dict[str, Any]:
    """All but `gamma`, which needs the grid. `n` is the food web's own, for the default z0."""
    own: dict[str, Any] = _DEFAULTS | given
    try:
        _complete_sizes(name, given, own)
        _check_choices(name, given, own)
        own.setdefault("q", resource_exponent - 2 + own["n"])
        own.setdefault("d", own["n"] - 1)
        own.setdefault("z0exp", n - 1)
        own.setdefault("z0", own["z0pre"] * own["w_inf"] ** own["z0exp"])
        _complete_growth(name, given, own)
    except (OverflowError, ZeroDivisionError):
        cause = "its values are too large or small to compute with. Check their units"
        raise BadKey(("species", name), f"{given.line}: {cause}".removeprefix(": ")) from None
    for column in ("R_max", "h"):
        if own[column] >= UNLIMITED:
            own[column] = math.inf
    return own


def require_rising(
    row: Row, path: tuple[str, ...], values: Mapping[str, Any], low: str, high: str
) -> None:
    """Blame whichever of the two was changed, or else was given."""
    if values[low] < values[high]:
        return
    spellings = [key for name in (low, high) for key in (name, "l" + name[1:]) if key in row]
    blamed = min(spellings, key=lambda key: row.places.get(key) != "", default=low)
    raise row.error(
        path, blamed, f"{low} = {values[low]:g} must be below {high} = {values[high]:g}"
    )


def _complete_sizes(name: str, given: Row, own: dict[str, Any]) -> None:
    path = ("species", name)
    for size in SIZES:
        if f"l_{size}" in given:
            weight = own["a"] * given[f"l_{size}"] ** own["b"]
            kept = own.setdefault(f"w_{size}", weight)
            by_keys = given.places.get(f"w_{size}") == given.places.get(f"l_{size}") == ""
            if abs(kept / weight - 1) > _LENGTH_MISMATCH and not by_keys:
                cause = f"amounts to {weight:.4g} g, but w_{size} = {kept:g} is used"
                topic = f"{name}: l_{size}"
                warn(f"{topic}: {given.error(path, f'l_{size}', cause)}.", topic)
    largest = own.get("w_inf") or own.get("w_repro_max") or own.get("w_max")
    if not largest:
        raise given.error(path, "w_inf", "is required, or else w_max, l_inf or l_max")
    own["w_inf"] = largest
    own.setdefault("w_max", 1.5 * largest)
    own.setdefault("w_repro_max", largest)
    own.setdefault("w_mat", largest / 4)
    own.setdefault("w_mat25", own["w_mat"] / 3**0.1)
    own.setdefault("w_min", _EGG)
    for low, high in _RISING:
        require_rising(given, path, own, low, high)


def _check_choices(name: str, given: Row, own: dict[str, Any]) -> None:
    path = ("species", name)
    for choice, needs in (("pred_kernel_type", KERNELS), ("stock_recruitment", STOCK_RECRUITMENT)):
        for column in needs[own[choice]]:
            if column not in own:
                raise given.error(path, column, f'is required where {choice} is "{own[choice]}"')
    if own["pred_kernel_type"] == "box":
        require_rising(given, path, own, "ppmr_min", "ppmr_max")
    if own["pred_kernel_type"] == "gaussian_mixture":
        shares = listed(own["kernel_p"])
        for column in ("kernel_mean", "kernel_sd"):
            if listed(own[column]).size != shares.size:
                raise given.error(path, column, f"needs {shares.size} numbers, as kernel_p has")
        if not shares.any():
            raise given.error(path, "kernel_p", "needs a share above 0")
    for column in ("gamma", "ks"):
        if own.get("h", 0) >= UNLIMITED and column not in own:
            raise given.error(path, column, "is required where h is infinite")
    if own["m"] < own["n"]:
        raise given.error(path, "m", f"must be at least n = {own['n']:g}")


def _complete_growth(name: str, given: Row, own: dict[str, Any]) -> None:
    path, n = ("species", name), own["n"]
    if "age_mat" not in own and "k_vb" in own:
        grown = (own["w_mat"] / own["w_inf"]) ** (1 / own["b"])
        age = own["t0"] - math.log1p(-min(grown, 1 - 1e-16)) / own["k_vb"]
        if age > 0:
            own["age_mat"] = age
        elif "h" not in own:
            raise given.error(path, "t0", f"with k_vb, it gives maturity at age {age:.3g}")
    if "h" not in own and "age_mat" in own:
        require_rising(given, path, own, "fc", "f0")
        if own["alpha"] == 0:
            raise given.error(path, "alpha", "must be above 0, or else h must be given")
        gain = (own["w_mat"] ** (1 - n) - own["w_min"] ** (1 - n)) / (1 - n)
        own["h"] = gain / (own["age_mat"] * own["alpha"] * (own["f0"] - own["fc"]))
    own.setdefault("h", _H_WITHOUT_GROWTH_DATA)
    own.setdefault("ks", own["fc"] * own["alpha"] * own["h"] * own["w_mat"] ** (n - own["p"]))
