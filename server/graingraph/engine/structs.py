"""Objects that Python and compiled code share, declared like dataclasses.

    class Head(Struct):
        position: int
        samples: Floats2D

A struct is a block of 8-byte words, zero at first. A number takes one word. An array takes its
address and its shape; another struct takes its address, and both are kept alive by their holder.
Compiled code gets a pointer to the block: it reads every field by name, and writes the numbers.
Python replaces a field only while the audio thread cannot see the struct, and afterwards sends
`Engine.write` a field's `address_of`.
"""

import math
from collections.abc import MutableMapping
from typing import Any, ClassVar, NamedTuple, Self, get_args, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)

from graingraph.engine.memory import WORD, emit_array

_CACHE_LINE = 64


class _Field(NamedTuple):
    word: int
    type: Any


class StructType(types.Type):
    """numba's type for a pointer to one class of struct."""

    def __init__(self, name: str, fields: dict[str, _Field]) -> None:
        self.fields = fields
        super().__init__(name)


class Struct:
    """The base of shared objects. The constructor takes any of the fields by name."""

    _numba_type_: ClassVar[StructType]
    _word_count: ClassVar[int]
    # Arrays that hold nothing from one call of a kernel to the next.
    _scratch: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        fields, word = {}, 0
        for name in (name for name in hints if not name.startswith("_")):
            kind = _numba_type(hints[name])
            fields[name] = _Field(word, kind)
            setattr(cls, name, _property(name, fields[name]))
            word += 1 + getattr(kind, "ndim", 0)
        cls._numba_type_ = StructType(cls.__name__, fields)
        cls._word_count = word

    def __init__(self, **fields: Any) -> None:
        self._integers = np.full(self._word_count, 0, np.int64)
        self._reals = self._integers.view(np.float64)
        self._held: dict[str, Any] = {}
        self.address: int = self._integers.ctypes.data
        for name, value in fields.items():
            if name not in self._numba_type_.fields:
                raise AttributeError(f"{type(self).__name__} has no field {name}")
            setattr(self, name, value)

    def address_of(self, name: str) -> int:
        """Where the float field `name` lies."""
        field = self._numba_type_.fields[name]
        if field.type != types.float64:
            raise TypeError(f"{name} is not a float field")
        return self.address + 8 * field.word

    def copy(self) -> Self:
        """A new struct with the same numbers, sharing the arrays and structs."""
        twin = type(self)(**self._held)
        twin._integers[:] = self._integers
        return twin

    def keep(self, owner: object) -> None:
        """Keep alive something whose structs compiled code reaches by their addresses alone."""
        self._owner = owner

    def share_scratch(self, pool: MutableMapping[Any, Any]) -> None:
        """Swap scratch arrays, here and in every struct within, for those that one thread's `pool` has."""
        for name, value in list(self._held.items()):
            if isinstance(value, Struct):
                value.share_scratch(pool)
            elif name in self._scratch:
                setattr(self, name, pool.setdefault((type(self), name, value.shape), value))


def resident(shape: int | tuple[int, ...], dtype: Any = np.float32) -> Any:
    """Zeros that begin a cache line, and are really in memory: `np.zeros` leaves page faults for later."""
    size = math.prod(shape if isinstance(shape, tuple) else (shape,)) * np.dtype(dtype).itemsize
    block = np.full(size + _CACHE_LINE, 0, np.uint8)
    start = -block.ctypes.data % _CACHE_LINE
    return block[start : start + size].view(dtype).reshape(shape)


def _numba_type(hint: Any) -> Any:
    if hint in (int, float):
        return types.int64 if hint is int else types.float64
    if isinstance(hint, type) and issubclass(hint, Struct):
        return hint._numba_type_
    _, element, dimensions = get_args(hint)
    return types.Array(numba.from_dtype(np.dtype(element)), dimensions, "C")


def _property(name: str, field: _Field) -> property:
    word, kind = field
    if kind == types.int64:
        return property(lambda s: s._integers.item(word), lambda s, x: s._integers.__setitem__(word, x))
    if kind == types.float64:
        return property(lambda s: s._reals.item(word), lambda s, x: s._reals.__setitem__(word, x))
    dtype = numba.np.numpy_support.as_dtype(kind.dtype) if isinstance(kind, types.Array) else None

    def hold(struct: Struct, value: Any) -> None:
        if dtype is None and value._numba_type_ == kind:
            struct._integers[word] = value.address
        elif dtype is not None and (value.dtype, value.ndim, value.flags.c_contiguous) == (
            dtype,
            kind.ndim,
            1,
        ):
            struct._integers[word : word + 1 + value.ndim] = (value.ctypes.data, *value.shape)
        else:
            raise TypeError(f"{name} must be {kind}")
        struct._held[name] = value

    return property(lambda struct: struct._held[name], hold)


@register_model(StructType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: StructType) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return kind.fields[name].type if name in kind.fields else None


def _pointer(context: Any, builder: Any, struct: Any, word: int, kind: Any) -> Any:
    at = builder.gep(struct, [ir.Constant(WORD, word)])
    return builder.bitcast(at, context.get_value_type(kind).as_pointer())


def _emit_get(context: Any, builder: Any, kind: StructType, struct: Any, name: str) -> Any:
    word, field = kind.fields[name]
    if not isinstance(field, types.Array):
        return builder.load(_pointer(context, builder, struct, word, field))
    words = (_pointer(context, builder, struct, word + n, types.int64) for n in range(1 + field.ndim))
    address, *shape = (builder.load(pointer) for pointer in words)
    return emit_array(context, builder, field, address, shape)


def _emit_set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    word, field = signature.args[0].fields[name]
    value = context.cast(builder, arguments[1], signature.args[1], field)
    builder.store(value, _pointer(context, builder, arguments[0], word, field))


def _emit_unbox(kind: StructType, value: Any, c: Any) -> Any:
    attribute = c.pyapi.object_getattr_string(value, "address")
    address = c.pyapi.long_as_longlong(attribute)
    c.pyapi.decref(attribute)
    return NativeValue(c.builder.inttoptr(address, WORD.as_pointer()))


lower_getattr_generic(StructType)(_emit_get)
lower_setattr_generic(StructType)(_emit_set)
unbox(StructType)(_emit_unbox)
