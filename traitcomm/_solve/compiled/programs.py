"""Programs: lists of stages with their arguments, run without Python.

A program is an array of whole numbers. Each row holds a stage's address and then its arguments, and
a row of zeros ends it. All are called with `ARGUMENTS` words; a C function ignores those it lacks.
"""

import ctypes
import functools
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from traitcomm._solve.compiled.jit import Ints, Stage, kernel

ARGUMENTS = 16
Callback = ctypes.CFUNCTYPE(None)


def _call_row(_: Any, program: Any, start: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        word, row = ir.IntType(64), builder.gep(arguments[0], [arguments[1]])
        address, *words = (builder.load(builder.gep(row, [word(k)])) for k in range(ARGUMENTS + 1))
        # numba's functions first take places for a result and an exception, which no stage has.
        unused = builder.ptrtoint(cgutils.alloca_once(builder, word), word)
        shape = ir.FunctionType(ir.IntType(32), [word] * (ARGUMENTS + 2))
        builder.call(builder.inttoptr(address, shape.as_pointer()), [unused, unused, *words])

    return types.void(program, types.intp), lower


_call: Callable[..., None] = intrinsic(_call_row)


@kernel
def run(program: Ints) -> None:
    start = 0
    while program[start]:
        _call(program, start)
        start += ARGUMENTS + 1


@Stage
def run_program(program: Ints) -> None:
    run(program)


def run_from_python(address: int) -> None:
    """The interpreter's lock is released meanwhile."""
    unused = ctypes.byref(ctypes.c_int64())
    _runner()(unused, unused, address)


@functools.cache
def _runner() -> Any:
    return ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 3)(run_program.address)
