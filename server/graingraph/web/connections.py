"""The open TCP connections: how many a machine may have, and how long one may idle."""

import asyncio
import contextlib
import logging
import socket
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from graingraph import limits
from graingraph.control.messages import Peer

# What waits in the system's queue can no longer be replaced by a newer value, so that queue is kept short.
_SEND_BYTES = 2**17

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Connection:
    peer: Peer
    socket: socket.socket
    transport: asyncio.Transport
    timeout: asyncio.TimerHandle | None = None  # None while a request is being answered

    def rest(self) -> None:
        """The client now has a while to read its answer, and to send the whole head of another request."""
        self.timeout = asyncio.get_running_loop().call_later(limits.WEB_IDLE_SECONDS, self.cut)

    def cut(self) -> None:
        if self.timeout:
            self.timeout.cancel()
        if self.socket.fileno() >= 0:
            self.transport.abort()

    @contextlib.contextmanager
    def busy(self) -> Iterator[None]:
        if self.timeout:
            self.timeout.cancel()
        self.timeout = None
        try:
            yield
        finally:
            self.rest()


class Connections:
    def __init__(self) -> None:
        self._open: dict[asyncio.BaseProtocol, Connection] = {}

    def of(self, protocol: asyncio.BaseProtocol) -> Connection | None:
        return self._open.get(protocol)

    def make_room(self, peer: Peer) -> bool:
        """Whether `peer` may have one more, if need be in place of the one that has idled longest.

        Other machines are counted apart, so that they cannot lock this one's user out.
        """
        self._drop([c for c in self._open.values() if c.socket.fileno() < 0])
        rivals = [c for c in self._open.values() if c.peer.remote == peer.remote]
        own = [c for c in rivals if c.peer.host == peer.host]
        if peer.remote and len(own) >= limits.WEB_CONNECTIONS_EACH:
            rivals = own
        elif len(rivals) < limits.WEB_CONNECTIONS:
            return True
        idle = {c: c.timeout.when() for c in rivals if c.timeout}
        if idle:
            self._drop([min(idle, key=idle.__getitem__)])
        else:
            log.warning("refusing %s: %d connections are busy already; close some", peer.host, len(rivals))
        return bool(idle)

    async def add(self, client: socket.socket, peer: Peer, make: Callable[[], asyncio.Protocol]) -> None:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BYTES)
        transport, protocol = await asyncio.get_running_loop().connect_accepted_socket(make, client)
        self._open[protocol] = Connection(peer, client, transport)
        self._open[protocol].rest()

    def close(self) -> None:
        self._drop(list(self._open.values()))

    def _drop(self, connections: list[Connection]) -> None:
        for connection in connections:
            connection.cut()
        self._open = {protocol: c for protocol, c in self._open.items() if c not in connections}
