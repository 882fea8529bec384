"""Answers HTTP requests: the page's files and uploads under /ui/, and OSCQuery everywhere else."""

import asyncio
import json
import logging
from collections.abc import AsyncIterator, Collection
from functools import partial
from pathlib import Path

from aiohttp import web
from aiohttp.http import HttpProcessingError

from graingraph import limits
from graingraph.control.dispatch import Dispatcher
from graingraph.errors import BadArgument, Denied, Failure, NotFound, OverLimit, quoted
from graingraph.osc.udp import UdpTransport
from graingraph.threads import Lane
from graingraph.web import PAGE, guards
from graingraph.web.connections import Connection, Connections
from graingraph.web.sockets import Sockets
from graingraph.web.tables import tables
from graingraph.web.tree import ATTRIBUTES, OPTIONAL_ATTRIBUTES, READ, Tree
from graingraph.web.uploads import NoRoom, TooLarge, Uploads

STATIC = Path(__file__).with_name("static")

_JSON = "application/json"
# Not from `mimetypes`, which on Windows reads the registry, where .js is often plain text.
_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".mjs": "text/javascript; charset=utf-8",
    ".json": _JSON,
    ".webmanifest": "application/manifest+json",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".ico": "image/x-icon",
    ".woff2": "font/woff2",
}
_STATUSES = {BadArgument: 400, Denied: 403, NotFound: 404, TooLarge: 413, OverLimit: 503, NoRoom: 507}
_EXTENSIONS = (*OPTIONAL_ATTRIBUTES, "LISTEN", "PATH_ADDED", "PATH_REMOVED", "PATH_CHANGED", "HTML")
_CLOSING_SECONDS = 2.0

log = logging.getLogger(__name__)


class Site:
    def __init__(
        self,
        dispatcher: Dispatcher,
        udp: UdpTransport,
        connections: Connections,
        names: Collection[str],
        output_dir: Path | None,
    ) -> None:
        self._connections, self._names, self._port = connections, names, udp.port
        self._tree = Tree(dispatcher.server)
        self._sockets = Sockets(dispatcher, udp, self._tree)
        self._uploads = Uploads(output_dir)
        self._disk, self._describing = Lane("page"), asyncio.Lock()
        # aiohttp would log each malformed request with a traceback. Our own errors are logged in `_answer`.
        quiet = logging.Logger("http", logging.CRITICAL)
        self.protocol = web.Server(self._answer, logger=quiet, access_log=None, auto_decompress=False)

    async def close(self) -> None:
        """An upload that is cut off here still removes its file."""
        self._connections.close()
        await self.protocol.shutdown(_CLOSING_SECONDS)

    async def _answer(self, request: web.BaseRequest) -> web.StreamResponse:
        connection = self._connections.of(request.protocol)
        if connection is None:  # It has given way to a newer one.
            return web.Response(status=503)
        try:
            with connection.busy():
                guards.check(request.headers, self._names)
                return await self._route(request, connection)
        except Failure as error:
            if not isinstance(error, NotFound):
                log.warning("%s from %s: %s", quoted(request.path), connection.peer.host, error)
            return _failure(error, _STATUSES.get(type(error), 500))
        except ConnectionError:
            raise
        except Exception as error:
            log.exception("an error in answering %s; please report this", quoted(request.path))
            return _failure(
                Failure(f"something went wrong in the server ({error!r}); please report this"), 500
            )

    async def _route(self, request: web.BaseRequest, connection: Connection) -> web.StreamResponse:
        path = request.path
        methods = ("POST",) if path == f"{PAGE}upload" else ("GET", "HEAD")
        if request.method not in methods:
            refusal = _failure(BadArgument(f"{quoted(path)} takes only {' and '.join(methods)}"), 405)
            refusal.headers["Allow"] = ", ".join(methods)
            return refusal
        if request.method == "POST":
            return await self._upload(request, connection)
        if path == "/" and request.headers.get("Upgrade", "").lower() == "websocket":
            return await self._sockets.serve(request, connection)
        if path == f"{PAGE}tables.json":
            return _response(tables())
        if path.startswith(PAGE):
            body, kind = await self._disk.run(partial(_page_file, path.removeprefix(PAGE) or "index.html"))
            page = _response(body, kind)
            page.headers["Content-Security-Policy"] = guards.page_policy(request.headers.get("Host", ""))
            return page
        browsing = path == "/" and not request.query and "text/html" in request.headers.get("Accept", "")
        if browsing or "HTML" in request.query or f"{path}/" == PAGE:
            return web.Response(status=302, headers={**guards.HEADERS, "Location": PAGE})
        return await self._query(path, next(iter(request.query), None))

    async def _query(self, path: str, attribute: str | None) -> web.Response:
        if attribute == "HOST_INFO":
            extensions = dict.fromkeys(_EXTENSIONS, True)
            return _json(
                {
                    "NAME": "graingraph",
                    "EXTENSIONS": extensions,
                    "OSC_PORT": self._port,
                    "OSC_TRANSPORT": "UDP",
                }
            )
        node = self._tree.node(path)
        if attribute is not None and attribute not in ATTRIBUTES:
            raise BadArgument(
                f"there is no attribute {quoted(attribute)}; there are: {', '.join(ATTRIBUTES)}"
            )
        if attribute == "VALUE" and not node["ACCESS"] & READ:
            return web.Response(status=204, headers=guards.HEADERS)
        if attribute == "CONTENTS" and attribute in node:
            node = {key: node[key] for key in ("FULL_PATH", attribute)}
        elif attribute is not None:
            return _json({attribute: node[attribute]} if attribute in node else {})
        pieces = []
        async with self._describing:
            for piece in self._tree.text(node):
                pieces.append(piece)
                await asyncio.sleep(0)
        return _response("".join(pieces).encode())

    async def _upload(self, request: web.BaseRequest, connection: Connection) -> web.Response:
        name, size = request.query.get("name", ""), request.content_length
        if size is None:
            return _failure(BadArgument("the upload does not say how large it is; send Content-Length"), 411)
        path = await self._uploads.store(name, size, _body(request, size), remote=connection.peer.remote)
        log.info("%s has uploaded %s", connection.peer.host, quoted(path))
        return _json({"path": str(path)})


async def _body(request: web.BaseRequest, size: int) -> AsyncIterator[bytes]:
    try:
        if request.headers.get("Expect", "").lower() == "100-continue" and request.transport:
            request.transport.write(b"HTTP/1.1 100 Continue\r\n\r\n")
        while size > 0:
            async with asyncio.timeout(limits.WEB_IDLE_SECONDS):
                chunk = await request.content.readany()
            if not chunk:
                raise ConnectionError
            size -= len(chunk)
            yield chunk
    except (OSError, HttpProcessingError, web.RequestPayloadError) as error:
        raise BadArgument("the upload broke off; send it again") from error


def _page_file(name: str) -> tuple[bytes, str]:
    """The name is only compared with those of the page's files, and never made into a path."""
    for path in STATIC.rglob("*"):
        if path.suffix in _TYPES and path.relative_to(STATIC).as_posix() == name:
            return path.read_bytes(), _TYPES[path.suffix]
    raise NotFound(f"the page has no file {quoted(name)}; open {PAGE}")


def _response(body: bytes, kind: str = _JSON, status: int = 200) -> web.Response:
    return web.Response(body=body, status=status, headers={**guards.HEADERS, "Content-Type": kind})


def _json(value: object, status: int = 200) -> web.Response:
    return _response(json.dumps(value).encode(), status=status)


def _failure(error: Failure, status: int) -> web.Response:
    return _json({"code": error.code, "message": str(error)}, status)
