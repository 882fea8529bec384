"""Tells the local network of the server, by multicast DNS. zeroconf works on a thread of its own."""

import asyncio
import contextlib
import ipaddress
import logging
from functools import partial

import ifaddr
from zeroconf import IPVersion, ServiceInfo, Zeroconf

from graingraph.osc import DEFAULT_PORT
from graingraph.threads import Lane
from graingraph.web.names import advertised_name, machine, page_address

Address = ipaddress.IPv4Address | ipaddress.IPv6Address

_SERVICES = ("_oscjson._tcp.local.", "_osc._udp.local.")
_LOOK_SECONDS = 3.0
_GOODBYE_SECONDS = 1.0

log = logging.getLogger(__name__)


async def advertise(bound: Address, port: int) -> None:
    """Until cancelled. It follows the machine's addresses, since a laptop often joins the network later."""
    lane, advertiser = Lane("discovery"), _Advertiser(bound, port)
    try:
        while True:
            await lane.run(advertiser.refresh)
            await asyncio.sleep(_LOOK_SECONDS)
    finally:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(lane.run(advertiser.withdraw), _GOODBYE_SECONDS)


class _Advertiser:
    def __init__(self, bound: Address, port: int) -> None:
        self._bound, self._port = bound, port
        self._addresses: list[str] = []
        self._zeroconf: Zeroconf | None = None

    def refresh(self) -> None:
        addresses = _reachable(self._bound)
        if addresses == self._addresses:
            return
        self.withdraw()
        self._addresses = addresses
        if not addresses:
            return
        pages = " or ".join(page_address(address, self._port) for address in addresses)
        log.info("on another machine, the page is at %s", pages)
        version = IPVersion.V4Only if self._bound.version == 4 else IPVersion.All
        self._zeroconf = Zeroconf(interfaces=addresses, ip_version=version)
        name = f"graingraph on {machine()}" + f" {self._port}" * (self._port != DEFAULT_PORT)
        describe = partial(
            ServiceInfo,
            port=self._port,
            properties={"txtvers": "1"},
            server=f"{advertised_name()}.",
            parsed_addresses=addresses,
        )
        for service in _SERVICES:
            self._zeroconf.register_service(describe(service, f"{name}.{service}"), allow_name_change=True)

    def withdraw(self) -> None:
        if self._zeroconf:
            self._zeroconf.close()
        self._zeroconf = None


def _reachable(bound: Address) -> list[str]:
    """The addresses at which another machine finds a socket that is `bound` so."""
    if not bound.is_unspecified:
        return [str(bound)]
    texts = {
        ip.ip if isinstance(ip.ip, str) else ip.ip[0] for card in ifaddr.get_adapters() for ip in card.ips
    }
    return sorted(
        str(address)
        for address in map(ipaddress.ip_address, texts)
        if not address.is_loopback
        and (address.version == 4 or (bound.version == 6 and not address.is_link_local))
    )
