"""Tells the local network of the server, by multicast DNS. zeroconf works on a thread of its own."""

import asyncio
import contextlib
import ipaddress
import logging
from collections.abc import AsyncIterator
from functools import partial

import ifaddr
from zeroconf import IPVersion, ServiceInfo, Zeroconf

from graingraph.osc import DEFAULT_PORT
from graingraph.threads import in_thread
from graingraph.web.names import advertised_name, machine, page_address

Address = ipaddress.IPv4Address | ipaddress.IPv6Address

_SERVICES = ("_oscjson._tcp.local.", "_osc._udp.local.")
_LOOK_SECONDS = 3.0

log = logging.getLogger(__name__)


async def advertise(bound: Address, port: int) -> None:
    """Until cancelled. It follows the machine's addresses, since a laptop often joins the network later."""
    look = partial(_reachable, bound)
    while True:
        addresses = await in_thread(look)
        async with _advertised(addresses, port) if addresses else contextlib.nullcontext():
            while await in_thread(look) == addresses:
                await asyncio.sleep(_LOOK_SECONDS)


@contextlib.asynccontextmanager
async def _advertised(addresses: list[str], port: int) -> AsyncIterator[None]:
    pages = " or ".join(page_address(address, port) for address in addresses)
    log.info("on another machine, the page is at %s", pages)
    version = IPVersion.All if any(":" in address for address in addresses) else IPVersion.V4Only
    zeroconf = await in_thread(partial(Zeroconf, interfaces=addresses, ip_version=version))
    try:
        assert zeroconf.loop
        await asyncio.wrap_future(
            asyncio.run_coroutine_threadsafe(_register(zeroconf, addresses, port), zeroconf.loop)
        )
        yield
    finally:
        await in_thread(zeroconf.close)  # It says goodbye.


async def _register(zeroconf: Zeroconf, addresses: list[str], port: int) -> None:
    name = f"graingraph on {machine()}" + f" {port}" * (port != DEFAULT_PORT)
    describe = partial(
        ServiceInfo,
        port=port,
        properties={"txtvers": "1"},
        server=f"{advertised_name()}.",
        parsed_addresses=addresses,
    )
    services = [describe(service, f"{name}.{service}") for service in _SERVICES]
    await asyncio.gather(*(zeroconf.async_register_service(s, allow_name_change=True) for s in services))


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
