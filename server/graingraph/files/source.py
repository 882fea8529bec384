"""One open file, which is all that a decoder is given: no name to guess from, no folder to look in."""

import codecs
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from graingraph.errors import Failure, NotFound, Unreadable, quoted


class Source:
    """A read-only file object whose header can be corrected on its way to a decoder.

    C code calls these methods and would take an exception for the end of the data. So a failure is kept,
    and `check` raises it afterwards.
    """

    def __init__(self, file: BinaryIO, label: str) -> None:
        self.label = label
        self.size = file.seek(0, os.SEEK_END)
        self._file = file
        self.dropped = 0
        self._position = 0
        self._patch_at = 0
        self._patch = b""
        self._error: BaseException | None = None

    def drop_start(self, count: int) -> None:
        """Hide the first `count` bytes."""
        self.dropped += count
        self.size -= count

    def patch(self, position: int, replacement: bytes) -> None:
        """From now on, show `replacement` at `position`. The file itself is never written."""
        self._patch_at, self._patch = position, replacement

    def peek(self, position: int, count: int) -> bytes:
        """Up to `count` bytes, without moving."""
        if not 0 <= position < self.size:
            return b""
        try:
            self._file.seek(self.dropped + position)
            data = self._file.read(count)
        except (OSError, KeyboardInterrupt) as error:
            self._error = error
            return b""
        at = self._patch_at - position
        if -len(self._patch) < at < len(data):
            patch = self._patch[max(-at, 0) : len(data) - at]
            data = data[: max(at, 0)] + patch + data[max(at, 0) + len(patch) :]
        return data

    def read(self, count: int) -> bytes:
        data = self.peek(self._position, count)
        self._position += len(data)
        return data

    def readinto(self, buffer: Any) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        base = {os.SEEK_CUR: self._position, os.SEEK_END: self.size}.get(whence, 0)
        self._position = min(max(base + offset, 0), 2**62)
        return self._position

    def tell(self) -> int:
        return self._position

    def check(self) -> None:
        """Raise whatever went wrong in a read."""
        if isinstance(self._error, OSError):
            raise _refusal(self.label, self._error) from self._error
        if self._error is not None:
            raise self._error

    def is_text(self) -> bool:
        head = self.peek(0, 4096)
        wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = head.decode("utf-16" if wide else "utf-8", errors="replace")
        odd = sum(c == "\ufffd" or not (c.isprintable() or c.isspace()) for c in text)
        # Some allowance for accents in an older encoding.
        return bool(text) and "\0" not in text and odd <= len(text) // 10


@contextmanager
def open_source(path: Path) -> Iterator[Source]:
    """Open an ordinary file that has something in it, and refuse all else without waiting."""
    label = quoted(path)
    try:
        # Look first: merely opening a device can set it going.
        _require_ordinary(path.stat(), label)
        file = open(path, "rb", buffering=2**16, opener=_open_without_waiting)  # noqa: SIM115
    except (OSError, ValueError) as error:
        raise _refusal(label, error) from error
    with file:
        _require_ordinary(os.fstat(file.fileno()), label)
        yield Source(file, label)


def _open_without_waiting(path: str, flags: int) -> int:
    # A pipe may have taken the file's place since we looked.
    return os.open(path, flags | getattr(os, "O_NONBLOCK", 0))


def _require_ordinary(status: os.stat_result, label: str) -> None:
    if stat.S_ISDIR(status.st_mode):
        raise Unreadable(f"{label} is a folder; name a sound file inside it")
    if not stat.S_ISREG(status.st_mode):
        raise Unreadable(f"{label} is a pipe or a device, not a file; record it to a file first")
    if status.st_size == 0:
        raise Unreadable(f"{label} is empty (0 bytes); copy, download or export it again")


def _refusal(label: str, error: OSError | ValueError) -> Failure:
    if isinstance(error, FileNotFoundError | NotADirectoryError | ValueError):
        return NotFound(f"there is no file {label}; check its name and its folder")
    if isinstance(error, PermissionError):
        return Unreadable(f"no permission to read {label}; allow it, or copy the file somewhere else")
    return Unreadable(f"{label} cannot be read ({error.strerror}); check the path and the disk")
