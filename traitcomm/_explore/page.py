"""One browser tab: its sliders, its state and its baseline.

Solving is done on another thread. Moves that come meanwhile are gathered into one, and stability
and the tables wait until the sliders rest.
"""

import functools
import logging
import secrets
from collections.abc import Callable
from concurrent.futures import Executor, Future
from pathlib import PurePath
from typing import Any

from bokeh.document import Document
from bokeh.models import Button, Column, Row, Select, Spacer, TextInput

from traitcomm._errors import TraitcommError
from traitcomm._explore import downloads, texts
from traitcomm._explore.controls import Control, added_control, species_controls, standard_controls
from traitcomm._explore.panels import LAYOUTS, Panel, literal
from traitcomm._explore.state import State
from traitcomm._explore.widgets import Dial, own_file, text_block
from traitcomm._report.page import element
from traitcomm._results.reopen import group_labels, has_species

_REST_MS = 250
_WIDE: dict[str, Any] = {"sizing_mode": "stretch_width"}


class _OutdatedError(Exception):
    """Ends the check of a state that the sliders have left."""


class Page:
    def __init__(self, document: Document, first: State, solver: Executor) -> None:
        self.name = secrets.token_urlsafe()  # in the addresses of its downloads
        self.state = self._baseline = self._first = first
        self._document, self._solver = document, solver
        self._moves: dict[Control, float] = {}
        self._solving: Future[State] | None = None
        self._error = ""
        result, scenario = first.result, first.scenario
        names = group_labels(result) if has_species(result) else []
        self._species = names[result.w_inf.values.argmax()] if names else None
        self._panels = {name: Panel(name, names) for name in LAYOUTS}
        self._texts = {
            name: text_block(name) for name in ("headline", "status", "key", "command", "numbers")
        }
        self._dials: dict[str, list[Dial]] = {}
        self._columns = {name: Column(**_WIDE) for name in ("standard", "added", "species")}
        self._set_dials("standard", standard_controls(scenario))
        self._set_dials("added", list(first.start.added))
        self._title = str(result.attrs.get("title") or PurePath(scenario.name).name)
        document.title = f"{self._title} · traitcomm"
        document.template = own_file("page.html")
        plots = [panel.plot for panel in self._panels.values()]
        for root in (self._sidebar(names), *plots, *self._texts.values()):
            document.add_root(root)
        self._choose(self._species)
        self._check(first)

    def _sidebar(self, names: list[str]) -> Column:
        pin, reset = (
            Button(label="Pin as baseline", name="pin"),
            Button(label="Reset", name="reset"),
        )
        pin.on_click(self._pin)
        reset.on_click(self._reset)
        self._adder = TextInput(
            name="add", title="Add a slider", placeholder="KEY, or KEY=LOW:HIGH", **_WIDE
        )
        self._adder.on_change("value", lambda attr, old, new: self._add(new))
        links = " ".join(
            f'<a href="/download/{self.name}.{suffix}" download>{label}</a>'
            for label, suffix in downloads.SUFFIXES.items()
        )
        parts: list[Any] = [
            text_block("title", element("h1", self._title)),
            Row(children=[pin, reset]),
            text_block("downloads", f"Download: {links}"),
            self._columns["standard"],
            self._columns["added"],
            self._adder,
        ]
        if names:
            options: Any = names
            chooser = Select(
                name="species", title="Species", options=options, value=self._species, **_WIDE
            )
            chooser.on_change("value", lambda attr, old, new: self._choose(new))
            parts += [chooser, self._columns["species"]]
        return Column(name="sidebar", children=parts, **_WIDE)

    def _set_dials(self, column: str, controls: list[Control]) -> None:
        self._dials[column] = dials = [Dial(control, self._move) for control in controls]
        self._columns[column].children = [dial.row for dial in dials] or [Spacer()]

    def _choose(self, species: str | None) -> None:
        self._species = species
        self._set_dials("species", species_controls(self._first.scenario, species))
        title: Any = self._panels["diet"].plot.title
        title.text = literal(f"Diet shares of {species or 'all fish'}")
        self._set_baseline(self._baseline)

    def _add(self, text: str) -> None:
        if not text.strip():
            return
        try:
            added = added_control(self.state.scenario, text)
        except TraitcommError as error:
            self._error = str(error)
        else:
            kept = (x.control for x in self._dials["added"] if x.control.label != added.label)
            self._set_dials("added", [*kept, added])
            self._error = self._adder.value = ""
        self._show()

    def _pin(self) -> None:
        self._set_baseline(state := self.state)
        self._submit(state.check, lambda _: self._show_status())

    def _set_baseline(self, state: State) -> None:
        self._baseline = state
        for panel in self._panels.values():
            panel.pin(state, self._species)
        self._show()

    def _reset(self) -> None:
        self._moves, self._solving, self._error, self.state = {}, None, "", self._first
        self._set_baseline(self._first)
        self._check(self._first)

    def _move(self, control: Control, value: float) -> None:
        self._moves[control] = value
        if self._solving is None:
            self._solve()

    def _solve(self) -> None:
        moves, self._moves = self._moves, {}
        self._solving = self._submit(functools.partial(self.state.moved, moves), self._solved)
        # A model that answers at once should not flicker.
        self._document.add_timeout_callback(functools.partial(self._say_busy, self._solving), 700)

    def _say_busy(self, solving: Future[State]) -> None:
        if solving is self._solving:
            self._texts["status"].text = element("span", "Solving…", "quiet")

    def _solved(self, solving: Future[State]) -> None:
        if solving is not self._solving:
            return
        self._solving, self._error = None, ""
        if (error := solving.exception()) is None:
            self.state = solving.result()
        elif isinstance(error, TraitcommError):
            self._error = str(error)
        else:
            logging.getLogger(__name__).error("A value could not be solved.", exc_info=error)
            self._error = f"{type(error).__name__}: {error}."
        # Before the next solve, which would take turns with this for the interpreter.
        self._show_picture()
        if self._moves:
            self._solve()
        else:
            self._document.add_timeout_callback(functools.partial(self._rest, self.state), _REST_MS)

    def _rest(self, state: State) -> None:
        if state is self.state and self._solving is None:
            self._show_numbers()
            self._check(state)

    def _check(self, state: State) -> None:
        def stop_if_outdated(done: float, total: float) -> None:
            if state is not self.state or self._solving is not None:
                raise _OutdatedError

        def checked(checking: Future[None]) -> None:
            if not isinstance(checking.exception(), _OutdatedError):
                checking.result()
                self._show_status()

        if state.caveats is None and self._solving is None:
            self._submit(lambda: state.check(stop_if_outdated), checked)

    def _submit(self, job: Callable[[], Any], then: Callable[[Future], None]) -> Future:
        def hand_back(done: Future) -> None:
            if self._document.session_context is not None and not done.cancelled():
                self._document.add_next_tick_callback(lambda: then(done))

        future = self._solver.submit(job)
        future.add_done_callback(hand_back)
        return future

    def _show(self) -> None:
        self._show_picture()
        self._show_numbers()

    def _show_numbers(self) -> None:
        self._texts["numbers"].text = texts.numbers(self.state, self._baseline)

    def _show_picture(self) -> None:
        state, blocks = self.state, self._texts
        for panel in self._panels.values():
            panel.show(state, self._species)
        for dial in (dial for dials in self._dials.values() for dial in dials):
            if dial.control not in self._moves:
                dial.show(dial.control.read(state.scenario))
        self._show_status()
        blocks["key"].text = texts.key(state)
        blocks["headline"].text = texts.headline(state, self._baseline)
        blocks["command"].text = element("code", downloads.command(state))

    def _show_status(self) -> None:
        self._texts["status"].text = texts.status(self.state, self._baseline, self._error)
