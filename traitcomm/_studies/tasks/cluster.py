"""Tasks on a dask.distributed cluster. They travel whole, so workers open no file."""

import pickle
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from traitcomm._errors import InputError
from traitcomm._studies.tasks.checkpoint import Checkpoint
from traitcomm._studies.tasks.outcome import CRASHED, INVALID, Outcome, Task, Tasks, attempt
from traitcomm._version import __version__

CONNECT_SECONDS = 10
TICK_SECONDS = 0.25
# A future costs the scheduler milliseconds, so quick tasks travel in batches.
_BATCH_SECONDS = 0.5
_BATCH_BYTES = 20_000_000
_TASKS_PER_THREAD = 3
_COUNT_WORKERS_SECONDS = 2.0
_DEADLY = "every worker that ran it died; it may need more memory"


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            f'scheduler {address}: needs dask; install it with pip install "traitcomm[cluster]".'
        ) from None
    try:
        # Given no address, dask would start a cluster of its own.
        if not address.strip():
            raise ValueError("the address is empty")
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"scheduler {address}: cannot be reached: {str(error).rstrip('.')}. Give the address "
            "that `dask scheduler` printed, such as tcp://127.0.0.1:8786."
        ) from None
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=2)


def run_on_cluster(
    pending: Iterable[int],
    task: Tasks,
    checkpoint: Checkpoint,
    tick: Callable[[], None],
    client: Any,
) -> None:
    """Keep a few batches for each worker thread under way. Dask reruns those of a lost worker."""
    import cloudpickle  # unlike pickle, it sends users' functions whole
    from distributed import KilledWorker

    waiting, suspects, retried = deque(pending), deque[int](), set[int]()
    running: dict[Any, list[int]] = {}
    threads, batch_size = _thread_counts(client), 1
    # Dask's own `wait` works only with the default client, which this one need not be.
    finished = threading.Event()
    try:
        while waiting or suspects or running:
            # Dask blames a death on all tasks queued at that worker, so suspects go last and alone.
            while len(running) < (slots := next(threads) * (_TASKS_PER_THREAD if waiting else 1)):
                if not (waiting or suspects):
                    break
                count = min(batch_size, -(-len(waiting) // slots))
                batch = [waiting.popleft() for _ in range(count)] or [suspects.popleft()]
                tasks = _made(batch, task, checkpoint)
                # In one piece, since dask would search lists and dictionaries for its own keys.
                future = client.submit(
                    _run_batch, __version__, cloudpickle.dumps(tasks), pure=False
                )
                future.add_done_callback(lambda _: finished.set())
                running[future] = list(tasks)
            finished.wait(TICK_SECONDS)
            finished.clear()
            for future in [future for future in running if future.done()]:
                try:
                    outcomes, seconds = future.result()
                except KilledWorker:
                    if retried.isdisjoint(running[future]):
                        suspects.extend(running[future])
                        retried.update(running[future])
                    else:
                        checkpoint.add([Outcome(running[future][0], CRASHED, _DEADLY)])
                else:
                    checkpoint.add(outcomes)
                    batch_size = _next_batch_size(outcomes, seconds)
                del running[future]
            tick()
    except (OSError, CancelledError, RuntimeError, ImportError) as error:
        raise InputError(
            f"the cluster stopped the work ({type(error).__name__}: {error!s:.300}). Check that "
            f"the scheduler is up, and that it and the workers have traitcomm {__version__}."
        ) from None
    finally:
        for future in running:
            future.release()


def _thread_counts(client: Any) -> Iterator[int]:
    """Asked for now and then, since workers come and go."""
    count = -1
    while True:
        earlier, count = count, sum(client.nthreads().values())
        if earlier and not count:
            print("The scheduler has no workers; waiting for some.", file=sys.stderr)
        due = time.monotonic() + _COUNT_WORKERS_SECONDS
        while time.monotonic() < due:
            yield max(count, 1)


def _made(batch: list[int], task: Tasks, checkpoint: Checkpoint) -> dict[int, Task]:
    """Made here, where the files are. An invalid task goes straight to the checkpoint."""
    tasks = {}
    for number in batch:
        try:
            tasks[number] = task(number)
        except InputError as error:
            checkpoint.add([Outcome(number, INVALID, str(error))])
    return tasks


def _run_batch(version: str, tasks: bytes) -> tuple[list[Outcome], float]:
    if version != __version__:
        raise ImportError(f"a worker has traitcomm {__version__}")
    started, made = time.perf_counter(), pickle.loads(tasks)
    return [attempt(number, made.__getitem__) for number in made], time.perf_counter() - started


def _next_batch_size(outcomes: list[Outcome], seconds: float) -> int:
    """At most doubled, in case these tasks were quick only because they failed."""
    size = sum(len(outcome.values) for outcome in outcomes)
    room = min(2, _BATCH_SECONDS / max(seconds, 1e-6), _BATCH_BYTES / max(size, 1))
    return max(int(room * len(outcomes)), 1)
