"""WebSockets. Each is a peer of the dispatcher: binary frames are OSC, and text frames are OSCQuery's."""

import asyncio
import contextlib
import json
import logging
import time

from aiohttp import WSMessage, WSMsgType, web

from graingraph import limits
from graingraph.control.commands.voice import parameters_of
from graingraph.control.dispatch import Dispatcher
from graingraph.control.messages import Message, Peer
from graingraph.errors import BadArgument, Failure, OverLimit
from graingraph.osc import codec
from graingraph.osc.udp import UdpTransport
from graingraph.voices import KINDS
from graingraph.web.connections import Connection
from graingraph.web.outbox import Frame, Outbox
from graingraph.web.tree import Tree

_SLICE_SECONDS = 0.003
_TICK_SECONDS = 0.05
_HEARTBEAT_SECONDS = 30.0
# With this much waiting for a client, nothing more is read from it.
_FULL_BYTES = 2**18
_LONGEST_PATH = 200
# The last parts of the addresses on which a newer message makes an older one needless.
_STATES = {name for kind in KINDS.values() for name in (*parameters_of(kind), *(e.name for e in kind.events))}

log = logging.getLogger(__name__)


class Socket:
    """The transport of one peer. Its port is 0; another is a UDP port that it has named in `subscribe`."""

    def __init__(self, connection: Connection, udp: UdpTransport, dispatcher: Dispatcher) -> None:
        self.port = udp.port
        self.peer = connection.peer._replace(transport=self)
        self.paths: set[str] = set()  # of LISTEN
        self.latest: Message | None = None
        self.closed = False
        self._connection, self._udp, self._subscribers = connection, udp, dispatcher.server.subscribers
        self._outbox = Outbox()
        self._filled, self._emptied = asyncio.Event(), asyncio.Event()

    def send(self, peer: Peer, message: Message) -> None:
        if self.closed:  # A timed bundle may have subscribed it since.
            self._subscribers.refused(peer)
        elif peer.port:
            self._udp.send(peer, message)
        else:
            self.latest = message
            is_state = message.address.rpartition("/")[2] in _STATES
            self.put(codec.encode_reply(message), message.address if is_state else None)

    def put(self, frame: Frame, key: str | None = None) -> None:
        if not self.closed:
            self._outbox.put(frame, key)
            self._filled.set()
            self.check_pace()

    def check_pace(self) -> None:
        if self._outbox.hopeless:
            log.warning("closing a WebSocket of %s, which does not keep up", self.peer.host)
            self.close()
            self._connection.cut()

    def close(self) -> None:
        self.closed, self._outbox = True, Outbox()
        self._emptied.set()

    def listens_to(self, address: str) -> bool:
        while address and address not in self.paths:
            address = address.rpartition("/")[0]
        return address in self.paths

    async def room(self) -> None:
        if self._outbox.size > _FULL_BYTES:
            self._emptied.clear()
            await self._emptied.wait()

    async def write(self, response: web.WebSocketResponse) -> None:
        """Until cancelled."""
        with contextlib.suppress(ConnectionError):
            while True:
                await self._filled.wait()
                pause = time.monotonic() + _SLICE_SECONDS
                while self._outbox and time.monotonic() < pause:
                    frame = self._outbox.take()
                    # Nobody else runs, and so sees this, unless the write has to wait.
                    self._outbox.behind = True
                    await (response.send_str(frame) if isinstance(frame, str) else response.send_bytes(frame))
                    self._outbox.behind = False
                if self._outbox.size <= _FULL_BYTES:
                    self._emptied.set()
                if not self._outbox:
                    self._filled.clear()
                await asyncio.sleep(0)
        self.close()


class Sockets:
    def __init__(self, dispatcher: Dispatcher, udp: UdpTransport, tree: Tree) -> None:
        self._dispatcher, self._udp, self._tree = dispatcher, udp, tree
        self._subscribers = dispatcher.server.subscribers
        self._open: list[Socket] = []
        self._shapes: dict[str, object] = {}
        self._ticking: asyncio.TimerHandle | None = None
        self._slice_end: float | None = None

    async def serve(self, request: web.BaseRequest, connection: Connection) -> web.WebSocketResponse:
        response = web.WebSocketResponse(
            timeout=1,
            autoping=False,
            heartbeat=_HEARTBEAT_SECONDS,
            compress=False,
            max_msg_size=limits.SOCKET_FRAME_BYTES,
        )
        if not response.can_prepare(request):
            raise BadArgument("the WebSocket's handshake is malformed; check what sends it")
        if sum(other.peer.remote == connection.peer.remote for other in self._open) >= limits.SOCKETS:
            raise OverLimit(f"{limits.SOCKETS} WebSockets are open already; close one")
        self._tick()
        socket = Socket(connection, self._udp, self._dispatcher)
        self._open.append(socket)
        if self._ticking is None:
            self._keep_ticking()
        try:
            await response.prepare(request)
            await self._converse(socket, response)
        finally:
            socket.close()
            self._open.remove(socket)
            self._subscribers.remove(self._subscribers.listener_of(socket.peer))
            self._watch_if_needed()
        return response

    async def _converse(self, socket: Socket, response: web.WebSocketResponse) -> None:
        writing = asyncio.create_task(socket.write(response))
        try:
            async for frame in response:
                await socket.room()
                await self._turn()
                if frame.type is WSMsgType.PING:
                    with contextlib.suppress(ConnectionError):
                        await response.pong(frame.data)
                self._receive(socket, frame)
        finally:
            writing.cancel()

    async def _turn(self) -> None:
        """All sockets share one slice of each round of the event loop, and then have one frame each."""
        if self._slice_end is not None and time.monotonic() > self._slice_end:
            await asyncio.sleep(0)
        if self._slice_end is None:
            self._slice_end = time.monotonic() + _SLICE_SECONDS
            asyncio.get_running_loop().call_soon(self._end_slice)

    def _end_slice(self) -> None:
        self._slice_end = None
        self._dispatcher.commit()

    def _receive(self, socket: Socket, frame: WSMessage) -> None:
        self._subscribers.heard(socket.peer)
        if frame.type is WSMsgType.BINARY:
            self._udp.handle(socket.peer, bytes(frame.data))
        elif frame.type is WSMsgType.TEXT:
            try:
                self._obey(socket, frame.data)
            except Failure as error:
                self._dispatcher.refuse(socket.peer, "/", error)

    def _obey(self, socket: Socket, text: str) -> None:
        try:
            order = json.loads(text)
        except (ValueError, RecursionError):
            order = None
        match order:
            case {"COMMAND": "LISTEN", "DATA": str(path)} if path[:1] == "/" and len(path) <= _LONGEST_PATH:
                if len(socket.paths) >= limits.LISTENED_PATHS and path.rstrip("/") not in socket.paths:
                    raise OverLimit(
                        f"{limits.LISTENED_PATHS} paths are listened to already; LISTEN to /voice"
                    )
                socket.paths.add(path.rstrip("/"))
            case {"COMMAND": "IGNORE", "DATA": str(path)}:
                socket.paths.discard(path.rstrip("/"))
            case {"COMMAND": str(other)} if other not in ("LISTEN", "IGNORE"):
                log.debug("passing over a WebSocket command of an extension that is not offered")
            case _:
                raise BadArgument(
                    'send OSC in a binary frame, or text as {"COMMAND": "LISTEN", "DATA": "/path"}'
                )
        self._watch_if_needed()

    def _watch_if_needed(self) -> None:
        self._subscribers.watcher = self._relay if any(socket.paths for socket in self._open) else None

    def _relay(self, message: Message) -> None:
        for socket in self._open:
            # One that has also subscribed has just had it.
            if socket.latest is not message and socket.listens_to(message.address):
                socket.send(socket.peer, self._tree.typed(message))

    def _tick(self) -> None:
        """Tell every socket how the tree has changed."""
        before, self._shapes = self._shapes, self._tree.shapes()
        if self._open and before != self._shapes:
            for command, path in _differences(before, self._shapes):
                for socket in self._open:
                    socket.put(json.dumps({"COMMAND": command, "DATA": path}))
        for socket in self._open:
            socket.check_pace()

    def _keep_ticking(self) -> None:
        self._ticking = None
        if self._open:
            self._tick()
            self._ticking = asyncio.get_running_loop().call_later(_TICK_SECONDS, self._keep_ticking)


def _differences(before: dict[str, object], after: dict[str, object]) -> list[tuple[str, str]]:
    """A notice for a node stands for all that is under it."""
    found = {path: "PATH_REMOVED" for path in before if path not in after}
    for path, shape in after.items():
        if path not in before or before[path] != shape:
            found[path] = "PATH_CHANGED" if path in before else "PATH_ADDED"
    return [(command, path) for path, command in found.items() if path.rpartition("/")[0] not in found]
