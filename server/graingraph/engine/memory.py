"""The few things that compiled code needs and numba lacks: pointer casts, atomics, indirect calls and SIMD.

Each is written as LLVM instructions, and can be called only from compiled code. An address is a plain
integer. The atomics order memory on ARM too: what was written before a `store_release` is visible
to the thread whose `load_acquire` sees that store.

`Lanes` are eight floats that add, subtract and multiply at once, for loops that the compiler does not
vectorise by itself. LLVM maps them to whatever the processor has: one AVX register, or two of SSE or NEON.
"""

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba.core import cgutils, config, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from graingraph.arrays import Floats, Floats2D, Longs

Shared = TypeVar("Shared")

WORD = ir.IntType(64)
LANES = 8
# For a counter that is passed on: numba compiles the callee a second time for a literal 0.
ZERO = cast(int, np.int64(0))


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
    def flat(samples: Floats2D) -> Floats: ...
    def call2(function: int, a: int, b: int) -> None: ...
    def call3(function: int, a: int, b: int, c: int) -> None: ...

    class Lanes:
        def __add__(self, other: "Lanes") -> "Lanes": ...
        def __sub__(self, other: "Lanes") -> "Lanes": ...
        def __mul__(self, other: "Lanes") -> "Lanes": ...

    def load(array: Floats, start: int) -> Lanes: ...
    def store(array: Floats, start: int, lanes: Lanes) -> None: ...
    def spread(value: float | np.float32) -> Lanes: ...
    def backward(lanes: Lanes) -> Lanes: ...
    def weave1(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]: ...
    def weave2(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]: ...
    def weave4(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]: ...
    def unweave(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]: ...

else:
    _CELL, _FLOATS, _SAMPLES, _INT = types.int64[::1], types.float32[::1], types.float32[:, ::1], types.int64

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

    @_instruction(_FLOATS, _SAMPLES)
    def flat(context, builder, samples):
        array = context.make_array(_SAMPLES)(context, builder, samples)
        return emit_array(context, builder, _FLOATS, builder.ptrtoint(array.data, WORD), [array.nitems])

    # Call the C function at an address, with integers or pointers, and ignore its result.
    call2 = _instruction(types.void, _INT, _INT, _INT)(_call)
    call3 = _instruction(types.void, _INT, _INT, _INT, _INT)(_call)

    class Lanes(types.Type):
        pass

    _LANES, _VECTOR = Lanes("Lanes"), ir.VectorType(ir.FloatType(), LANES)
    _PAIR = types.UniTuple(_LANES, 2)
    register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))

    def _lanes_at(context, builder, array, start):
        array = context.make_array(_FLOATS)(context, builder, array)
        if config.BOUNDSCHECK:
            for index in (start, builder.add(start, WORD(LANES - 1))):
                cgutils.do_boundscheck(context, builder, index, array.nitems)
        return builder.bitcast(builder.gep(array.data, [start]), _VECTOR.as_pointer())

    def _shuffle(builder, a, b, order):
        return builder.shuffle_vector(a, b, ir.VectorType(ir.IntType(32), LANES)(list(order)))

    @_instruction(_LANES, _FLOATS, _INT)
    def load(context, builder, array, start):
        return builder.load(_lanes_at(context, builder, array, start), align=4)

    @_instruction(types.void, _FLOATS, _INT, _LANES)
    def store(context, builder, array, start, lanes):
        builder.store(lanes, _lanes_at(context, builder, array, start), align=4)

    @_instruction(_LANES, types.float32)
    def spread(context, builder, value):
        first = builder.insert_element(_VECTOR(None), value, WORD(0))
        return _shuffle(builder, first, first, [0] * LANES)

    @_instruction(_LANES, _LANES)
    def backward(context, builder, lanes):
        return _shuffle(builder, lanes, lanes, reversed(range(LANES)))

    def _reordering(order):
        """A function that puts the sixteen floats of two `Lanes` in `order`."""

        def emit(context, builder, a, b):
            halves = [_shuffle(builder, a, b, half.tolist()) for half in order.reshape(2, LANES)]
            return context.make_tuple(builder, _PAIR, halves)

        return _instruction(_PAIR, _LANES, _LANES)(emit)

    # Take 1, 2 or 4 floats from each in turn. `unweave` undoes the first.
    _BOTH = np.arange(2 * LANES)
    weave1, weave2, weave4 = (_reordering(_BOTH.reshape(2, -1, run).swapaxes(0, 1)) for run in (1, 2, 4))
    unweave = _reordering(_BOTH.reshape(-1, 2).T)

    def _define_operator(symbol, name):
        def emit(context, builder, signature, arguments):
            return getattr(builder, name)(*arguments, flags=("contract",))

        type_callable(symbol)(lambda context: lambda a, b: _LANES if a == b == _LANES else None)
        lower_builtin(symbol, Lanes, Lanes)(emit)

    _define_operator(operator.add, "fadd")
    _define_operator(operator.sub, "fsub")
    _define_operator(operator.mul, "fmul")
