"""Against python-osc, and against packets written by hand."""

import contextlib
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pythonosc.osc_bundle import OscBundle
from pythonosc.osc_bundle_builder import OscBundleBuilder
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg

from graingraph.control.messages import Message, pages
from graingraph.errors import BadArgument, Failure, OverLimit
from graingraph.osc import codec
from tests.support.packets import damaged_packets, nested, texts, values


@given(st.lists(values | st.binary(min_size=1) | st.booleans() | st.none(), max_size=8))
def test_it_reads_what_python_osc_writes(arguments):
    (bundle,) = codec.decode(build_msg("/a/b", arguments).dgram)
    assert bundle.messages == [("/a/b", tuple(arguments))]


@given(st.lists(values, max_size=8))
def test_python_osc_reads_what_it_writes(arguments):
    assert OscMessage(codec.encode(Message("/a", tuple(arguments)))).params == arguments


def test_time_tags_agree_with_python_osc():
    inner, outer = OscBundleBuilder(1_800_000_002.25), OscBundleBuilder(1_800_000_000.5)
    inner.add_content(build_msg("/later", 2))
    for content in (build_msg("/first", 1), inner.build(), build_msg("/second", 1)):
        outer.add_content(content)
    found = [(b.time, [m.address for m in b.messages]) for b in codec.decode(outer.build().dgram)]
    assert found == [(1_800_000_000.5, ["/first", "/second"]), (1_800_000_002.25, ["/later"])]
    assert OscBundle(codec.encode_bundle([Message("/a")], 1_800_000_000.125)).timestamp == 1_800_000_000.125


def test_time_tags_go_on_after_2036(monkeypatch):
    monkeypatch.setattr(codec, "now", lambda: 2_100_000_000.0)
    assert codec.decode(codec.encode_bundle([Message("/a")], 2_100_000_001.5))[0].time == 2_100_000_001.5


def test_rare_tags_and_bytes_that_are_not_utf8_are_read():
    packet = b"/a\0\0,S[hd]s\0" + b"sym\0" + struct.pack(">qd", 2**40, 0.1) + b"\xe9\0\0\0"
    assert codec.decode(packet)[0].messages == [("/a", ("sym", 2**40, 0.1, "\udce9"))]


@pytest.mark.parametrize(
    "packet",
    [
        b"",
        b"/a",
        b"/a\0\0,i\0\0\0",
        b"/a\0\0,b\0\0\xff\xff\xff\xfc",
        b"/a\0\0,x\0\0",
        b"#bundle\0",
        b"#bundle\0" + bytes(8) + b"\xff\xff\xff\xfc",
        b"#bundle\0" + bytes(12),
    ],
)
def test_a_malformed_packet_is_refused(packet):
    with pytest.raises(BadArgument):
        codec.decode(packet)


def test_depth_has_a_limit():
    assert codec.decode(nested(b"/a\0\0", 8))[0].messages == [("/a", ())]
    with pytest.raises(OverLimit):
        codec.decode(nested(b"/a\0\0", 9))


@settings(max_examples=500)
@given(damaged_packets)
def test_any_packet_gives_messages_or_a_plain_failure(packet):
    with contextlib.suppress(Failure):
        assert all(isinstance(m.address, str) for bundle in codec.decode(packet) for m in bundle.messages)
    assert len(codec.first_address(packet) or "") <= 300


@given(st.lists(texts.map(lambda text: text * 200) | st.floats() | st.integers(-(2**70), 2**70), max_size=6))
def test_a_reply_always_fits_and_can_be_read(arguments):
    packet = codec.encode_reply(Message("/fail", (*arguments, "\udce9")))
    assert len(packet) < 1400
    assert len(OscMessage(packet).params) == len(arguments) + 1


@given(st.lists(st.tuples(values, values, values), max_size=12), st.integers(1, 40))
def test_pages_fit_hold_whole_rows_and_join_up(rows, repeats):
    listed, joined = [value for row in rows * repeats for value in row], []
    for page in pages("/buffer/" + "n" * 64 + "/clusters", listed, 3):
        offset, total, *part = page.arguments
        assert (offset, total, len(part) % 3) == (len(joined), len(listed), 0)
        assert len(codec.encode(page)) < 1400
        joined += part
    assert joined == listed
