"""The six plots. They are built once; a new state replaces only their data."""

import math
import re
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker, HoverTool, Label, Range1d
from bokeh.plotting import figure
from matplotlib.ticker import MaxNLocator

from traitcomm._arrays import FloatArray
from traitcomm._display import printable
from traitcomm._explore import drawings
from traitcomm._explore.drawings import Drawing, Line, Point
from traitcomm._explore.state import State

_LONGEST_TICK, _NOTE_LETTERS = 12, 50
_BY_GROUP, _W_INF = "", "Asymptotic weight W∞ (g)"


class Layout(NamedTuple):
    draw: Callable[[State, str | None], Drawing]
    title: str
    x_label: str
    decades: int | None  # of a logarithmic y axis, at most


LAYOUTS = {
    "spectra": Layout(drawings.spectra, "Spectra: biomass per ln w (g/m³)", "Weight w (g)", 5),
    "biomass": Layout(drawings.biomass, "Biomass (g/m³)", _BY_GROUP, 6),
    "sheldon": Layout(drawings.sheldon, "Sheldon: biomass per ln W∞ (g/m³)", _W_INF, 6),
    "yield": Layout(drawings.catch_rate, "Yield (g/m³/year)", _BY_GROUP, None),
    "growth": Layout(drawings.growth, "Growth: weight (g)", "Age (year)", 7),
    "diet": Layout(drawings.diet, "Diet: share of each prey", "Predator weight (g)", None),
}


def literal(text: str) -> str:
    """Users' text for a label. Bokeh reads what follows `$$`, `\\(` or `\\[` as TeX and HTML."""
    return re.sub(r"[$\\]", "\\g<0>\u200b", printable(text))


class Panel:
    def __init__(self, name: str, species: Sequence[str]) -> None:
        self.layout = layout = LAYOUTS[name]
        self._is_named = bool(species) and layout.x_label == _BY_GROUP
        self._is_log_x = not self._is_named and name != "growth"
        self._baseline = Drawing()
        self._x, self._y = Range1d(1, 10), Range1d(1, 10)
        axes: dict[str, Any] = {
            "x_range": self._x,
            "y_range": self._y,
            "x_axis_type": "log" if self._is_log_x else "linear",
            "y_axis_type": "log" if layout.decades else "linear",
            "x_axis_label": None if self._is_named else layout.x_label or _W_INF,
        }
        frame: dict[str, Any] = {"tools": "", "toolbar_location": None, "min_border_left": 55}
        self.plot = plot = figure(
            name=name, title=layout.title, sizing_mode="stretch_both", **axes, **frame
        )
        plot.grid.visible, plot.outline_line_color = False, None
        plot.axis.axis_label_text_font_style, plot.axis.minor_tick_line_color = "normal", None
        plot.yaxis.ticker = FixedTicker()
        if self._is_named:
            plot.xaxis.ticker = FixedTicker(ticks=list(range(len(species))))
            plot.xaxis.major_label_overrides = {
                place: literal(x if len(x) <= _LONGEST_TICK else x[: _LONGEST_TICK - 1] + "…")
                for place, x in enumerate(species)
            }
            plot.xaxis.major_label_orientation = 0.6
        self._note = Label(x=8, y=8, x_units="screen", y_units="screen", text_font_size="12px")
        plot.add_layout(self._note)
        self._sources = self._add_layers()

    def _add_layers(self) -> dict[str, ColumnDataSource]:
        lines = {x: ColumnDataSource(self._lines([])) for x in ("areas", "then", "guides", "lines")}
        points = {x: ColumnDataSource(self._points([])) for x in ("pinned", "points")}
        plot = self.plot
        line: dict[str, Any] = {"line_color": "colour", "line_width": "width"}
        point: dict[str, Any] = {"marker": "marker", "line_color": "colour", "size": "size"}
        areas = plot.patches("x", "y", source=lines["areas"], fill_color="colour", line_color=None)
        plot.multi_line("x", "y", source=lines["then"], line_dash=[3, 3], alpha=0.55, **line)
        named = [plot.multi_line("x", "y", source=lines[x], **line) for x in ("guides", "lines")]
        valued = [
            plot.scatter("x", "y", source=points["pinned"], fill_color=None, **point),
            plot.scatter("x", "y", source=points["points"], fill_color="fill", **point),
        ]
        plot.add_tools(
            HoverTool(renderers=[areas, *named], tooltips="@name", line_policy="interp"),
            HoverTool(renderers=[*valued], tooltips="@name"),
        )
        return lines | points

    def pin(self, baseline: State, species: str | None) -> None:
        self._baseline = drawing = self.layout.draw(baseline, species)
        pinned = [x._replace(name=f"Baseline, {x.name}") for x in drawing.points]
        self._sources["then"].data = self._lines(drawing.lines)
        self._sources["pinned"].data = self._points(pinned, size=10)

    def show(self, state: State, species: str | None) -> None:
        drawing = self.layout.draw(state, species)
        layers = {x: self._lines(getattr(drawing, x)) for x in ("areas", "guides", "lines")}
        layers["points"] = self._points([*drawing.points, *drawing.observations])
        for name, data in layers.items():
            _replace(self._sources[name], data)
        self._note.text = literal(textwrap.fill(drawing.note, _NOTE_LETTERS))
        self._fit_axes([drawing, self._baseline])

    def _fit_axes(self, shown: list[Drawing]) -> None:
        """Limits move in steps, so that it is the data that are seen to move."""
        marks: list[Line | Point] = []
        for one in shown:
            marks += [*one.lines, *one.guides, *one.points, *one.observations]
        if not marks:
            return
        x, y = np.hstack([mark.x for mark in marks]), np.hstack([mark.y for mark in marks])
        if self._is_named:
            self._x.update(start=-0.5, end=round(x.max()) + 0.5)
        else:
            margin = 1.6 if self._is_log_x and any(one.points for one in shown) else 1.0
            self._x.update(start=x.min() / margin, end=x.max() * margin)
        y = y[y > 0] if (y > 0).any() else np.ones(1)
        if self.layout.decades:
            low, high, ticks = _log_scale(y, self.layout.decades)
        else:
            low, high, ticks = _linear_scale(y, is_share=any(one.areas for one in shown))
        self._y.update(start=low, end=high)
        self.plot.yaxis.ticker.ticks = ticks
        # Bokeh writes only powers of ten well.
        if len(ticks) < 4 or not math.isclose(ticks[-1], 10 * ticks[-2]):
            self.plot.yaxis.major_label_overrides = {tick: f"{tick:.3g}" for tick in ticks}
        else:
            self.plot.yaxis.major_label_overrides = {}

    def _drawable(self, y: Any) -> FloatArray:
        values = np.asarray(y, dtype=float)
        return np.where(values > 0, values, np.nan) if self.layout.decades else values

    def _lines(self, lines: Sequence[Line]) -> dict[str, Any]:
        return {
            "x": [line.x for line in lines],
            "y": [self._drawable(line.y) for line in lines],
            **{x: [getattr(line, x) for line in lines] for x in ("colour", "name", "width")},
        }

    def _points(self, points: Sequence[Point], size: int = 7) -> dict[str, Any]:
        return {
            "x": [float(point.x) for point in points],
            "y": self._drawable([point.y for point in points]).tolist(),
            "name": [f"{point.name}: {point.y:.4g}" for point in points],
            "size": [size if point.marker == "circle" else 11 for point in points],
            "fill": [point.colour if point.marker == "circle" else "#ffffff" for point in points],
            **{x: [getattr(point, x) for point in points] for x in ("colour", "marker")},
        }


def _replace(source: ColumnDataSource, data: dict[str, list[Any]]) -> None:
    """Send only the columns that differ, since each line in each is a message of its own."""
    old = source.data
    if len(data["x"]) != len(old["x"]):
        source.data = data
    elif new := {k: x for k, x in data.items() if not all(map(np.array_equal, x, old[k]))}:
        old.update(new)


def _log_scale(y: FloatArray, decades: int) -> tuple[float, float, list[float]]:
    top = math.ceil(2 * math.log10(y.max()) + 0.1) / 2
    low = max(min(math.floor(2 * math.log10(y.min()) - 0.1) / 2, top - 1), top - decades)
    steps, powers = (1, 3) if top - low <= 2.5 else (1,), range(int(low) - 1, int(top) + 1)
    return 10**low, 10**top, [step * 10.0**power for power in powers for step in steps]


def _linear_scale(y: FloatArray, is_share: bool) -> tuple[float, float, list[float]]:
    top = 1.0 if is_share else 2 ** (math.ceil(2 * math.log2(1.05 * y.max())) / 2)
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, top)
    return 0.0 if is_share else -0.04 * top, top, np.asarray(ticks).tolist()
