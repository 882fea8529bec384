"""The TCP socket. It listens from the start, so a connection that comes early waits and is not refused."""

import contextlib
import ipaddress
import logging
import socket
import sys
from collections.abc import Iterator
from pathlib import Path

from graingraph.osc.listening import listen
from graingraph.web.names import page_address, remote_uploads

_TRIES_FOR_A_FREE_PORT = 20

log = logging.getLogger(__name__)


class Listener:
    """`host` is the text of --host."""

    def __init__(self, tcp: socket.socket, host: str) -> None:
        self.socket, self.host = tcp, host
        self.address, self.port = ipaddress.ip_address(tcp.getsockname()[0]), tcp.getsockname()[1]

    @property
    def page(self) -> str:
        """Its address on this machine."""
        loopback = "127.0.0.1" if self.address.version == 4 else "::1"
        return page_address(loopback if self.address.is_unspecified else str(self.address), self.port)

    def shared_folders(self, output_dir: Path | None) -> list[Path]:
        """What counts as a media folder, so that remote peers may load what they upload."""
        return [remote_uploads(output_dir)] if output_dir and not self.address.is_loopback else []


@contextlib.contextmanager
def listen_on_both(host: str, port: int, *, web: bool) -> Iterator[tuple[socket.socket, Listener | None]]:
    """A UDP and a TCP socket of one address. The second is None without `web`, or if its port is taken."""
    for tries_left in reversed(range(1 if port else _TRIES_FOR_A_FREE_PORT)):
        with listen(host, port) as udp, contextlib.ExitStack() as stack:
            tcp = None
            try:
                if web:
                    tcp = Listener(_listen_beside(udp, stack.enter_context(socket.socket(udp.family))), host)
            except OSError as error:
                if tries_left:
                    continue
                stack.close()
                log.warning(
                    "playing without the page and OSCQuery, since TCP port %d cannot be used (%s); "
                    "choose another with --port",
                    *(udp.getsockname()[1], error.strerror),
                )
            yield udp, tcp
            return


def _listen_beside(udp: socket.socket, tcp: socket.socket) -> socket.socket:
    if sys.platform == "win32":
        tcp.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    else:  # A restart need not wait for the last run's connections to time out.
        tcp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    tcp.bind(udp.getsockname())
    tcp.listen()
    tcp.setblocking(False)
    return tcp
