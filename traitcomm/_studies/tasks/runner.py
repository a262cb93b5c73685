"""Running the tasks that a checkpoint lacks. Threads do, since the kernels release the GIL."""

import os
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from traitcomm._errors import InputError, InputWarning
from traitcomm._files.atomic import PathLike
from traitcomm._studies.tasks.checkpoint import Checkpoint, open_checkpoint
from traitcomm._studies.tasks.cluster import TICK_SECONDS, connected, run_on_cluster
from traitcomm._studies.tasks.outcome import Tasks, attempt

MAX_WORKERS = 1024


class _Abandoned(BaseException):
    """Ends a task in the middle, and is not taken for a failure of it."""


def usable_cores() -> int:
    """Those that this process may use: under SLURM, the ones that it was given."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Runner:
    checkpoint: Checkpoint
    threads: int
    client: Any
    checked_workers: set[str] = field(default_factory=set)

    def run(self, numbers: Iterable[int], task: Tasks, report: Callable[[int], None]) -> None:
        """`task(number)` is called on this machine, and `report(finished)` a few times a second."""
        pending = [number for number in numbers if number not in self.checkpoint.finished]

        def tick() -> None:
            self.checkpoint.commit()
            report(len(self.checkpoint.finished))

        tick()
        with warnings.catch_warnings():
            # A study's checks have shown these once; every task would repeat them.
            warnings.simplefilter("ignore", InputWarning)
            if self.client is not None:
                run_on_cluster(
                    pending, task, self.checkpoint, tick, self.client, self.checked_workers
                )
            elif pending:
                self._on_threads(pending, task, tick)

    def _on_threads(self, pending: list[int], task: Tasks, tick: Callable[[], None]) -> None:
        """Each thread takes the next task and stores it. This one ticks, and hears Ctrl-C."""
        waiting, stop = deque(pending), threading.Event()

        def check_stop(*_: float) -> None:
            if stop.is_set():
                raise _Abandoned

        def work() -> None:
            with suppress(IndexError):  # none is left
                while not stop.is_set():
                    number = waiting.popleft()
                    self.checkpoint.add([attempt(number, task, check_stop)])

        with ThreadPoolExecutor(self.threads, thread_name_prefix="task") as pool:
            try:
                running = {pool.submit(work) for _ in pending[: self.threads]}
                while running:
                    ended, running = wait(running, TICK_SECONDS, FIRST_EXCEPTION)
                    for thread in ended:
                        thread.result()
                    tick()
            finally:
                stop.set()


@contextmanager
def open_runner(
    study: str,
    inputs: dict[str, Any],
    workers: int | None,
    scheduler: str | None,
    client: Any,
    checkpoint: PathLike | None,
    restart: bool,
) -> Iterator[Runner]:
    """The arguments after `inputs` are those of `sweep`, as users give them."""
    engines = {"workers": workers, "scheduler": scheduler, "client": client}
    chosen = [name for name, value in engines.items() if value is not None]
    if len(chosen) > 1:
        raise InputError(f"Give {chosen[0]} or {chosen[1]}, not both.")
    if workers is not None and not (
        isinstance(workers, int | np.integer) and 1 <= workers <= MAX_WORKERS
    ):
        raise InputError(f"workers: must be a whole number from 1 to {MAX_WORKERS}, not {workers}.")
    if not isinstance(scheduler, str | None):
        raise InputError("scheduler: must be an address; a dask Client goes in `client`.")
    if client is not None and not hasattr(client, "nthreads"):
        raise InputError("client: must be a dask Client; an address goes in `scheduler`.")
    with (
        nullcontext(client) if scheduler is None else connected(scheduler) as cluster,
        open_checkpoint(checkpoint, study, inputs, restart) as store,
    ):
        yield Runner(store, workers or usable_cores(), cluster)
