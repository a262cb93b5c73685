"""What the benchmarks share: timers, a memory gauge and a way to print figures."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence

# Before NumPy loads, so that every figure is for one thread.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")


def best_time(job: Callable[[], object], repeats: int = 5) -> float:
    """Seconds for the fastest of some calls, after one that warms the caches."""
    return best_times([job], repeats)[0]


def best_times(jobs: Sequence[Callable[[], object]], repeats: int = 5) -> list[float]:
    """The same for jobs to be compared. They take turns, so that a slow spell hits them alike."""
    rounds = [[seconds(job) for job in jobs] for _ in range(repeats + 1)]
    return [min(times) for times in zip(*rounds[1:], strict=True)]


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def peak_memory(arguments: Sequence[str], environment: Mapping[str, str] | None = None) -> float:
    """Peak resident MB of a new Python process with these arguments (Linux and macOS)."""
    # A child's peak starts at its parent's size, so a small process stands between.
    watcher = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", watcher, sys.executable, *arguments]
    peak = int(subprocess.check_output(command, env={**os.environ, **(environment or {})}))
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def show(
    label: str,
    value: float,
    unit: str = "",
    *,
    at_least: float | None = None,
    at_most: float | None = None,
) -> None:
    """Print a figure, beside its target if it has one."""
    verdict = ""
    if at_least is not None:
        verdict = f"at least {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    if at_most is not None:
        verdict = f"at most {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    print(f"{label:<64}{value:>9.3g} {unit:<4}{verdict}", flush=True)
