"""The daemon's UDP socket, and what each system can tell of it."""

import contextlib
import errno
import socket
import struct
import sys

from graingraph.errors import BadArgument, Failure, quoted

_LINUX = sys.platform == "linux"
# Linux's own options, which the socket module lacks.
_SO_RCVBUFFORCE, _SO_MEMINFO, _IP_RECVERR, _IPV6_RECVERR, _MSG_ERRQUEUE = 33, 55, 11, 25, 0x2000


def listen(host: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError) as error:
        raise BadArgument(
            f"--host {quoted(host)} is no address; use 127.0.0.1, or 0.0.0.0 for all"
        ) from error
    family, kind, _, _, address = min(found, key=lambda option: option[0] != socket.AF_INET)
    udp = socket.socket(family, kind)
    try:
        udp.bind(address)
    except OSError as error:
        udp.close()
        if error.errno in (errno.EADDRINUSE, getattr(errno, "WSAEADDRINUSE", None)):
            raise Failure(
                f"UDP port {port} is in use; choose another with --port, or if graingraph has it, "
                f"stop that with `graingraph send --port {port} /server/quit`"
            ) from error
        raise Failure(
            f"cannot listen on {quoted(host)} port {port}: {error.strerror}; change --host or --port"
        ) from error
    udp.setblocking(False)
    # macOS refuses a size above its limit; Linux cuts it down, except for root.
    for size in (2**18, 2**20, 2**22, 2**23):
        with contextlib.suppress(OSError):
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, size)
    if _LINUX:
        with contextlib.suppress(OSError):
            udp.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, 2**23)
        with contextlib.suppress(OSError):
            udp.setsockopt(socket.IPPROTO_IP, _IP_RECVERR, 1)
            udp.setsockopt(socket.IPPROTO_IPV6, _IPV6_RECVERR, 1)
    return udp


def closed_ports(udp: socket.socket) -> list[tuple[str, int]]:
    """The addresses that have bounced a packet since the last call. Only Linux tells."""
    bounced = []
    with contextlib.suppress(OSError):
        while _LINUX:
            bounced.append(udp.recvfrom(1, _MSG_ERRQUEUE)[1][:2])
    return bounced


def lost_packets(udp: socket.socket) -> int:
    """How many the system has dropped because the socket was full. Only Linux tells."""
    with contextlib.suppress(OSError, struct.error):
        if _LINUX:
            return int(struct.unpack("9I", udp.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, 36))[8])
    return 0
