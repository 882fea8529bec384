"""Keeps other web sites from driving the server, or reading from it, through the user's browser."""

import ipaddress
import re
from collections.abc import Collection, Mapping

from graingraph.errors import Denied, quoted

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+?)\.?)(?::[0-9]{1,5})?")

# No CORS header is ever sent.
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Server": "graingraph",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def check(headers: Mapping[str, str], names: Collection[str]) -> None:
    """Refuse a request that a page from elsewhere has caused. A program that is no browser may omit all."""
    host = headers.get("Host", "").lower()
    # A site can point its own name at this machine (DNS rebinding), but the browser still sends that name.
    if "Host" in headers and not _is_ours(host, names):
        raise Denied(f"this server does not answer to the name {quoted(host)}; use its IP address")
    origin = headers.get("Origin")
    if origin is not None and origin.lower() != f"http://{host}":
        raise Denied(f"a page from {quoted(origin)} may not use this server; open the server's own page")
    # An image or a script is fetched without an Origin. A link may be followed.
    foreign = headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if foreign and headers.get("Sec-Fetch-Dest") != "document":
        raise Denied("another site's page may not use this server; open the server's own page")


def page_policy(host: str) -> str:
    """The page runs only its own files, and talks only to the `host` that `check` has passed."""
    # Safari before 15.4 does not count a WebSocket as 'self'. A policy cannot name an IPv6 address.
    socket = f" ws://{host}" if host and not host.startswith("[") else ""
    return (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; "
        f"manifest-src 'self'; connect-src 'self'{socket}; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )


def _is_ours(host: str, names: Collection[str]) -> bool:
    found = _HOST.fullmatch(host)
    if found is None:
        return False
    try:
        ipaddress.ip_address(found[1] or found[2])
    except ValueError:
        return found[2] in names
    return True
