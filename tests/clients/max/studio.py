"""A Max that is connected to the daemon."""

import socket

from tests.clients.max.runtime import PACKAGE, Max

HERTZ = 220


class Studio(Max):
    def __init__(self, daemon):
        super().__init__(daemon.port)
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            self.listen = probe.getsockname()[1]
        self.hub_text = f"graingraph.server @port {daemon.port} @listen {self.listen}"
        self.hub = None

    def connect(self):
        self.hub = self.new(self.hub_text)
        self.until(lambda: self.hub.heard[0] == [[1]])
        return self.settle()

    def settle(self):
        """Wait until the patches and the server have nothing more to say to each other."""
        while True:
            self.run()
            mark = ["synced", next(self.numbers)]
            self.hub.send("sync", mark[1])
            sent = len(self.sent)
            self.until(lambda mark=mark: mark in self.hub.heard[1])
            if len(self.sent) == sent:
                return self


def open_help(studio, name):
    patch = studio.open(PACKAGE / "help" / f"graingraph.{name}.maxhelp")
    studio.settle()
    return patch


def voices(client):
    rows = client.pages("/server/list")
    return {name: kind for noun, name, kind in zip(*[iter(rows)] * 3, strict=True) if noun == "voice"}


def restart(studio, client):
    """Leave the server as empty as a new one, and let the hub find that out."""
    client.request("/server/unsubscribe", studio.listen)
    for address in ("/map/*/free", "/corpus/*/free", "/buffer/*/free"):
        client.request(address)
    client.send("/server/gain", 1)
    client.sync()
    studio.hub.heard[0].clear()
    for _ in range(3):
        studio.tick()
    studio.until(lambda: studio.hub.heard[0] == [[0], [1]])
    assert "no server answers" in studio.console.pop()
    studio.settle()
