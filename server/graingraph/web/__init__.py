"""HTTP and WebSocket on the TCP port of OSC's number: OSCQuery, the page and uploads; and discovery.

aiohttp and zeroconf are slow to import. `site`, `sockets` and `discovery` need them, and `service` imports
those on another thread, once the daemon plays.
"""

PAGE = "/ui/"
