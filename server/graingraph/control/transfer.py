"""Moves objects between the daemon and a worker. Large arrays go in chunks, and are never copied whole."""

import io
import os
import pickle
import sys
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
            _send_chunk(connection, _chunk(array, start))
            if consume and array.flags.owndata:
                array.resize(start, refcheck=False)


def receive(connection: Any) -> Any:
    packed, layouts = connection.recv()
    arrays = {key: np.empty(shape, dtype) for key, shape, dtype in layouts}
    for array in arrays.values():
        for start in _starts(array):
            _receive_chunk(connection, _chunk(array, start))
    return _Unpacker(packed, arrays).load()


def _send_chunk(connection: Any, chunk: np.ndarray) -> None:
    if sys.platform == "win32":
        connection.send_bytes(chunk)
        return
    while len(chunk):
        chunk = chunk[os.write(connection.fileno(), chunk.data) :]


def _receive_chunk(connection: Any, chunk: np.ndarray) -> None:
    """A connection's own method copies three times, which would be most of a cached load's time."""
    if sys.platform == "win32":
        connection.recv_bytes_into(chunk)
        return
    while len(chunk):
        count = os.readv(connection.fileno(), [chunk.data])
        if not count:
            raise EOFError
        chunk = chunk[count:]


def _chunk(array: np.ndarray, start: int) -> np.ndarray:
    return array.reshape(-1)[start : start + _CHUNK // array.itemsize].view(np.uint8)


def _starts(array: np.ndarray) -> range:
    return range(0, array.size, _CHUNK // array.itemsize)[::-1]
