"""Sweeps: the gain from a second thread, the cost of a member, and 10,000 steady states."""

import functools
import tempfile
import time

from timing import best_times, peak_memory, show  # first, since it sets the number of threads

# isort: split
import traitcomm as tc

MEMBERS = 300


def threads_and_overhead() -> None:
    fished = tc.load_scenario("fished")
    keys = {"gears.trawl.effort": {"from": 0, "to": 1, "count": MEMBERS}}
    sweeps = [functools.partial(tc.sweep, fished, keys, workers=count) for count in (1, 2)]

    def lone_runs() -> None:
        for _ in range(MEMBERS):
            tc.simulate(fished)

    one, two, lone = best_times([*sweeps, lone_runs])
    show(f"{MEMBERS} runs: 2 threads against 1", one / two, "×", at_least=1.7)
    show("  a member against a lone run", one / lone, "×", at_most=1.1)


def steady_states(efforts: int) -> tuple[float, float]:
    """Seconds and MB for the whole command, with 100 values of K_Rmax at each effort."""
    settings = (
        "sweep.mode=steady",
        'sweep."community.k_rmax"={from=0.05, to=2.5, count=100, scale="log"}',
        f'sweep."gears.trawl.effort"={{from=0, to=1.5, count={efforts}}}',
    )
    with tempfile.TemporaryDirectory() as folder:
        command = ["-m", "traitcomm", "sweep", "fished", "-o", f"{folder}/sweep.nc"]
        start = time.perf_counter()
        memory = peak_memory([*command, *(f"--set={setting}" for setting in settings)])
        return time.perf_counter() - start, memory


if __name__ == "__main__":
    threads_and_overhead()
    tc.steady_state("fished")  # compiles
    (short, small), (long, large) = steady_states(10), steady_states(100)
    show("10,000 steady states", long, "s", at_most=300)
    show("  peak memory", large, "MB", at_most=1000)
    show("  time against 1,000", long / short, "×", at_most=11)
    show("  memory against 1,000", large / small, "×")
