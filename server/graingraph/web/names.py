"""What this machine, its page and the folder of its guests' uploads are called."""

import re
import socket
from pathlib import Path

from graingraph.web import PAGE


def machine() -> str:
    """Its own name, as one short label of a domain name."""
    return re.sub(r"[^a-z0-9]+", "-", socket.gethostname().split(".")[0].lower())[:32].strip("-") or "host"


def advertised_name() -> str:
    """Not the machine's own `.local` name: macOS renames itself when another program answers for that."""
    return f"graingraph-{machine()}.local"


def own_names(host: str) -> frozenset[str]:
    """The names under which a browser may reach the server. No web site can be served from one of them."""
    whole = socket.gethostname()
    first = whole.split(".")[0]
    names = ("localhost", host, whole, first, f"{first}.local", advertised_name())
    return frozenset(name.lower().removesuffix(".") for name in names)


def remote_uploads(output_dir: Path) -> Path:
    """Remote peers may read all of it, so it has a name that no folder of the user's own would have."""
    return output_dir / "graingraph-uploads"


def page_address(host: str, port: int) -> str:
    return f"http://[{host}]:{port}{PAGE}" if ":" in host else f"http://{host}:{port}{PAGE}"
