"""A short mark of an extension's code, which tells a result or a checkpoint that it has changed."""

import dis
import functools
import hashlib
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np

from traitcomm._scenario.extensions.declaring import Extension, is_storable


def fingerprint(extension: Extension) -> str:
    """It covers the functions, the helpers beside them, and the numbers and arrays that they use.

    Comments and layout do not count, but the version of Python may.
    """
    digest, seen = hashlib.sha256(), set[int]()
    for part in _parts((extension.rate, extension.function, extension.clearance), seen):
        digest.update(part if isinstance(part, bytes) else repr(part).encode())
    return digest.hexdigest()[:12]


def _parts(value: Any, seen: set[int]) -> Iterator[Any]:
    if isinstance(value, str | bytes | int | float | np.generic):
        yield value
    elif isinstance(value, tuple | list | dict | FunctionType | MethodType | functools.partial):
        if id(value) not in seen:
            for inner in _held_by(value):
                yield from _parts(inner, seen | {id(value)})
    elif isinstance(value, CodeType):
        for step in dis.get_instructions(value):
            yield step.opname
            yield from _parts(step.argval, seen)
    elif hasattr(value, "__array__") and not isinstance(value, type):
        array = np.asarray(value)
        yield array.tolist() if array.dtype.hasobject else array.tobytes()


def _held_by(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return [*value, *value.values()]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, getattr(value.__self__, "__dict__", None)]
    if not isinstance(value, FunctionType):
        return list(value)
    used = [value.__globals__.get(name) for name in _names(value.__code__)]
    for cell in value.__closure__ or ():
        with suppress(ValueError):  # not yet assigned
            used.append(cell.cell_contents)
    own = [x for x in used if not isinstance(x, FunctionType) or x.__module__ == value.__module__]
    # Plain defaults are keys, which the scenario holds.
    defaults = (*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values())
    return [value.__code__, *own, *(x for x in defaults if not is_storable(x))]


def _names(code: CodeType) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            yield step.argval
        elif isinstance(step.argval, CodeType):
            yield from _names(step.argval)
