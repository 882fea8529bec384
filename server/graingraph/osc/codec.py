"""OSC packets.

python-osc writes the values. The reading is ours: its reader raises on text that is not UTF-8, misreads
what follows the tag `S`, and has no bound on the depth of bundles.
"""

import struct
from collections.abc import Iterable
from time import time as now

from pythonosc.parsing import osc_types

from graingraph import limits
from graingraph.control.messages import REPLY_BYTES, Bundle, Message
from graingraph.errors import BadArgument, Failure, OverLimit, quoted

BUNDLE = b"#bundle\0"
_UNIX_EPOCH = 2_208_988_800
_YEAR = 365 * 24 * 3600
_LARGEST_FLOAT = 3.4028234e38
_NUMBERS = {
    tag: struct.Struct(">" + code)
    for tag, code in {"i": "i", "f": "f", "d": "d", "h": "q", "t": "Q", "r": "I", "m": "4s", "c": "I"}.items()
}
_CONSTANTS = {"T": 1, "F": 0, "N": None, "I": float("inf")}
_INT, _TAG = _NUMBERS["i"], struct.Struct(">II")


def decode(packet: bytes) -> list[Bundle]:
    """A packet's messages, in order, grouped by their time. A malformed packet raises, and gives none."""
    try:
        if not packet.startswith(BUNDLE):
            return [Bundle(None, [_message(packet)])]
        groups: dict[float | None, list[tuple[Message, int]]] = {}
        _unpack(packet, None, 1, groups)
    except (struct.error, ValueError) as error:
        raise BadArgument("the packet ends too soon, or is not OSC; check what sends it") from error
    return [Bundle(time, [m for m, _ in group], sum(n for _, n in group)) for time, group in groups.items()]


def first_address(packet: bytes) -> str | None:
    """What a packet that may be malformed seems to be for, or None if it does not look like OSC."""
    at = 0
    while packet.startswith(BUNDLE, at):
        at += 20
    if packet.startswith(b"/", at):
        return packet[at : at + 300].split(b"\0")[0].decode(errors="surrogateescape")
    return "#bundle" if at else None


def _unpack(
    packet: bytes, outer: float | None, depth: int, groups: dict[float | None, list[tuple[Message, int]]]
) -> None:
    if depth > limits.BUNDLE_DEPTH:
        raise OverLimit(f"bundles are nested over {limits.BUNDLE_DEPTH} deep; flatten them")
    seconds, fraction = _TAG.unpack_from(packet, 8)
    time = max(_unix_time(seconds) + fraction / 2**32, outer or 0.0) if seconds else outer
    at = 16
    while at < len(packet):
        (size,) = _INT.unpack_from(packet, at)
        element = packet[at + 4 : at + 4 + size]
        if size <= 0 or len(element) != size:
            raise ValueError
        if element.startswith(BUNDLE):
            _unpack(element, time, depth + 1, groups)
        else:
            groups.setdefault(time, []).append((_message(element), size))
        at += 4 + size


def _unix_time(seconds: int) -> int:
    """The tag's count of seconds starts again in 2036."""
    since_epoch = seconds - _UNIX_EPOCH
    return since_epoch + 2**32 if abs(since_epoch + 2**32 - now()) < _YEAR else since_epoch


def _text(packet: bytes, at: int) -> tuple[str, int]:
    end = packet.index(0, at)
    return packet[at:end].decode(errors="surrogateescape"), (end + 4) & ~3


def _message(packet: bytes) -> Message:
    address, at = _text(packet, 0)
    if at >= len(packet):
        return Message(address)
    tags, at = _text(packet, at)
    if not tags.startswith(","):
        raise ValueError
    arguments: list[object] = []
    for tag in tags[1:]:
        if number := _NUMBERS.get(tag):
            (value,) = number.unpack_from(packet, at)
            at += number.size
            arguments.append(chr(value & 0x7F) if tag == "c" else value)
        elif tag in "sS":
            text, at = _text(packet, at)
            arguments.append(text)
        elif tag in _CONSTANTS:
            arguments.append(_CONSTANTS[tag])
        elif tag == "b":
            (size,) = _INT.unpack_from(packet, at)
            if not 0 <= size <= len(packet) - at - 4:
                raise ValueError
            arguments.append(packet[at + 4 : at + 4 + size])
            at += 4 + (size + 3 & ~3)
        elif tag not in "[]":
            raise BadArgument(f"the type tag {quoted(tag)} is unknown; send numbers and strings")
    return Message(address, tuple(arguments))


def encode(message: Message) -> bytes:
    """With the tags `i f s` alone. Bytes of a path that were not UTF-8 go out as they came in."""
    tags, body = ",", []
    for value in message.arguments:
        if isinstance(value, str):
            tags += "s"
            body.append(_padded(value))
        elif isinstance(value, int) and -(2**31) <= value < 2**31:
            tags += "i"
            body.append(osc_types.write_int(value))
        elif isinstance(value, int | float):
            tags += "f"
            body.append(osc_types.write_float(min(max(value, -_LARGEST_FLOAT), _LARGEST_FLOAT)))
        else:
            raise Failure(f"{quoted(value)} cannot be sent; use a number or a string")
    return b"".join([_padded(message.address), _padded(tags), *body])


def encode_reply(message: Message) -> bytes:
    """As `encode`, but what any client can read: valid UTF-8, with the longest text cut until it fits."""
    arguments = [
        v.encode(errors="backslashreplace").decode() if isinstance(v, str) else v for v in message.arguments
    ]
    while len(packet := encode(Message(message.address, tuple(arguments)))) > REPLY_BYTES:
        text = max((value for value in arguments if isinstance(value, str)), key=len)
        third = min(len(text) // 3, REPLY_BYTES // 3)
        arguments[arguments.index(text)] = f"{text[:third]}...{text[-third:]}"
    return packet


def encode_bundle(messages: Iterable[Message], time: float | None = None) -> bytes:
    tag = (
        _TAG.pack(0, 1)
        if time is None
        else _TAG.pack((int(time) + _UNIX_EPOCH) % 2**32, int(time % 1 * 2**32))
    )
    return BUNDLE + tag + b"".join(_INT.pack(len(packet)) + packet for packet in map(encode, messages))


def _padded(text: str) -> bytes:
    data = text.encode(errors="surrogateescape")
    return data + bytes(4 - len(data) % 4)
