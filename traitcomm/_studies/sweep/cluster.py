"""Members on a dask.distributed cluster. Workers get whole scenarios, and open no file."""

import functools
import json
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from traitcomm._errors import InputError
from traitcomm._scenario.layers import Layers
from traitcomm._scenario.schema import Scenario
from traitcomm._studies.sweep.checkpoint import Checkpoint
from traitcomm._studies.sweep.design import Design
from traitcomm._studies.sweep.kept import Kept
from traitcomm._studies.sweep.member import CRASHED, Member, failed_member, run_member
from traitcomm._studies.sweep.threads import TICK_SECONDS
from traitcomm._version import __version__

CONNECT_SECONDS = 10
# A task costs the scheduler milliseconds, so quick members travel in batches.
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
    design: Design,
    kept: Kept,
    pending: Iterable[int],
    checkpoint: Checkpoint,
    tick: Callable[[], None],
    client: Any,
) -> None:
    """Keep a few batches for each worker thread under way. Dask reruns those of a lost worker."""
    from distributed import KilledWorker

    waiting, suspects, retried = deque(pending), deque[int](), set[int]()
    running: dict[Any, list[int]] = {}
    threads, batch_size = _ThreadCount(client), 1
    # Dask's own `wait` works only with the default client, which this one need not be.
    finished = threading.Event()
    try:
        while waiting or suspects or running:
            # Dask blames a death on all tasks queued at that worker, so suspects go last and alone.
            while len(running) < (slots := threads.now() * (_TASKS_PER_THREAD if waiting else 1)):
                if not (waiting or suspects):
                    break
                count = min(batch_size, -(-len(waiting) // slots))
                batch = [waiting.popleft() for _ in range(count)] or [suspects.popleft()]
                scenarios = _scenarios(design, batch, checkpoint)
                task = (type(design.base), scenarios, kept, __version__)
                future = client.submit(_run_batch, _Sealed(*task), pure=False)
                future.add_done_callback(lambda _: finished.set())
                running[future] = list(scenarios)
            finished.wait(TICK_SECONDS)
            finished.clear()
            for future in [future for future in running if future.done()]:
                try:
                    members, seconds = future.result()
                except KilledWorker:
                    if retried.isdisjoint(running[future]):
                        suspects.extend(running[future])
                        retried.update(running[future])
                    else:
                        checkpoint.add([Member(running[future][0], CRASHED, _DEADLY)])
                else:
                    checkpoint.add(members)
                    batch_size = _next_batch_size(members, seconds)
                del running[future]
            tick()
    except (OSError, CancelledError, RuntimeError, ImportError) as error:
        raise InputError(
            f"the cluster stopped the sweep ({type(error).__name__}: {error!s:.300}). Check that "
            f"the scheduler is up, and that it and the workers have traitcomm {__version__}."
        ) from None
    finally:
        for future in running:
            future.release()


class _Sealed:
    """A batch in one piece, since dask would search lists and dictionaries for its own keys."""

    def __init__(
        self, kind: type[Scenario], scenarios: dict[int, str], kept: Kept, version: str
    ) -> None:
        self.kind, self.scenarios, self.kept, self.version = kind, scenarios, kept, version


class _ThreadCount:
    """Asked for now and then, since workers come and go."""

    def __init__(self, client: Any) -> None:
        self._client, self._due, self._count = client, 0.0, -1

    def now(self) -> int:
        if time.monotonic() >= self._due:
            earlier, self._count = self._count, sum(self._client.nthreads().values())
            self._due = time.monotonic() + _COUNT_WORKERS_SECONDS
            if earlier and not self._count:
                print("The scheduler has no workers; waiting for some.", file=sys.stderr)
        return max(self._count, 1)


def _scenarios(design: Design, numbers: list[int], checkpoint: Checkpoint) -> dict[int, str]:
    """Resolved here, where the files are. An invalid member goes straight to the checkpoint."""
    scenarios = {}
    for number in numbers:
        try:
            scenarios[number] = design.member(number).to_json()
        except InputError as error:
            checkpoint.add([failed_member(number, error, design.base.name)])
    return scenarios


def _run_batch(batch: _Sealed) -> tuple[list[Member], float]:
    if batch.version != __version__:
        raise ImportError(f"a worker has traitcomm {__version__}")
    started, members = time.perf_counter(), []
    for number, text in batch.scenarios.items():
        layers = Layers("member", json.loads(text))
        scenario = functools.partial(batch.kind._from_layers, layers)
        members.append(run_member(number, scenario, layers.name, batch.kept))
    return members, time.perf_counter() - started


def _next_batch_size(members: list[Member], seconds: float) -> int:
    """At most doubled, in case these members were quick only because they failed."""
    size = sum(len(member.values) for member in members)
    room = min(2, _BATCH_SECONDS / max(seconds, 1e-6), _BATCH_BYTES / max(size, 1))
    return max(int(room * len(members)), 1)
