"""The files that a command reads and will write, noted so that no output destroys an input.

Inputs turn up deep inside a scenario (what it extends, its tables, its start), so the readers
note them here. A result may replace one of its own kind, as when a run is continued.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from traitcomm._errors import InputError


@dataclass
class Ledger:
    """The kind of result in each file; None for an input that is no result."""

    usual_kind: str | None
    inputs: dict[Path, str | None] = field(default_factory=dict)
    outputs: dict[Path, str | None] = field(default_factory=dict)

    def check(self, path: Path) -> None:
        file = path.resolve()
        same_kind = self.inputs.get(file) and self.inputs[file] == self.outputs.get(file)
        if file in self.inputs and file in self.outputs and not same_kind:
            raise InputError(
                f"{path}: is an input of this command, and its output would replace it. "
                "Give the output another name."
            )


_current: ContextVar[Ledger | None] = ContextVar("ledger", default=None)


@contextmanager
def keeping_ledger(usual_kind: str | None = None) -> Iterator[Ledger]:
    """Note files inside this block. Outputs are results of `usual_kind` unless they say more."""
    ledger = Ledger(usual_kind)
    token = _current.set(ledger)
    try:
        yield ledger
    finally:
        _current.reset(token)


def note_input(path: Path, kind: str | None = None) -> None:
    if ledger := _current.get():
        ledger.inputs[path.resolve()] = kind
        ledger.check(path)


def note_output(path: Path, kind: str | None = None) -> None:
    if ledger := _current.get():
        ledger.outputs[path.resolve()] = kind or ledger.usual_kind
        ledger.check(path)
