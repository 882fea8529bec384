"""Strategies for OSC packets: sound ones, senseless ones and damaged ones."""

import struct

from hypothesis import strategies as st

from graingraph.control.addresses import NOUNS
from graingraph.control.messages import Message
from graingraph.osc import codec
from graingraph.voices import KINDS

# A test that sends whatever comes must not end the server, move its replies or write files.
UNSAFE = {"quit", "subscribe", "record", "device", "devices", "save", "write", "export"}
PARAMETERS = sorted({parameter.name for kind in KINDS.values() for parameter in kind.parameters} | {"query"})
VERBS = sorted({verb for commands in NOUNS.values() for verb in commands} - UNSAFE)

texts = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=20)
values = st.integers(-(2**31), 2**31 - 1) | st.floats(width=32, allow_nan=False, allow_infinity=False) | texts
words = st.sampled_from([*KINDS, *PARAMETERS, "b", "hop", "window"])
addresses = st.one_of(
    st.builds(
        "/voice/{}/{}".format,
        st.sampled_from(["v", "w", "?", "{v,w}", "[", ""]),
        st.sampled_from(VERBS + PARAMETERS + ["*"]),
    ),
    st.builds("/buffer/{}/{}".format, st.sampled_from(["b", "c", "?"]), st.sampled_from(VERBS)),
    st.builds("/map/{}/{}".format, st.sampled_from(["b", "c", "?"]), st.sampled_from(VERBS)),
    st.builds("/server/{}".format, st.sampled_from(sorted(set(VERBS) - {"panic", "gain", "record_stop"}))),
    texts,
)
messages = st.builds(Message, addresses, st.lists(words | values | st.floats(), max_size=5).map(tuple))
packets = messages.map(codec.encode) | st.builds(
    codec.encode_bundle, st.lists(messages, max_size=4), st.none() | st.floats(0, 2**31)
)


def nested(packet, depth):
    for _ in range(depth):
        packet = codec.BUNDLE + struct.pack(">Qi", 1, len(packet)) + packet
    return packet


def _damage(packet, at, patch, length):
    at %= len(packet)
    return (packet[:at] + patch + packet[at + len(patch) :])[: len(packet) - length]


damaged_packets = st.builds(_damage, packets, st.integers(0, 500), st.binary(max_size=4), st.integers(0, 5))
