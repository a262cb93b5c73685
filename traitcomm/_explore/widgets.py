"""A slider with a box for an exact value, and a block of text."""

import math
from collections.abc import Callable
from importlib import resources
from typing import Any

from bokeh.models import Div, InlineStyleSheet, Row, Slider, TextInput

from traitcomm._explore.controls import Control
from traitcomm._explore.panels import literal

_STEPS = 200


def own_file(name: str) -> str:
    return resources.files("traitcomm._explore").joinpath(name).read_text("utf-8")


def text_block(name: str, text: str = "") -> Div:
    style = InlineStyleSheet(css=own_file("text.css"))
    return Div(
        name=name, text=text, disable_math=True, sizing_mode="stretch_width", stylesheets=[style]
    )


class Dial:
    """Calls `on_move` with what the user sets, which is NaN for text that is no number."""

    def __init__(self, control: Control, on_move: Callable[[Control, float], None]) -> None:
        self.control, self._on_move, self._is_showing = control, on_move, False
        low, high = map(self._position, control.span[:2])
        is_counting = control.span.is_whole and not control.span.is_log
        # A round step gives round values.
        step = 1 if is_counting else 10 ** math.floor(math.log10((high - low) / _STEPS * 2))
        self._slider = Slider(
            name=f"slider {control.label}",
            title=literal(control.label),
            start=low,
            end=high,
            value=low,
            step=step,
            show_value=False,
            sizing_mode="stretch_width",
            margin=(3, 10, 3, 5),
            stylesheets=[":host { min-width: 0 } .bk-slider-title { white-space: normal }"],
        )
        self._box = TextInput(
            name=f"box {control.label}",
            width=108,  # or the exponent of 1.23456e+10 is hidden
            align="end",
            margin=(0, 2),
            stylesheets=[".bk-input { padding: 0 4px; min-height: 24px }"],
        )
        self._slider.on_change("value", self._slid)
        self._box.on_change("value", self._typed)
        self.row = Row(children=[self._slider, self._box], sizing_mode="stretch_width")

    def show(self, value: float | None) -> None:
        self._is_showing = True
        self._box.value = "" if value is None else f"{value:.6g}"
        # The slider that is being dragged is left alone.
        if value is None or not math.isclose(value, self._value(self._slider.value)):
            low, high = self.control.span[:2]
            self._slider.value = self._position(min(max(value or 0, low), high))
        self._is_showing = False

    def _position(self, value: float) -> float:
        return math.log10(value) if self.control.span.is_log else value

    def _value(self, position: float) -> float:
        span = self.control.span
        value = float(f"{10**position:.3g}" if span.is_log else f"{position:.6g}")
        return round(value) if span.is_whole else value

    def _slid(self, attr: str, old: Any, new: float) -> None:
        if not self._is_showing:
            self._on_move(self.control, float(self._value(new)))

    def _typed(self, attr: str, old: Any, new: str) -> None:
        if self._is_showing:
            return
        try:
            value = float(new)
        except ValueError:
            value = math.nan
        self._on_move(self.control, value)
