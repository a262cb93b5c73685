"""How kernels are compiled and cached."""

import functools
import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# No `fastmath`, which would delete the checks for NaN. No reference counting (`_nrt`), which costs
# more than the arithmetic when many arrays are passed about.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_purposes: dict[Any, str] = {}


def kernel(function: Function) -> Function:
    """A function that only other kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def entry_point(purpose: str) -> Callable[[Function], Function]:
    """A kernel that Python calls. It is compiled once, and kept on disk where that is possible."""

    def decorate(function: Function) -> Function:
        # numba's cache looks at the function's own file alone, but goes by this name.
        function.__qualname__ += f"_{_source_digest()}"
        try:
            compiled = numba.njit(cache=True, **_OPTIONS)(function)
            note = "this happens once and takes some seconds"
        except RuntimeError:
            compiled = numba.njit(**_OPTIONS)(function)
            note = "to keep the result, set NUMBA_CACHE_DIR to a writable folder"
        _purposes[compiled] = f"Compiling {purpose}; {note}."
        return compiled

    return decorate


@functools.cache
def _source_digest() -> str:
    folder = Path(__file__).parent
    # The Model's enumerations and the schedule's columns are compiled in as constants.
    constants = [folder.parents[1] / "_model" / name for name in ("model.py", "schedule.py")]
    sources = (path.read_bytes() for path in (*sorted(folder.glob("*.py")), *constants))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: Any) -> None:
        message = _purposes.get(compilation.data["dispatcher"])
        if message:
            print(message, file=sys.stderr, flush=True)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
