"""The command line in a new process: first compilation, start-up time and memory."""

import os
import subprocess
import sys
import tempfile

from timing import best_times, peak_memory, seconds, show

RUN = ("-m", "traitcomm", "run", "unfished")
# xarray loads dask, if it is installed, when its first array is made.
IMPORTS = "import numba, numpy, pydantic, rich, scipy.linalg, typer, xarray; xarray.DataArray([0])"


def python(*arguments: str, **environment: str) -> None:
    command = [sys.executable, *arguments]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        first = seconds(lambda: python(*RUN, NUMBA_CACHE_DIR=cache))
        later = best_times([lambda: python(*RUN, NUMBA_CACHE_DIR=cache)], 3)[0]
    show("The first `run`, with compilation", first, "s")
    show("  the best of the next three", later, "s")
    show("  in later ones", first / later, at_most=2.5)
    with tempfile.TemporaryDirectory() as cache:
        steady = ("-m", "traitcomm", "steady", "unfished", "--stability")
        first = seconds(lambda: python(*steady, NUMBA_CACHE_DIR=cache))
    show("The first `steady --stability`, with nothing compiled", first, "s", at_most=15)
    with tempfile.TemporaryDirectory() as cache:
        compiling = peak_memory(RUN, {"NUMBA_CACHE_DIR": cache})
        show("Peak memory of the first `run`", compiling, "MB", at_most=400)
    run, imports, helping = best_times(
        [lambda: python(*RUN), lambda: python("-c", IMPORTS), lambda: python(*RUN[:2], "--help")]
    )
    show("A warm `run`", run, "s")
    show("  against importing its dependencies", run / imports, "×", at_most=1.5)
    show("  peak memory", peak_memory(RUN), "MB", at_most=400)
    show("`--help`", helping, "s")
