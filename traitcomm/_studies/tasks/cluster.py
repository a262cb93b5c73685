"""Tasks on a dask.distributed cluster. They travel whole, so workers open no file."""

import logging
import pickle
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from traitcomm._errors import InputError
from traitcomm._studies.tasks.checkpoint import Checkpoint
from traitcomm._studies.tasks.outcome import CRASHED, INVALID, Outcome, Task, Tasks
from traitcomm._version import __version__

CONNECT_SECONDS = 10
SILENCE_SECONDS = 60  # after which a scheduler counts as lost
TICK_SECONDS = 0.25
# A future costs the scheduler milliseconds, so quick tasks travel in batches.
_BATCH_SECONDS = 0.5
_BATCH_BYTES = 20_000_000
_TASKS_PER_THREAD = 3
_COUNT_WORKERS_SECONDS = 2.0
_MUST_MATCH = ("python", "dask", "distributed")
_DEADLY = "every worker that ran it died; it may need more memory"


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`."""
    try:
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise InputError(
            f'scheduler {address}: needs dask; install it with pip install "traitcomm[cluster]".'
        ) from None
    with _without_dask_logs():
        try:
            # Given no address, dask would start a cluster of its own.
            if not address.strip():
                raise ValueError("the address is empty")
            with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
                client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # Another version of dask can fail in any way.
            raise InputError(
                f"scheduler {address}: cannot be reached: {str(error).rstrip('.')}. Give the "
                "address that `dask scheduler` printed, such as tcp://127.0.0.1:8786, and use "
                "one version of dask throughout."
            ) from None
        try:
            yield client
        finally:
            with suppress(OSError, CancelledError):
                client.close(timeout=2)


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """They tell of a lost connection in tracebacks, and the error here tells of it in words."""
    levels = {
        log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))
    }
    for log in levels:
        log.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)


def run_on_cluster(
    pending: Iterable[int],
    task: Tasks,
    checkpoint: Checkpoint,
    tick: Callable[[], None],
    client: Any,
    checked: set[str],
) -> None:
    """Keep a few batches for each worker thread under way. Dask reruns those of a lost worker.

    `checked` gathers the workers whose versions are known to be right.
    """
    import cloudpickle  # unlike pickle, it sends users' functions whole
    from distributed import KilledWorker

    waiting, suspects, retried = deque(pending), deque[int](), set[int]()
    running: dict[Any, list[int]] = {}
    threads, batch_size = _thread_counts(client, checked), 1
    run_batch, address = _batch_runner(), getattr(client.scheduler, "address", "")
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
                future = client.submit(run_batch, __version__, cloudpickle.dumps(tasks), pure=False)
                future.add_done_callback(lambda _: finished.set())
                running[future] = list(tasks)
            finished.wait(TICK_SECONDS)
            finished.clear()
            for future in [future for future in running if future.done()]:
                try:
                    answer, seconds = future.result(SILENCE_SECONDS)
                except KilledWorker:
                    if retried.isdisjoint(running[future]):
                        suspects.extend(running[future])
                        retried.update(running[future])
                    else:
                        checkpoint.add([Outcome(running[future][0], CRASHED, _DEADLY)])
                else:
                    if isinstance(answer, str):
                        raise InputError(f"{answer}. Install traitcomm {__version__} there.")
                    checkpoint.add(outcomes := pickle.loads(answer))
                    batch_size = _next_batch_size(outcomes, seconds)
                del running[future]
            next(threads)  # notices a scheduler that has gone silent
            tick()
    except Exception as error:
        if isinstance(error, InputError):
            raise
        if client.status != "running" or isinstance(error, OSError | CancelledError):
            raise InputError(
                f"scheduler {address}: was lost, or cancelled the work. What a checkpoint holds "
                "is kept; give the same command to go on."
            ) from None
        if isinstance(error, RuntimeError | ImportError):
            raise InputError(
                f"scheduler {address}: stopped the work ({type(error).__name__}: {error!s:.300})."
            ) from None
        raise
    finally:
        for future in running:
            future.release()


def _thread_counts(client: Any, checked: set[str]) -> Iterator[int]:
    """Asked for now and then, since workers come and go."""
    count = -1
    while True:
        workers = client.nthreads(callback_timeout=SILENCE_SECONDS)
        if not checked.issuperset(workers):
            _require_same_versions(client.get_versions())
            checked.update(workers)
        earlier, count = count, sum(workers.values())
        if earlier and not count:
            print("The scheduler has no workers; waiting for some.", file=sys.stderr)
        due = time.monotonic() + _COUNT_WORKERS_SECONDS
        while time.monotonic() < due:
            yield max(count, 1)


def _require_same_versions(versions: dict[str, Any]) -> None:
    def relevant(machine: dict[str, Any]) -> dict[str, str]:
        found = {name: str(machine["packages"].get(name) or "unknown") for name in _MUST_MATCH}
        return found | {"python": ".".join(found["python"].split(".")[:2])}

    here = relevant(versions["client"])
    machines = {f"worker {address}": one for address, one in versions["workers"].items()}
    for machine, found in ({"the scheduler": versions["scheduler"]} | machines).items():
        for name, version in relevant(found).items():
            if version != here[name] and "unknown" not in (version, here[name]):
                raise InputError(
                    f"{machine}: has {name} {version}, and this machine has {here[name]}. "
                    "Install the same version on all."
                )


def _made(batch: list[int], task: Tasks, checkpoint: Checkpoint) -> dict[int, Task]:
    """Made here, where the files are. An invalid task goes straight to the checkpoint."""
    tasks = {}
    for number in batch:
        try:
            tasks[number] = task(number)
        except InputError as error:
            checkpoint.add([Outcome(number, INVALID, str(error))])
    return tasks


def _batch_runner() -> Callable[[str, bytes], tuple[bytes | str, float]]:
    """An inner function travels whole, so it runs, and can say so, where traitcomm is missing."""

    def run_batch(version: str, tasks: bytes) -> tuple[bytes | str, float]:
        from distributed import get_worker

        worker = f"worker {get_worker().address}"
        try:
            from traitcomm._version import __version__ as installed

            if installed != version:
                return f"{worker}: has traitcomm {installed}", 0.0
            from traitcomm._studies.tasks.outcome import attempt

            started, made = time.perf_counter(), pickle.loads(tasks)
        except Exception as error:
            return f"{worker}: cannot load the work ({type(error).__name__}: {error})", 0.0
        outcomes = [attempt(number, made.__getitem__) for number in made]
        return pickle.dumps(outcomes), time.perf_counter() - started

    return run_batch


def _next_batch_size(outcomes: list[Outcome], seconds: float) -> int:
    """At most doubled, in case these tasks were quick only because they failed."""
    size = sum(len(outcome.values) for outcome in outcomes)
    room = min(2, _BATCH_SECONDS / max(seconds, 1e-6), _BATCH_BYTES / max(size, 1))
    return max(int(room * len(outcomes)), 1)
