"""Objects that reach the network, the disk and the console."""

import socket
from pathlib import Path

from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

from tests.clients.max.base import BANG, Object

LOOPBACK = "127.0.0.1"
VOLUME = "Macintosh HD:"
_PACKET_BYTES = 5096


def max_path(path):
    return f"{VOLUME}{path}"


class UdpSend(Object):
    """Each has a port of its own, and never reads it."""

    def setup(self, host, port):
        self.to, self.socket = {"host": host, "port": port}, socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind((LOOPBACK, 0))
        self.max.sockets.append(self.socket)

    def take(self, inlet, message):
        if message[0] in self.to:
            self.to[message[0]] = message[1]
            return
        assert message[0].startswith("/")
        builder = OscMessageBuilder(message[0])
        for value in message[1:]:
            builder.add_arg(value)
        packet = builder.build().dgram
        assert len(packet) <= _PACKET_BYTES
        self.max.sent.append((self.to["host"], self.to["port"], message))
        if self.to["host"] == LOOPBACK and self.to["port"] in self.max.ports:
            self.socket.sendto(packet, (LOOPBACK, self.to["port"]))


class UdpReceive(Object):
    """Only one can hold a port."""

    socket = None

    def take(self, inlet, message):
        assert message[0] == "port"
        self._release()
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.max.sockets.append(self.socket)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**20)
        self.socket.bind((LOOPBACK, message[1]))
        self.max.listeners[self.socket] = self

    def read(self):
        message = OscMessage(self.socket.recv(65536))
        self.out(0, [message.address, *message.params])

    def free(self):
        super().free()
        self._release()

    def _release(self):
        if self.max.listeners.pop(self.socket, None):
            self.socket.close()


class Print(Object):
    def take(self, inlet, message):
        self.max.console.append(f"{self.arguments[0]}: {' '.join(map(str, message))}")


class AbsolutePath(Object):
    def take(self, inlet, message):
        path = Path(self.max.files.get(message[0], str(message[0]).removeprefix(VOLUME)))
        self.out(0, [max_path(path) if path.is_absolute() and path.is_file() else "notfound"])


class Dialog(Object):
    def take(self, inlet, message):
        assert message == BANG
        self.later(0, [max_path(self.max.dialog)])


class Buffer(Object):
    file = None

    def take(self, inlet, message):
        match message:
            case ["replace", str(file)]:
                self.file = file
                self.later(1, BANG)
            case ["setsize", float()] | ["clear"]:
                self.file = None
            case _:
                raise NotImplementedError(message)


CLASSES = {
    "udpsend": UdpSend,
    "udpreceive": UdpReceive,
    "print": Print,
    "absolutepath": AbsolutePath,
    "opendialog": Dialog,
    "savedialog": Dialog,
    "buffer~": Buffer,
}
