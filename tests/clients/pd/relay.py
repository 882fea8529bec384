"""A port that stands in for the daemon's, so that a test can make the daemon vanish and come back."""

import contextlib
import select
import socket
import threading


class Relay:
    """Packets pass only while it is `open`."""

    def __init__(self, daemon_port):
        self.open, self._running, self._daemon = False, True, ("127.0.0.1", daemon_port)
        self._front = socket.socket(type=socket.SOCK_DGRAM)
        self._front.bind(("127.0.0.1", 0))
        self.port = self._front.getsockname()[1]
        self._backs, self._senders = {}, {}
        self._thread = threading.Thread(target=self._run)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._running = False
        self._thread.join()
        for udp in (self._front, *self._senders):
            udp.close()

    def forget(self):
        """From now on the clients are strangers to the daemon, as after a restart."""
        self._backs = {}

    def _run(self):
        while self._running:
            for udp in select.select([self._front, *self._senders], [], [], 0.02)[0]:
                with contextlib.suppress(ConnectionError):
                    packet, sender = udp.recvfrom(65536)
                    if self.open and udp is self._front:
                        self._back_for(sender).sendto(packet, self._daemon)
                    elif self.open and udp in self._backs.values():
                        self._front.sendto(packet, self._senders[udp])

    def _back_for(self, sender):
        if sender not in self._backs:
            back = self._backs[sender] = socket.socket(type=socket.SOCK_DGRAM)
            back.bind(("127.0.0.1", 0))
            self._senders[back] = sender
        return self._backs[sender]
