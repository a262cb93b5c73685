"""How functions are compiled.

A stage is a small function of pointers and whole numbers. Each is compiled alone and when it is
first needed, which is quick, and a model pays only for the stages that it uses.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeVar

import numba
from numba import types
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from traitcomm._solve.compiled import cache

Function = TypeVar("Function", bound=Callable[..., Any])


class Vector(Protocol):
    """Floats. A single one is passed as a vector of one."""

    def __getitem__(self, cell: int) -> float: ...
    def __setitem__(self, cell: int, value: float) -> None: ...


class Ints(Protocol):
    def __getitem__(self, place: int) -> int: ...
    def __setitem__(self, place: int, value: int) -> None: ...


class Matrix(Protocol):
    """A table of rows. Rows may repeat, so that every group can be given its guild's."""

    def __getitem__(self, row: int) -> Vector: ...


_TYPES = {
    Vector: types.CPointer(types.float64),
    Ints: types.CPointer(types.int64),
    Matrix: types.CPointer(types.CPointer(types.float64)),
    int: types.int64,
}
# No `fastmath`, which would delete the checks for NaN. No reference counting (`_nrt`).
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that only compiled code calls."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


class Stage:
    """A decorator. Calling the stage gives a `Call`, which an Engine can put in a program."""

    def __init__(self, function: Callable[..., None]) -> None:
        self.function = function
        self.parameters = {k: v for k, v in function.__annotations__.items() if k != "return"}

    def __call__(self, **arguments: Any) -> "Call":
        if unknown := arguments.keys() - self.parameters.keys():
            raise TypeError(f"{self.function.__name__} takes no {', '.join(unknown)}")
        return Call(self, arguments)

    @functools.cached_property
    def address(self) -> int:
        with global_compiler_lock:
            if kept := cache.load(self.function):
                self._library = cpu_target.target_context.codegen().unserialize_library(kept[0])
                return self._library.get_pointer_to_function(kept[1])
            _announce()
            signature = tuple(_TYPES[kind] for kind in self.parameters.values())
            dispatcher: Any = kernel(self.function)
            dispatcher.compile(signature)
            compiled = dispatcher.overloads[signature]
            self._library, name = compiled.library, compiled.fndesc.llvm_func_name
            cache.keep(self.function, (self._library.serialize_using_object_code(), name))
            return self._library.get_pointer_to_function(name)


class Call(NamedTuple):
    """A stage with its arguments. Those left out are the Engine's values of the same name."""

    stage: Stage
    arguments: dict[str, Any]


def entry_point(function: Function) -> Function:
    """A function that Python calls with arrays and objects, always of the same types."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = _Kept(function)
    return dispatcher


class _Kept(NamedTuple):
    function: Callable[..., Any]

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        if (kept := cache.load(self.function)) and kept[0] == str(signature):
            return CompileResult._rebuild(context, *kept[1])
        _announce()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        cache.keep(self.function, (str(signature), compiled._reduce()))


@functools.cache
def _announce() -> None:
    note = "this happens once and takes some seconds"
    if cache.writable_folder() is None:
        note = "to keep the result, set NUMBA_CACHE_DIR to a writable folder"
    print(f"Compiling the solver; {note}.", file=sys.stderr, flush=True)
