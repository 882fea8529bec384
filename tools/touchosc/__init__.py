"""The TouchOSC layout. It has no scripts: every control is plain messages, which a test can read."""

import struct
import uuid
import zlib
from dataclasses import replace

from py2tosc import Control, Document, LocalMessage

from tools.touchosc.pages import layout

_BLOCK = 0xFFFF


def files() -> dict[str, bytes]:
    document = Document.new()
    layout(document.root)
    _settle_ids(document.root)
    return {"clients/touchosc/graingraph.tosc": _stored(document.dumps().encode())}


def _settle_ids(root: Control) -> None:
    """Replace the random ids by ones that follow from the controls' names."""
    queue = [("graingraph", root)]
    for path, control in queue:
        queue += [(f"{path}/{child.get('name')}", child) for child in control.children]
    ids = {control.id: str(uuid.uuid5(uuid.NAMESPACE_URL, path)) for path, control in queue}
    for _, control in queue:
        control.id = ids[control.id]
        control.messages = [
            replace(message, dst_id=ids[message.dst_id]) if isinstance(message, LocalMessage) else message
            for message in control.messages
        ]


def _stored(data: bytes) -> bytes:
    """A zlib stream of uncompressed blocks, since compressed bytes differ between builds of zlib."""
    blocks = [data[at : at + _BLOCK] for at in range(0, len(data), _BLOCK)]
    body = b"".join(
        struct.pack("<BHH", at == len(blocks), len(block), len(block) ^ _BLOCK) + block
        for at, block in enumerate(blocks, 1)
    )
    return b"\x78\x01" + body + struct.pack(">I", zlib.adler32(data))
