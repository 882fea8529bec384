"""Moves objects between the daemon and a worker. Large arrays go in chunks, and are never copied whole."""

import io
import pickle
from typing import Any

import numpy as np

_LARGE = 2**20
_CHUNK = 2**20


class _Packer(pickle.Pickler):
    """Leaves the large arrays out."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.arrays: dict[int, np.ndarray] = {}

    def persistent_id(self, value: Any) -> int | None:
        if not isinstance(value, np.ndarray) or value.nbytes < _LARGE or not value.flags.c_contiguous:
            return None
        self.arrays[id(value)] = value
        return id(value)


class _Unpacker(pickle.Unpickler):
    def __init__(self, packed: bytes, arrays: dict[int, np.ndarray]) -> None:
        super().__init__(io.BytesIO(packed))
        self.arrays = arrays

    def persistent_load(self, key: int) -> np.ndarray:
        return self.arrays[key]


def send(connection: Any, value: object, *, consume: bool = False) -> None:
    """`consume` empties the large arrays in `value`: each goes from its end, and shrinks as it goes."""
    packed = io.BytesIO()
    packer = _Packer(packed)
    packer.dump(value)
    # Views go before the arrays that they may look into.
    arrays = sorted(packer.arrays.values(), key=lambda array: array.flags.owndata)
    connection.send((packed.getvalue(), [(id(array), array.shape, array.dtype) for array in arrays]))
    for array in arrays:
        for start in _starts(array):
            connection.send_bytes(array.reshape(-1)[start : start + _CHUNK // array.itemsize].view(np.uint8))
            if consume and array.flags.owndata:
                array.resize(start, refcheck=False)


def receive(connection: Any) -> Any:
    packed, layouts = connection.recv()
    arrays = {key: np.empty(shape, dtype) for key, shape, dtype in layouts}
    for array in arrays.values():
        for start in _starts(array):
            connection.recv_bytes_into(array.reshape(-1)[start:].view(np.uint8))
    return _Unpacker(packed, arrays).load()


def _starts(array: np.ndarray) -> range:
    return range(0, array.size, _CHUNK // array.itemsize)[::-1]
