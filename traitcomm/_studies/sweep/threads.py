"""Members on this machine's threads. The kernels release the interpreter's lock."""

import functools
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from traitcomm._studies.sweep.checkpoint import Checkpoint
from traitcomm._studies.sweep.design import Design
from traitcomm._studies.sweep.kept import Kept
from traitcomm._studies.sweep.member import run_member

MAX_WORKERS = 1024
TICK_SECONDS = 0.25


class _Abandoned(BaseException):
    """Ends a run in the middle, and is not taken for a failure of the member."""


def usable_cores() -> int:
    """Those that this process may use: under SLURM, the ones that it was given."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_on_threads(
    design: Design,
    kept: Kept,
    pending: Iterable[int],
    checkpoint: Checkpoint,
    tick: Callable[[], None],
    workers: int,
) -> None:
    """Each thread takes the next member and stores it. This one ticks, and hears Ctrl-C."""
    numbers, taking, stop = iter(pending), threading.Lock(), threading.Event()

    def check_stop(*_: float) -> None:
        if stop.is_set():
            raise _Abandoned

    def work() -> None:
        while not stop.is_set():
            with taking:
                number = next(numbers, None)
            if number is None:
                return
            scenario = functools.partial(design.member, number)
            checkpoint.add([run_member(number, scenario, design.base.name, kept, check_stop)])

    with ThreadPoolExecutor(workers, thread_name_prefix="sweep") as pool:
        try:
            running = {pool.submit(work) for _ in range(workers)}
            while running:
                ended, running = wait(running, TICK_SECONDS, FIRST_EXCEPTION)
                for thread in ended:
                    thread.result()
                tick()
        finally:
            stop.set()
