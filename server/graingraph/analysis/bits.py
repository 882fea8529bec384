"""A logarithm that the compiler can vectorise, which the C library's is not."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from graingraph.compiled import vectorised


def _reinterpret(source: Any, target: Any) -> Any:
    def typer(typing_context: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), emit

    return intrinsic(typer)


if TYPE_CHECKING:

    def bits_of(value: np.float32) -> np.int32: ...
    def float_from(bits: np.int32) -> np.float32: ...

else:
    bits_of = _reinterpret(types.float32, types.int32)
    float_from = _reinterpret(types.int32, types.float32)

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
