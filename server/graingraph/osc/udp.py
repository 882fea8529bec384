"""The UDP transport.

The system's queue is short, so the socket is emptied into a longer one between any two slices of work.
"""

import asyncio
import ipaddress
import logging
import socket
import time
from collections import deque
from collections.abc import Sequence
from functools import lru_cache

from graingraph import limits
from graingraph.control.dispatch import Dispatcher
from graingraph.control.messages import Message, Peer
from graingraph.errors import Failure, OverLimit
from graingraph.osc import codec
from graingraph.osc.listening import closed_ports, lost_packets

Network = ipaddress.IPv4Network | ipaddress.IPv6Network

_SLICE_SECONDS = 0.003
_READ_AT_ONCE = 4096
_WARNING_SECONDS = 0.5

log = logging.getLogger(__name__)


class UdpTransport:
    """With `allowed` networks, packets from any other machine are ignored."""

    def __init__(self, udp: socket.socket, dispatcher: Dispatcher, allowed: Sequence[Network] = ()) -> None:
        self.port: int = udp.getsockname()[1]
        self._socket, self._dispatcher, self._allowed = udp, dispatcher, allowed
        self.peer = lru_cache(1024)(self._new_peer)
        self._unread: deque[tuple[Peer, bytes]] = deque()
        self._unread_bytes = 0
        self._resuming: asyncio.Handle | None = None
        self._encoded = Message(""), b""
        self._turned_away = 0
        self._recent: set[Peer] = set()

    async def serve(self) -> None:
        """Until cancelled."""
        loop = asyncio.get_running_loop()
        loop.add_reader(self._socket, self._work)
        try:
            while True:
                await asyncio.sleep(_WARNING_SECONDS)
                self._report_losses()
        finally:
            loop.remove_reader(self._socket)
            self._unread.clear()

    def send(self, peer: Peer, message: Message) -> None:
        if message is not self._encoded[0]:
            self._encoded = message, codec.encode_reply(message)
        # A send can fail merely to report that an earlier one bounced, so it gets further tries.
        for _ in range(3):
            try:
                self._socket.sendto(self._encoded[1], (peer.host, peer.port))
                return
            except BlockingIOError:
                return
            except OSError:
                self._note_bounces()

    def _new_peer(self, host: str, port: int) -> Peer | None:
        address = ipaddress.ip_address(host)
        address = getattr(address, "ipv4_mapped", None) or address
        if address.is_loopback or not self._allowed or any(address in network for network in self._allowed):
            return Peer(self, host, port, remote=not address.is_loopback)
        log.warning("ignoring %s, which --allow does not name", host)
        return None

    def _note_bounces(self) -> None:
        for host, port in closed_ports(self._socket):
            if peer := self.peer(host, port):
                self._dispatcher.server.subscribers.refused(peer)

    def _work(self) -> None:
        if self._resuming:
            self._resuming.cancel()
        self._read()
        pause = time.monotonic() + _SLICE_SECONDS
        while self._unread and time.monotonic() < pause:
            peer, packet = self._unread.popleft()
            self._unread_bytes -= len(packet)
            self.handle(peer, packet)
        self._dispatcher.commit()
        self._resuming = asyncio.get_running_loop().call_soon(self._work) if self._unread else None

    def _read(self) -> None:
        for count in range(_READ_AT_ONCE):
            try:
                packet, address = self._socket.recvfrom(65536)
            except BlockingIOError:
                if count == 0:
                    self._note_bounces()
                return
            except OSError:  # Linux and Windows report here that a reply has bounced.
                self._note_bounces()
                continue
            peer = self.peer(address[0], address[1])
            if peer is None:
                continue
            if len(self._recent) < limits.SUBSCRIBERS:
                self._recent.add(peer)
            if len(self._unread) < limits.UNREAD_PACKETS and self._unread_bytes < limits.UNREAD_BYTES:
                self._unread.append((peer, packet))
                self._unread_bytes += len(packet)
            else:
                self._turned_away += 1

    def handle(self, peer: Peer, packet: bytes) -> None:
        try:
            bundles = codec.decode(packet)
        except Failure as error:
            if address := codec.first_address(packet):
                self._dispatcher.refuse(peer, address, error)
            else:
                log.warning("ignoring a packet from %s that is not OSC", peer.host)
        else:
            self._dispatcher.receive(peer, bundles)

    def _report_losses(self) -> None:
        """Nobody knows whose packets were lost, so all who have just sent something are told."""
        server, recent = self._dispatcher.server, self._recent
        lost = lost_packets(self._socket) + self._turned_away - server.dropped
        self._recent = set()
        if lost > 0:
            server.dropped += lost
            error = OverLimit(
                f"{lost} packets came too fast and were lost; slow down, and repeat any command"
            )
            for peer in recent:
                self._dispatcher.refuse(peer, "/server", error)
