"""Which variables of a file are its time, latitude, longitude and depth, and their values."""

import re
from typing import Any

import cftime
import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._files.dates import decimal_years

_NAMES = {
    "time": ("time", "year", "years"),
    "lat": ("lat", "latitude", "nav_lat", "tlat", "geolat"),
    "lon": ("lon", "longitude", "nav_lon", "tlong", "geolon"),
    "depth": ("depth", "lev", "level", "olevel", "deptht", "z", "z_t"),
}
_UNITS = {"time": r"\w+ since .*", "lat": r"degrees?_?n(orth)?", "lon": r"degrees?_?e(ast)?"}
_METRES = {
    **dict.fromkeys(("", "m", "meter", "metre"), 1.0),
    **dict.fromkeys(("cm", "centimeter", "centimetre"), 0.01),
    **dict.fromkeys(("km", "kilometer", "kilometre"), 1000.0),
}


def attribute(variable: Any, name: str) -> str:
    return str(variable.getncattr(name)).strip() if name in variable.ncattrs() else ""


def numbers(variable: Any) -> FloatArray:
    return np.ma.filled(np.ma.asarray(variable[...]).astype(float), np.nan)


def role(variable: Any) -> str | None:
    """One of time, lat, lon and depth, if the variable is such a coordinate."""
    for name, pattern in _UNITS.items():
        if re.fullmatch(pattern, attribute(variable, "units").lower()):
            return name
    if attribute(variable, "axis") == "Z" or attribute(variable, "positive"):
        return "depth" if variable.ndim < 2 else None
    called = {variable.name.lower(), attribute(variable, "standard_name")}
    return next((name for name, spellings in _NAMES.items() if called & set(spellings)), None)


def axes_of(variable: Any) -> dict[str, Any]:
    """The variable's coordinates by role. Those that it names itself come first."""
    others, own = variable.group().variables, set(variable.dimensions)
    found: dict[str, Any] = {}
    for name in (*attribute(variable, "coordinates").split(), *variable.dimensions, *others):
        other = others.get(name)
        if other is None or other is variable or not own >= set(other.dimensions):
            continue
        if (its := role(other)) and (other.ndim or its != "time"):
            found.setdefault(its, other)
    return found


def bounds_of(axis: Any) -> FloatArray | None:
    """The two ends of each cell, if the file gives them."""
    bounds = axis.group().variables.get(attribute(axis, "bounds"))
    return None if bounds is None or bounds.shape != (axis.size, 2) else numbers(bounds)


def cell_ends(axis: Any) -> FloatArray:
    """(cell, 2), in rising order. Without bounds, cells meet halfway."""
    if (bounds := bounds_of(axis)) is not None:
        return np.sort(bounds)
    centres = numbers(axis).ravel()
    if role(axis) == "lon":
        centres = np.unwrap(centres, period=360)
    if centres.size == 1:
        return centres[:, None] + np.array([-0.5, 0.5])
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    edges = (padded[1:] + padded[:-1]) / 2
    return np.sort(np.column_stack((edges[:-1], edges[1:])))


def metres_down(axis: Any) -> float:
    """The factor that makes this axis a depth in metres."""
    units = attribute(axis, "units")
    if (metres := _METRES.get(units.lower().removesuffix("s"))) is None:
        raise ValueError(f'its depths, "{axis.name}", are in "{units}", which is no length')
    return -metres if numbers(axis).max() <= 0 else metres


def years_of(axis: Any) -> FloatArray:
    """When the period of each entry starts, in the axis's own calendar."""
    bounds, units = bounds_of(axis), attribute(axis, "units")
    times = numbers(axis) if bounds is None else bounds.min(axis=1)
    if not np.isfinite(times).all():
        raise ValueError(f'its times, "{axis.name}", have missing values')
    if units.lower() in ("year", "years", "yr") or (not units and "year" in axis.name.lower()):
        return times
    # cftime refuses months and years, which have no fixed length.
    if counted := re.match(r"(month|year)s? since (-?\d+)(?:-(\d+))?", units.lower()):
        whole = np.floor(times + 1e-6)
        months = times if np.unique(whole).size < times.size else whole
        months = months * (12 if counted[1] == "year" else 1) + int(counted[3] or 1) - 1
        return int(counted[2]) + months // 12 + months % 12 / 12
    calendar = attribute(axis, "calendar").lower() or "standard"
    try:
        dates = cftime.num2date(times, units, calendar)
    except (ValueError, OverflowError) as error:
        raise ValueError(
            f'its times, "{axis.name}", in "{units}" on the calendar "{calendar}", are no dates '
            f"({error})"
        ) from None
    return np.array(decimal_years(dates.tolist(), are_starts=bounds is not None))
