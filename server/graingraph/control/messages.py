"""What passes between a transport and control."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from graingraph.parameters import Value

REPLY_BYTES = 1399


class Message(NamedTuple):
    address: str
    arguments: tuple[object, ...] = ()


class Bundle(NamedTuple):
    """Messages that apply together, at a Unix `time`, or at once if that is None."""

    time: float | None
    messages: list[Message]
    size: int = 0  # in bytes


class Transport(Protocol):
    port: int

    def send(self, peer: "Peer", message: Message) -> None: ...


class Peer(NamedTuple):
    """A client. One that is `remote` is on another machine, and may do less."""

    transport: Transport
    host: str
    port: int
    remote: bool

    def send(self, message: Message) -> None:
        self.transport.send(self, message)


class _Nowhere:
    port = 0

    def send(self, peer: Peer, message: Message) -> None:
        """Failures are in the log, and the rest needs no answer."""


# The sender of what the server's own flags ask for.
NOBODY = Peer(_Nowhere(), "", 0, remote=False)


def pages(address: str, values: Sequence[Value], row: int = 1) -> Iterator[Message]:
    """A list as messages of `offset total values…`, each of whole rows. An empty list is one page."""
    room = REPLY_BYTES - _size(address) - 20
    offset = used = 0
    for at in range(0, len(values), row):
        size = sum(map(_size, values[at : at + row]))
        if used + size > room and at > offset:
            yield Message(address, (offset, len(values), *values[offset:at]))
            offset, used = at, 0
        used += size
    yield Message(address, (offset, len(values), *values[offset:]))


def _size(value: Value) -> int:
    """At most this many bytes, with its type tag."""
    return 5 + (len(value.encode(errors="backslashreplace")) if isinstance(value, str) else 0)
