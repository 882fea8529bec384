"""The frames that wait for one WebSocket."""

import time
from collections import deque
from dataclasses import dataclass

from graingraph import limits

Frame = bytes | str

_OVERHEAD_BYTES = 200  # what Python spends on a waiting frame


@dataclass(slots=True)
class _Waiting:
    frame: Frame
    key: str | None
    since: float


class Outbox:
    """While the client is `behind`, a frame with a key takes the place of a waiting one with the same key.

    None passes a frame without a key, so a value stays on its side of a `/done`, a `new` or a `free`.
    """

    def __init__(self) -> None:
        self.behind = False
        self.size = 0
        self._waiting: deque[_Waiting] = deque()
        self._replaceable: dict[str, _Waiting] = {}

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def hopeless(self) -> bool:
        waited = time.monotonic() - self._waiting[0].since if self._waiting else 0
        return self.size > limits.SOCKET_BEHIND_BYTES or waited > limits.SOCKET_BEHIND_SECONDS

    def put(self, frame: Frame, key: str | None = None) -> None:
        if key is None:
            self._replaceable.clear()
        elif self.behind and (older := self._replaceable.get(key)):
            self.size += len(frame) - len(older.frame)
            older.frame = frame
            return
        self._waiting.append(_Waiting(frame, key, time.monotonic()))
        self.size += len(frame) + _OVERHEAD_BYTES
        if key is not None:
            self._replaceable[key] = self._waiting[-1]

    def take(self) -> Frame:
        first = self._waiting.popleft()
        self.size -= len(first.frame) + _OVERHEAD_BYTES
        if first.key is not None and self._replaceable.get(first.key) is first:
            del self._replaceable[first.key]
        return first.frame
