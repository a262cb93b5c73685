"""Labels, logarithmic axes and legends."""

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator
from numpy.typing import ArrayLike

from traitcomm._arrays import FloatArray

WEIGHT_LABEL = "Body weight $w$ (g)"
W_INF_LABEL = "Asymptotic weight $W_\\infty$ (g)"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_POWER = re.compile(r"(?<=[a-z])(?<!lambda)-?\d+")  # In g^(lambda-1), the minus subtracts.
_SMALLEST_DRAWN = 1e-290


def with_units(label: str, units: str) -> str:
    """A label with UDUNITS spelling set as in print: `g m-3` becomes g m⁻³."""
    if units == "1":
        return label
    printed = _POWER.sub(lambda power: power[0].translate(_SUPERSCRIPTS), units)
    return f"{label} ({printed.replace('degC', '°C')})"


def positive(values: ArrayLike) -> FloatArray:
    """Values for a logarithmic axis, with a gap wherever it could not show them."""
    array = np.asarray(values, dtype=float)
    return np.where((array > _SMALLEST_DRAWN) & np.isfinite(array), array, np.nan)


def log_y_axis(ax: Axes, values: ArrayLike, decades: float, headroom: float = 1.0) -> None:
    """Show `values` down to `decades` below the largest. `headroom` makes room for a legend."""
    shown = positive(values).ravel()
    shown = shown[~np.isnan(shown)]
    if not shown.size:
        ax.set(ylim=(0, 1), yticks=[0])
        add_note(ax, "Zero throughout")
        return
    top = float(shown.max())
    bottom = max(float(shown.min()), top / 10**decades)
    margin = max((top / bottom) ** 0.05, 1.15)
    low, high = bottom / margin, top * margin * headroom
    ax.set(ylim=(low, high), yscale="log")
    if high / low < 1000:
        steps = (1, 2, 5) if high / low > 4 else (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
        _more_labels(ax.yaxis, steps)
    _quiet_minor_ticks(ax.yaxis, high / low)


def log_x_axis(ax: Axes, weights: FloatArray, label: str, margin: float = 1.0) -> None:
    """Span `weights` and a factor `margin` beyond, but at least enough to read a scale from."""
    low, high = float(weights.min()) / margin, float(weights.max()) * margin
    if high / low < 20:
        low, high = np.sqrt(low * high) * np.array([0.09, 11])
    ax.set(xlim=(low, high), xscale="log", xlabel=label)
    if high / low < 100:
        _more_labels(ax.xaxis, (1, 3))
    _quiet_minor_ticks(ax.xaxis, high / low)


def add_legend(ax: Axes, **options: Any) -> None:
    """A light legend of whatever has a label, if anything has."""
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**{"frameon": False, "fontsize": "small", "columnspacing": 1.2} | options)


def mark_lost(ax: Axes, lost: list[tuple[FloatArray, Any]], label: str) -> None:
    """A row of triangles along the floor for each (places, colour)."""
    lost = [(x, colour) for x, colour in lost if x.size]
    style: dict[str, Any] = {"markersize": 5, "transform": ax.get_xaxis_transform()}
    for row, (x, colour) in enumerate(lost):
        level = np.full(x.size, 0.015 + row * min(0.025, 0.15 / len(lost)))
        ax.plot(x, level, "v", color=colour, scaley=False, **style)
    if lost:
        ax.plot([], [], "v", color="0.4", markersize=5, label=label)


def add_note(ax: Axes, text: str) -> None:
    """Say why a panel is empty."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color="0.4")


def _more_labels(axis: Axis, steps: tuple[float, ...]) -> None:
    """For a span with too few powers of ten to read a scale from."""
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(_short_number))


def _quiet_minor_ticks(axis: Axis, span: float) -> None:
    axis.set_minor_formatter(NullFormatter())
    if span > 1e4:  # They would be clutter, and take most of the time to draw.
        axis.set_minor_locator(NullLocator())


def _short_number(value: float, _: object) -> str:
    if 0.99e-5 <= value < 1e6:
        return np.format_float_positional(value, precision=3, fractional=False, trim="-")
    mantissa, power = f"{value:.1e}".split("e")
    return f"${float(mantissa):g}\\times10^{{{int(power)}}}$"
