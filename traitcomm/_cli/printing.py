"""Results on stdout, progress on stderr. Users' text is never read as markup."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

_QUIET_SECONDS = 0.5
_LOG_SECONDS = 10.0


def print_text(text: str = "") -> None:
    print(printable(text))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns that are never cut to the terminal's width; the first is set left."""
    lines = [[printable(cell_text(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for first, *others in lines:
        cells = (cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True))
        print("  ".join((first.ljust(widths[0]), *cells)).rstrip())


def print_json(value: Any) -> None:
    """Standard JSON: arrays become lists, and what is not a finite number becomes null."""
    print(json.dumps(_jsonable(value), indent=2, allow_nan=False))


def cell_text(value: object) -> str:
    value = _jsonable(value)
    if value is None:
        return "-"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def printable(text: str) -> str:
    """Text without control characters, which a terminal would act on."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float], None]]:
    """Give `report(done, total)`. Short jobs show nothing; logs get a line now and then."""
    started = time.monotonic()
    due = started + _QUIET_SECONDS
    first_done: float | None = None
    update: Callable[[float, float], None] | None = None

    def report(done: float, total: float) -> None:
        nonlocal due, first_done, update
        now = time.monotonic()
        first_done = done if first_done is None else first_done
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


def _jsonable(value: Any) -> Any:
    if hasattr(value, "dims"):
        value = value.values
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
