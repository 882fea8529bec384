"""The few things that compiled code needs and numba lacks: pointer casts, atomics and indirect calls.

Each is written as LLVM instructions, and can be called only from compiled code. An address is a plain
integer. The atomics order memory on ARM too: what was written before a `store_release` is visible
to the thread whose `load_acquire` sees that store.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from graingraph.arrays import Floats2D, Longs

Shared = TypeVar("Shared")

WORD = ir.IntType(64)


def emit_array(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    """An array of numba type `kind` over memory that something else owns."""
    element = context.get_data_type(kind.dtype)
    size = ir.Constant(WORD, context.get_abi_sizeof(element))
    strides = [size] if len(shape) == 1 else [builder.mul(size, shape[1]), size]
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(address, element.as_pointer())
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
    return array._getvalue()


def _instruction(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a compiled function from `emit(context, builder, *arguments)`."""

    def define(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value = emit(context, builder, *arguments)
            return context.get_dummy_value() if result == types.void else value

        typed = result(*parameters), generate
        # numba counts the arguments from the function's own signature.
        by_count = [lambda _, a: typed, lambda _, a, b: typed, lambda _, a, b, c: typed]
        return intrinsic([*by_count, lambda _, a, b, c, d: typed][len(parameters) - 1])

    return define


def caster(struct: type[Shared]) -> Callable[[int], Shared]:
    """A compiled function from an address to the `struct` that lies there."""
    define = _instruction(cast(Any, struct)._numba_type_, types.int64)
    return cast(Any, define(lambda context, builder, address: builder.inttoptr(address, WORD.as_pointer())))  # type: ignore[no-any-return]


if TYPE_CHECKING:

    def load_acquire(cell: Longs) -> int: ...
    def store_release(cell: Longs, value: int) -> None: ...
    def exchange(cell: Longs, value: int) -> int: ...
    def store_float(address: int, value: float) -> None: ...
    def samples_at(address: int, frames: int, channels: int) -> Floats2D: ...
    def call2(function: int, a: int, b: int) -> None: ...
    def call3(function: int, a: int, b: int, c: int) -> None: ...

else:
    _CELL, _SAMPLES, _INT = types.int64[::1], types.float32[:, ::1], types.int64

    def _first(context, builder, cell):
        return context.make_array(_CELL)(context, builder, cell).data

    def _call(context, builder, function, *arguments):
        kind = ir.FunctionType(ir.VoidType(), [WORD] * len(arguments))
        builder.call(builder.inttoptr(function, kind.as_pointer()), arguments)

    @_instruction(_INT, _CELL)
    def load_acquire(context, builder, cell):
        return builder.load_atomic(_first(context, builder, cell), "acquire", 8)

    @_instruction(types.void, _CELL, _INT)
    def store_release(context, builder, cell, value):
        builder.store_atomic(value, _first(context, builder, cell), "release", 8)

    @_instruction(_INT, _CELL, _INT)
    def exchange(context, builder, cell, value):
        return builder.atomic_rmw("xchg", _first(context, builder, cell), value, "acq_rel")

    @_instruction(types.void, _INT, types.float64)
    def store_float(context, builder, address, value):
        builder.store(value, builder.inttoptr(address, ir.DoubleType().as_pointer()))

    @_instruction(_SAMPLES, _INT, _INT, _INT)
    def samples_at(context, builder, address, frames, channels):
        return emit_array(context, builder, _SAMPLES, address, [frames, channels])

    # Call the C function at an address, with integers or pointers, and ignore its result.
    call2 = _instruction(types.void, _INT, _INT, _INT)(_call)
    call3 = _instruction(types.void, _INT, _INT, _INT, _INT)(_call)
