"""Results on stdout, progress on stderr. Users' text is never read as markup."""

import json
import math
import sys
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from traitcomm._display import Table, cell_text, is_numeric, jsonable, printable

_QUIET_SECONDS = 0.5
_LOG_SECONDS = 10.0


def print_text(text: str = "") -> None:
    print(printable(text))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns that are never cut to the terminal's width. Numbers are set right."""
    cells = [[printable(cell_text(cell)).replace("\n", " ") for cell in row] for row in rows]
    columns: list[list[str]] = []
    for title, *texts in zip(map(printable, header), *cells, strict=True):
        width = max(map(_width, (title, *texts)))
        justify = str.rjust if columns and is_numeric(texts) else str.ljust
        lines = (title, "-" * width, *texts)
        columns.append([justify(text, width + len(text) - _width(text)) for text in lines])
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())


def _width(text: str) -> int:
    """On a terminal, where an East Asian letter takes two places and a combining mark none."""
    if text.isascii():
        return len(text)
    spacing = (letter for letter in text if not unicodedata.combining(letter))
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in spacing)


def print_tables(tables: Iterable[Table], title: str = "") -> None:
    """Tables under their captions, a blank line apart."""
    if title:
        print_text(title)
    for number, (caption, header, rows) in enumerate(tables):
        print_text(f"\n{caption}" if title or number else caption)
        print_table(header, rows)


def print_json(value: Any) -> None:
    """Standard JSON: arrays become lists, and what is not a finite number becomes null."""
    print(json.dumps(jsonable(value), indent=2, allow_nan=False))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float], None]]:
    """Give `report(done, total)`. Short jobs show nothing; logs get a line now and then."""
    started = due = first_done = math.nan
    update: Callable[[float, float], None] | None = None

    def report(done: float, total: float) -> None:
        nonlocal started, due, first_done, update
        now = time.monotonic()
        if math.isnan(started):
            # Only now, since loading and compiling say nothing of the pace.
            started, due, first_done = now, now + _QUIET_SECONDS, done
        if now < due or (update is None and done >= total):
            return
        if sys.stderr.isatty():
            update = update or _start_bar(label, stack)
            update(done, total)
        elif done > first_done:
            left = (now - started) * (total - done) / (done - first_done)
            print(f"{label}: {done / total:.0%}, about {left:.0f} s left", file=sys.stderr)
            due = now + _LOG_SECONDS

    with ExitStack() as stack:
        yield report


def _start_bar(label: str, stack: ExitStack) -> Callable[[float, float], None]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
    task = bar.add_task(escape(label))
    return lambda done, total: bar.update(task, completed=done, total=total)


def print_aside(message: str) -> None:
    print(printable(message), file=sys.stderr)
