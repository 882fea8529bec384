"""What the compiler cannot vectorise unaided: a logarithm, and finding the few large values in a row."""

from typing import TYPE_CHECKING, Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from graingraph.arrays import Floats
from graingraph.compiled import vectorised

LANES = 32


def _reinterpret(source: Any, target: Any) -> Any:
    def typer(typing_context: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), emit

    return intrinsic(typer)


def _flags_above(typing_context: Any, values: Any, first: Any, floor: Any) -> Any:
    """Bit n tells whether values[first + n] > floor, for LANES values, which must all exist."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes, word = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)
        data = context.make_array(values)(context, builder, arguments[0]).data
        loaded = builder.load(builder.bitcast(builder.gep(data, [arguments[1]]), lanes.as_pointer()), align=4)
        one = builder.insert_element(lanes(None), arguments[2], word(0))
        floors = builder.shuffle_vector(one, one, ir.VectorType(word, LANES)(None))
        flags = builder.bitcast(builder.fcmp_ordered(">", loaded, floors), ir.IntType(LANES))
        return builder.zext(flags, ir.IntType(64))

    return types.int64(values, types.int64, types.float32), emit


def _lowest_flag(typing_context: Any, flags: Any) -> Any:
    """The place of the lowest bit that is set."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


if TYPE_CHECKING:

    def bits_of(value: np.float32) -> np.int32: ...
    def float_from(bits: np.int32) -> np.float32: ...
    def flags_above(values: Floats, first: int, floor: np.float32) -> int: ...
    def lowest_flag(flags: int) -> int: ...

else:
    bits_of = _reinterpret(types.float32, types.int32)
    float_from = _reinterpret(types.int32, types.float32)
    flags_above = intrinsic(_flags_above)
    lowest_flag = intrinsic(_lowest_flag)

_ROOT_HALF = 0x3F3504F3
_ONE = np.float32(1)
_C1, _C3, _C5, _C7 = (np.float32(2 / np.log(2) / n) for n in (1, 3, 5, 7))


@vectorised
def log2(value: np.float32) -> np.float32:
    """The base-2 logarithm of a positive, normal number, to float32's precision."""
    # Split into 2^exponent × mantissa, with the mantissa in [√½, √2); then the series of 2 atanh.
    bits = bits_of(value)
    exponent = np.int32(bits - _ROOT_HALF) >> np.int32(23)
    mantissa = float_from(np.int32(bits - (exponent << 23)))
    z = (mantissa - _ONE) / (mantissa + _ONE)
    square = z * z
    return np.float32(np.int32(exponent)) + z * (_C1 + square * (_C3 + square * (_C5 + square * _C7)))
