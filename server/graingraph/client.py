"""A small blocking client.

with Client() as server:
    server.request("/buffer/rain/load", "/sounds/rain.wav")
    server.request("/voice/a/new", "montage", "rain")
    server.send("/voice/a/gain", 0.3)
"""

import contextlib
import itertools
import numbers
import os
import socket
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Self

from graingraph.control.messages import Message
from graingraph.errors import Failure
from graingraph.osc import DEFAULT_HOST, DEFAULT_PORT, codec

_KEPT_REPLIES = 100_000


class Reply(NamedTuple):
    address: str
    arguments: tuple[Any, ...]


class NoAnswer(Failure):
    """The server is not running, or has not answered in time."""


class Client:
    """A `/fail` is raised as the `Failure` with its code. What nobody has waited for collects in `inbox`."""

    def __init__(self, port: int = DEFAULT_PORT, host: str = DEFAULT_HOST, timeout: float = 60.0) -> None:
        self.timeout = timeout
        self.inbox: deque[Reply] = deque(maxlen=_KEPT_REPLIES)
        self._where = f"{host} port {port}"
        self._marks = itertools.count(1)
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
            family, kind, _, _, address = min(found, key=lambda option: option[0] != socket.AF_INET)
            self._socket = socket.socket(family, kind)
            self._socket.connect(address)
        except (OSError, UnicodeError) as error:
            raise NoAnswer(f"cannot reach {self._where}: {error}") from error
        with contextlib.suppress(OSError):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**22)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._socket.close()

    def send(self, address: str, *arguments: object) -> None:
        """Send a message, and wait for nothing. Arguments are numbers, strings or paths."""
        self.send_packet(codec.encode(_message((address, *arguments))))

    def send_bundle(self, messages: Iterable[Sequence[object]], at: float | None = None) -> None:
        """Send `(address, argument…)` rows that apply together, at the Unix time `at` or else at once."""
        self.send_packet(codec.encode_bundle(map(_message, messages), at))

    def send_packet(self, packet: bytes) -> None:
        try:
            self._socket.send(packet)
        except ConnectionError as error:
            raise self._absent() from error
        except OSError as error:
            raise Failure(f"cannot send to {self._where}: {error.strerror}") from error

    def request(self, address: str, *arguments: object) -> list[Reply]:
        """Send a command, and return all that arrives up to and including its `/done`."""
        self.send(address, *arguments)
        replies = self._until(
            lambda reply: reply.address in ("/done", "/fail") and reply.arguments[0] == address
        )
        self.inbox.extend(r for r in replies[:-1] if r.address in ("/done", "/fail") or _is_event(r, address))
        _raise_if_failed(replies[-1])
        return replies

    def sync(self) -> None:
        """Wait until all that was sent has finished. If any of it has failed, raise the first failure."""
        mark = next(self._marks)
        self.send("/server/sync", mark)
        self.inbox.extend(self._until(lambda reply: reply == ("/server/synced", (mark,)))[:-1])
        self.inbox.extend(self._until(lambda reply: reply == ("/done", ("/server/sync",)))[:-1])
        failures = [reply for reply in self.inbox if reply.address == "/fail"]
        for failure in failures:
            self.inbox.remove(failure)
        if failures:
            _raise_if_failed(failures[0])

    def status(self) -> dict[str, Any]:
        return self._pairs("/server/status")

    def info(self, buffer: str) -> dict[str, Any]:
        return self._pairs(f"/buffer/{buffer}/info")

    def get(self, voice: str, parameter: str) -> Any:
        replies = self.request(f"/voice/{voice}/get", parameter)
        values = [reply.arguments for reply in replies if reply.address == f"/voice/{voice}/{parameter}"][-1]
        return values[0] if len(values) == 1 else values

    def pages(self, address: str, *arguments: object) -> list[Any]:
        """The whole of a list that comes in pages."""
        found = sorted(
            reply.arguments for reply in self.request(address, *arguments) if reply.address == address
        )
        values = [value for page in found for value in page[2:]]
        if not found or len(values) != found[0][1]:
            raise NoAnswer(f"a page of {address} was lost on the way; ask again")
        return values

    def receive(self, timeout: float | None = None) -> Reply | None:
        """The next message, from `inbox` first, or None if none comes within `timeout` seconds."""
        return (
            self.inbox.popleft() if self.inbox else self._read(self.timeout if timeout is None else timeout)
        )

    def wait_for(self, address: str) -> tuple[Any, ...]:
        """The arguments of the next message on `address`, from `inbox` first."""
        for reply in self.inbox:
            if reply.address == address:
                self.inbox.remove(reply)
                return reply.arguments
        *others, reply = self._until(lambda reply: reply.address == address)
        self.inbox.extend(others)
        return reply.arguments

    def _pairs(self, address: str) -> dict[str, Any]:
        values = [reply.arguments for reply in self.request(address) if reply.address == address][-1]
        return dict(zip(values[::2], values[1::2], strict=True))

    def _until(self, is_last: Callable[[Reply], bool]) -> list[Reply]:
        replies: list[Reply] = []
        deadline = time.monotonic() + self.timeout
        while not replies or not is_last(replies[-1]):
            reply = self._read(deadline - time.monotonic()) if time.monotonic() < deadline else None
            if reply is None:
                raise NoAnswer(f"no answer from {self._where} within {self.timeout:g} s")
            if reply.address.endswith("/progress"):
                deadline = time.monotonic() + self.timeout
            replies.append(reply)
        return replies

    def _read(self, timeout: float) -> Reply | None:
        self._socket.settimeout(max(timeout, 0))
        try:
            packet = self._socket.recv(65536)
        except (TimeoutError, BlockingIOError):
            return None
        except OSError as error:
            raise self._absent() from error
        return Reply(*codec.decode(packet)[0].messages[0])

    def _absent(self) -> NoAnswer:
        return NoAnswer(f"no server is listening on {self._where}; start one with `graingraph serve`")


def _is_event(reply: Reply, request: str) -> bool:
    """Whether `reply` is something other than an answer to `request`."""
    owner, _, verb = request.rpartition("/")
    if verb == "get":
        return not reply.address.startswith(owner + "/")
    return reply.address not in (request, f"{owner}/progress", f"{owner}/warning")


def _message(row: Sequence[object]) -> Message:
    return Message(str(row[0]), tuple(map(_plain, row[1:])))


def _plain(value: object) -> object:
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value)
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _raise_if_failed(reply: Reply) -> None:
    if reply.address == "/fail":
        _, code, text = reply.arguments
        raise next((kind for kind in Failure.__subclasses__() if kind.code == code != "failed"), Failure)(
            text
        )
