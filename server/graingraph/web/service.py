"""The web's part of the daemon's life: its start, its connections and its end."""

import asyncio
import contextlib
import logging
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from graingraph.control.dispatch import Dispatcher
from graingraph.osc.udp import UdpTransport
from graingraph.threads import in_thread
from graingraph.web.connections import Connections
from graingraph.web.listening import Listener
from graingraph.web.names import own_names

if TYPE_CHECKING:
    from graingraph.web.site import Site

_PAUSE_SECONDS = 0.1

log = logging.getLogger(__name__)


class Web:
    def __init__(
        self, tcp: Listener, udp: UdpTransport, dispatcher: Dispatcher, output_dir: Path | None
    ) -> None:
        self._tcp, self._udp, self._dispatcher, self._output_dir = tcp, udp, dispatcher, output_dir
        self._connections = Connections()
        self._site: Site | None = None

    async def serve(self) -> None:
        """Until cancelled. Whatever fails here, the daemon plays on."""
        async with asyncio.TaskGroup() as group:
            group.create_task(self._answer())
            group.create_task(self._advertise())

    async def _answer(self) -> None:
        try:
            while True:
                await self._accept()
                await asyncio.sleep(0)
        except Exception as error:
            log.debug("", exc_info=True)
            log.error("playing on without the page and OSCQuery (%r); please report this", error)
            self._tcp.socket.close()
        finally:
            if self._site:
                await self._site.close()

    async def _accept(self) -> None:
        loop = asyncio.get_running_loop()
        try:
            client, address = await loop.sock_accept(self._tcp.socket)
        except OSError:  # The client has left already, or the process has no descriptor to spare.
            await asyncio.sleep(_PAUSE_SECONDS)
            return
        with contextlib.ExitStack() as refusal:
            refusal.enter_context(client)
            peer = self._udp.peer(address[0], 0)
            if peer and self._connections.make_room(peer):
                site = self._site or await self._open_site()
                with contextlib.suppress(OSError):
                    await self._connections.add(client, peer, site.protocol)
                    refusal.pop_all()

    async def _open_site(self) -> "Site":
        """A daemon that nobody visits never pays for aiohttp."""
        await in_thread(lambda: import_module("graingraph.web.site"))
        from graingraph.web.site import Site

        names = own_names(self._tcp.host)
        self._site = Site(self._dispatcher, self._udp, self._connections, names, self._output_dir)
        return self._site

    async def _advertise(self) -> None:
        if self._tcp.address.is_loopback:
            return
        try:
            await in_thread(lambda: import_module("graingraph.web.discovery"))
            from graingraph.web.discovery import advertise

            await advertise(self._tcp.address, self._tcp.port)
        except Exception as error:
            log.warning(
                "controllers will not find this server by themselves (%r); give them its address", error
            )
