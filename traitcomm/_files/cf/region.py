"""The weight of each cell of a variable in its mean at a point, or over a box."""

from typing import Any

import numpy as np

from traitcomm._arrays import FloatArray
from traitcomm._errors import warn
from traitcomm._files.cf.axes import attribute, cell_ends, metres_down, numbers

Extent = float | tuple[float, float]
# By the dimensions that they span. A cell's weight is the product of them all.
Weights = dict[tuple[str, ...], FloatArray]

_SLACK = 1e-4  # degrees: coordinates are often stored in single precision
_JUMP = 3  # between the steps on either side of a cell, where one leads off the grid


def cell_weights(
    variable: Any, axes: dict[str, Any], place: dict[str, Extent], where: str
) -> Weights:
    """`place` holds any of lat, lon and depth."""
    for name in ("lat", "lon", "depth"):
        if name in place and name not in axes:
            raise ValueError(f"has no {name} to choose from")
        if name not in place and name in axes and axes[name].size > 1:
            values = numbers(axes[name]) * (metres_down(axes[name]) if name == "depth" else 1)
            raise ValueError(
                f"has {name} from {np.nanmin(values):g} to {np.nanmax(values):g}. Choose one, or "
                f"average as in {name} = [low, high]"
            )
    if isinstance(lon := place.get("lon"), tuple) and 0 < lon[0] - lon[1] < 90:
        warn(
            f"{where}: lon = [{lon[0]:g}, {lon[1]:g}] runs {_degrees_east(lon):g}° east, round "
            "most of the world. Is the west end first?"
        )
    weights: Weights = {}
    if {"lat", "lon"} <= set(place) and set(axes["lat"].dimensions) & set(axes["lon"].dimensions):
        weights[axes["lat"].dimensions] = _on_curved_grid(variable, axes, place)
        place = {name: extent for name, extent in place.items() if name == "depth"}
    for name, extent in place.items():
        along = _along(name, axes[name], extent, where)
        if axes[name].ndim:
            weights[axes[name].dimensions] = along
    return weights


def _along(name: str, axis: Any, extent: Extent, where: str) -> FloatArray:
    centres, ends = numbers(axis).ravel(), cell_ends(axis)
    if name == "depth":
        centres, ends = centres * metres_down(axis), np.sort(ends * metres_down(axis)).clip(min=0)
    widths = ends[:, 1] - ends[:, 0]
    if name == "lon":
        widths = np.where((widths > 180) & (widths < 360), 360 - widths, widths)
    span = f"its {name} runs from {centres.min():g} to {centres.max():g}"
    if not isinstance(extent, tuple):
        apart = np.abs(_east_of(centres, extent - 180) - 180 if name == "lon" else centres - extent)
        nearest = apart.argmin()
        if apart[nearest] > widths[nearest] and not (name == "depth" and extent == 0):
            raise ValueError(f"has no cell near {name} = {extent:g}: {span}")
        return 1.0 * (np.arange(centres.size) == nearest)
    low, high = extent
    if name == "depth":
        widths = (np.minimum(ends[:, 1], high) - np.maximum(ends[:, 0], low)).clip(min=0)
    else:
        widths = widths * _inside(name, centres, extent)
    if not widths.any():
        raise ValueError(f"has no cell within {name} = [{low:g}, {high:g}]: {span}")
    wanted = _degrees_east(extent) if name == "lon" else high - low
    if widths.sum() + 2 * widths.max() < wanted:
        warn(f"{where}: covers only part of {name} = [{low:g}, {high:g}]: {span}.")
    if name == "lat":
        return np.diff(np.sin(np.radians(ends.clip(-90, 90))))[:, 0] * (widths > 0)
    return widths


def _on_curved_grid(variable: Any, axes: dict[str, Any], place: dict[str, Extent]) -> FloatArray:
    """Where each cell has a latitude and longitude of its own."""
    lat, lon, at_lat, at_lon = (
        numbers(axes["lat"]),
        numbers(axes["lon"]),
        place["lat"],
        place["lon"],
    )
    if axes["lat"].dimensions != axes["lon"].dimensions:
        raise ValueError("its latitudes and longitudes do not lie on the same cells")
    points = _on_sphere(lat, lon)
    if isinstance(at_lat, tuple) and isinstance(at_lon, tuple):
        inside = _inside("lat", lat, at_lat) & _inside("lon", lon, at_lon)
        if not inside.any():
            raise ValueError("has no cell within this box")
        return np.where(inside, np.nan_to_num(_areas(variable, axes["lat"], points)), 0.0)
    if isinstance(at_lat, tuple) or isinstance(at_lon, tuple):
        raise ValueError("is on a curved grid, so lat and lon must be two numbers or two ranges")
    apart = np.linalg.norm(points - _on_sphere(at_lat, at_lon), axis=-1)
    nearest = np.unravel_index(np.nanargmin(apart), lat.shape)
    others = np.linalg.norm(points - points[nearest], axis=-1)
    if apart[nearest] > 2 * others.min(where=others > 0, initial=np.inf) + np.radians(0.5):
        raise ValueError(
            f"has no cell near this point: the nearest is at lat = {lat[nearest]:g}, "
            f"lon = {lon[nearest]:g}"
        )
    chosen = np.zeros(lat.shape)
    chosen[nearest] = 1
    return chosen


def _areas(variable: Any, lat: Any, points: FloatArray) -> FloatArray:
    """The file's own, or else those spanned by the steps between neighbours."""
    name = attribute(variable, "cell_measures").partition("area:")[2].split()[:1]
    given = variable.group().variables.get(name[0]) if name else None
    if given is not None and given.dimensions == lat.dimensions:
        return numbers(given)
    if lat.ndim != 2 or min(lat.shape) < 2:
        raise ValueError("gives no areas of its cells (cell_measures) to average by")
    return np.linalg.norm(np.cross(_steps(points, 0), _steps(points, 1)), axis=-1)


def _steps(points: FloatArray, axis: int) -> FloatArray:
    """Across each cell. Ocean models leave the coordinates of land missing, or fill them with 0."""
    edge = np.full_like(points.take([0], axis), np.nan)
    before, after = np.diff(points, 1, axis, prepend=edge), np.diff(points, 1, axis, append=edge)
    back, on = (
        np.nan_to_num(np.linalg.norm(step, axis=-1, keepdims=True), nan=np.inf)
        for step in (before, after)
    )
    return np.select([on > _JUMP * back, back > _JUMP * on], [before, after], (before + after) / 2)


def _inside(name: str, values: FloatArray, extent: tuple[float, float]) -> Any:
    if name == "lon":
        return _east_of(values, extent[0] - _SLACK) <= _degrees_east(extent) + 2 * _SLACK
    return (values >= extent[0] - _SLACK) & (values <= extent[1] + _SLACK)


def _degrees_east(extent: tuple[float, float]) -> float:
    west, east = extent
    return 360.0 if east - west >= 360 else (east - west) % 360


def _east_of(lon: FloatArray, west: float) -> FloatArray:
    return (lon - west) % 360


def _on_sphere(lat: Any, lon: Any) -> FloatArray:
    lat, lon = np.radians(lat), np.radians(lon)
    return np.stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)), axis=-1)
