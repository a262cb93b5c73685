"""Users' observations, laid over the plots of stocks."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from traitcomm._errors import InputError, warn
from traitcomm.plots._style import CATEGORY_COLOURS
from traitcomm.population._stock.points import AGAINST, KINDS, points_of, read_points

KIND_COLOURS = dict(zip(KINDS, CATEGORY_COLOURS, strict=False))


def draw_points(ax: Axes, result: xr.Dataset, name: str, observed: Any) -> None:
    """Column `name` of the table `observed`, or else of the one that the result carries."""
    points = points_of(result) if observed is None else read_points(observed)
    across = AGAINST.get(name, "w_inf")
    if name not in points or across not in points:
        if observed is not None:
            raise InputError(f"observed: this plot needs the columns {across} and {name}.")
        return
    x, y = (np.array(points[column], dtype=float) for column in (across, name))
    kinds = np.array(points.get("kind", [""] * x.size))
    for kind, marker in zip(("", *KINDS), "oo^", strict=True):
        if (own := (kinds == kind) & np.isfinite(x + y)).any():
            colour = KIND_COLOURS.get(kind, "black") if result["kind"].ndim else "black"
            label = f"Observed {kind}".strip()
            ax.plot(x[own], y[own], marker, color=colour, mfc="none", ms=5, label=label, gid=name)


def warn_of_undrawn(figure: Figure, result: xr.Dataset) -> Figure:
    drawn = {line.get_gid() for ax in figure.axes for line in ax.lines}
    if left := [name for name in points_of(result) if name in AGAINST and name not in drawn]:
        warn(f"This figure has no panel for the observed {', '.join(left)}.")
    return figure
