"""Eight floats as one value, inside kernels.

LLVM will not vectorise a recurrence, an exponential or an ordered sum by itself. `Lanes` values
take + - * / with each other and with floats, and LLVM maps them to whatever the processor has.
Nothing here checks bounds: rows are padded for it (see `padded`).
"""

import ctypes
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from traitcomm._arrays import FloatArray
from traitcomm._solve.compiled.jit import kernel

WIDTH = 8
# Dying groups are set to 0 below this. Denormal numbers, or squares that are, would be very slow.
NEGLIGIBLE = 1e-140
Lanes = Any
# With AVX-512 a Lanes value is one register, so it takes eight running sums to keep the processor
# busy. Elsewhere four do, and eight would not fit.
WIDE_REGISTERS = "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2]

_FLOAT = ir.DoubleType()
_VECTOR = ir.VectorType(_FLOAT, WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_INDICES = ir.VectorType(ir.IntType(32), WIDTH)


def padded(cells: int) -> int:
    """A row's length, such that eight lanes can be read from any of its cells."""
    return (cells + 2 * WIDTH - 1) // WIDTH * WIDTH


def address_of(values: Any) -> int:
    """An array's `ctypes.data`, ten times sooner: it is the first field of NumPy's C struct."""
    return ctypes.c_size_t.from_address(id(values) + object.__basicsize__).value


def aligned_zeros(*shape: int) -> FloatArray:
    """Zeros that start on a cache line; lanes that straddle two load at half the speed."""
    size = math.prod(shape)
    buffer = np.zeros(size + WIDTH)
    start = -address_of(buffer) // 8 % WIDTH
    return buffer[start : start + size].reshape(shape)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _VECTOR)


_LANES = _LanesType()
_PLACES = types.UniTuple(types.int64, WIDTH)


def _pick(builder: Any, first: Any, second: Any, indices: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(_INDICES, indices))


def _as_vector(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    one = builder.insert_element(ir.Constant(_VECTOR, None), value, ir.IntType(32)(0))
    return _pick(builder, one, one, [0] * WIDTH)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(builder.gep(arguments[0], [arguments[1]]), _VECTOR.as_pointer())


def _define(operation: Callable[..., Any], instruction: str) -> None:
    operands = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]
    type_callable(operation)(lambda _: lambda a, b: _LANES if (a, b) in operands else None)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b = (_as_vector(builder, argument) for argument in arguments)
        return getattr(builder, instruction)(a, b, flags=("contract",))

    for pair in operands:
        lower_builtin(operation, *pair)(lower)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _operation(function: Callable[..., Any]) -> Callable[..., Any]:
    """Typed as kernels call it: without the typing context, and giving a value."""
    return intrinsic(function)


@_operation
def load(_: Any, row: Any, cell: Any) -> Any:
    """row[cell : cell + 8]."""
    return _LANES(row, types.intp), lambda c, b, s, a: b.load(_address(c, b, s, a), align=8)


@_operation
def spread(_: Any, row: Any, cell: Any) -> Any:
    """row[cell], in every lane."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return _as_vector(builder, builder.load(builder.bitcast(address, _FLOAT.as_pointer())))

    return _LANES(row, types.intp), lower


@_operation
def store(_: Any, row: Any, cell: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return types.void(row, types.intp, _LANES), lower


@_operation
def filled(_: Any, value: Any) -> Any:
    return _LANES(types.float64), lambda c, builder, s, arguments: _as_vector(builder, arguments[0])


@_operation
def if_below(_: Any, value: Any, limit: Any, then: Any, otherwise: Any) -> Any:
    """`then` where value < limit. A NaN is not below anything."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, limit, then, otherwise = (_as_vector(builder, argument) for argument in arguments)
        return builder.select(builder.fcmp_ordered("<", value, limit), then, otherwise)

    return _LANES(value, limit, then, otherwise), lower


@kernel
def where_below(value: Lanes, limit: float, replacement: float) -> Lanes:
    return if_below(value, limit, replacement, value)


@_operation
def all_below(_: Any, value: Any, limit: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", *arguments), ir.IntType(WIDTH))
        return builder.icmp_signed("==", bits, bits.type(-1))

    return types.boolean(_LANES, _LANES), lower


@_operation
def square_root(_: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shape = ir.FunctionType(_VECTOR, [_VECTOR])
        root = cgutils.get_or_insert_function(builder.module, shape, f"llvm.sqrt.v{WIDTH}f64")
        return builder.call(root, arguments)

    return _LANES(_LANES), lower


@_operation
def eight_from(_: Any, row: Any, start: Any) -> Any:
    """Whole numbers, as places for `gather` and `scatter`."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.gep(arguments[0], [arguments[1]])
        return builder.load(builder.bitcast(first, context.get_value_type(_PLACES).as_pointer()))

    return _PLACES(row, types.intp), lower


def _scattered(builder: Any, row: Any, places: Any, shift: Any) -> list[Any]:
    start = builder.gep(row, [shift])
    return [builder.gep(start, [builder.extract_value(places, lane)]) for lane in range(WIDTH)]


@_operation
def gather(_: Any, row: Any, places: Any, shift: Any) -> Any:
    """row[places + shift]. Single loads are quicker than the processor's own gather."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = ir.Constant(_VECTOR, None)
        for lane, address in enumerate(_scattered(builder, *arguments)):
            value = builder.insert_element(value, builder.load(address), cgutils.int32_t(lane))
        return value

    return _LANES(row, _PLACES, types.intp), lower


@_operation
def scatter(_: Any, row: Any, places: Any, shift: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        for lane, address in enumerate(_scattered(builder, *arguments[:3])):
            builder.store(builder.extract_element(arguments[3], cgutils.int32_t(lane)), address)

    return types.void(row, _PLACES, types.intp, _LANES), lower


@_operation
def shifted(_: Any, value: Any, by: Any, before: Any) -> Any:
    """The lanes moved up `by` places (a literal), with the top lanes of `before` moved in."""
    if not isinstance(by, types.IntegerLiteral):
        return None
    indices = [WIDTH - by.literal_value + lane for lane in range(WIDTH)]
    return _LANES(_LANES, by, _LANES), lambda c, b, s, a: _pick(b, a[2], a[0], indices)


@_operation
def total(_: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = arguments[0]
        for span in (4, 2, 1):
            swapped = _pick(builder, value, value, [lane ^ span for lane in range(WIDTH)])
            value = builder.fadd(value, swapped)
        return builder.extract_element(value, cgutils.int32_t(0))

    return types.float64(_LANES), lower


@_operation
def low_bits_as_exponent(_: Any, value: Any) -> Any:
    """The float whose exponent field is the low bits of `value`: a power of two."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], _BITS)
        return builder.bitcast(builder.shl(bits, ir.Constant(_BITS, [52] * WIDTH)), _VECTOR)

    return _LANES(_LANES), lower
