"""Plain blocking clients for HTTP and WebSocket, which a test can stall, and can have send anything."""

import base64
import http.client
import json
import socket
import struct
from typing import NamedTuple
from urllib.parse import quote

from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg

TEXT, BINARY, CLOSE, PING, PONG = 1, 2, 8, 9, 10
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": base64.b64encode(bytes(16)).decode(),
}


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        def refuse(word):
            raise ValueError(f"{word} is not JSON")

        return json.loads(self.body, parse_constant=refuse)


def read_answer(connection):
    with http.client.HTTPResponse(connection) as response:
        response.begin()
        return Answer(response.status, response.headers, response.read())


def osc(address, *arguments):
    return build_msg(address, list(arguments)).dgram


def frame(payload, kind=BINARY):
    size = len(payload)
    head = struct.pack(">B", 0x80 | size) if size < 126 else struct.pack(">BH", 0xFE, size % 2**16)
    if size >= 2**16:
        head = struct.pack(">BQ", 0xFF, size)
    return bytes([0x80 | kind]) + head + bytes(4) + payload  # A mask of zeros changes nothing.


class Visitor:
    """`make` makes its TCP sockets."""

    def __init__(self, port, host="127.0.0.1", make=socket.socket):
        self.address, self._make, self._opened = (host, port), make, []
        self.host = f"{host}:{port}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for opened in self._opened:
            opened.close()

    def connect(self, receive_bytes=None):
        connection = self._make()
        self._opened.append(connection)
        if receive_bytes:
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_bytes)
        connection.settimeout(60)
        connection.connect(self.address)
        return connection

    def begin(self, method, target, headers=None, **options):
        connection = self.connect(**options)
        lines = [f"{key}: {value}" for key, value in {"Host": self.host, **(headers or {})}.items()]
        connection.sendall("\r\n".join([f"{method} {target} HTTP/1.1", *lines, "", ""]).encode())
        return connection

    def ask(self, target, headers=None, method="GET", body=b""):
        with self.begin(method, target, headers) as connection:
            connection.sendall(body)
            return read_answer(connection)

    def upload(self, name, body, headers=None):
        headers = {"Content-Length": len(body), **(headers or {})}
        return self.ask(f"/ui/upload?name={quote(name, safe='')}", headers, "POST", body)

    def websocket(self, **options):
        websocket = WebSocket(self.begin("GET", "/", UPGRADE, **options))
        self._opened.append(websocket)
        return websocket


class WebSocket:
    """A message is `(address, argument…)`, and one of OSCQuery's notices is `(command, path)`."""

    def __init__(self, connection):
        self.connection, self._file = connection, connection.makefile("rb")
        assert b" 101 " in self._file.readline()
        while self._file.readline().strip():
            pass

    def close(self):
        self._file.close()
        self.connection.close()

    def send(self, address, *arguments):
        self.connection.sendall(frame(osc(address, *arguments)))

    def order(self, command, path):
        self.connection.sendall(frame(json.dumps({"COMMAND": command, "DATA": path}).encode(), TEXT))

    def receive(self):
        """Raises EOFError, with any closing code, at the end."""
        head = self._file.read(2)
        if len(head) < 2:
            raise EOFError
        kind, size = head[0] & 15, head[1]
        payload = self._file.read(int.from_bytes(self._file.read(2)) if size == 126 else size)
        if kind == CLOSE:
            raise EOFError(int.from_bytes(payload[:2]))
        if kind == PING:
            self.connection.sendall(frame(payload, PONG))
            return self.receive()
        if kind == PONG:
            return "PONG", payload
        if kind == TEXT:
            return json.loads(payload)["COMMAND"], json.loads(payload)["DATA"]
        message = OscMessage(payload)
        return message.address, *message.params

    def until(self, *start):
        """All that arrives, up to and including a message that starts so."""
        received = [self.receive()]
        while received[-1][: len(start)] != start:
            received.append(self.receive())
        return received

    def sync(self):
        """All that has been sent to this client so far."""
        self.send("/server/sync", 1)
        return [m for m in self.until("/done", "/server/sync")[:-1] if m[0] != "/server/synced"]
