"""Events and replies, on the real daemon."""

import socket
import sys

import numpy as np
import pytest
from pythonosc.osc_message import OscMessage

from graingraph import limits
from graingraph.client import Client
from graingraph.control.messages import Message, Peer
from graingraph.control.subscribers import Subscribers
from graingraph.errors import BadArgument, OverLimit
from tests.support.daemon import wait_until
from tests.support.signals import noise


@pytest.fixture
def listening(client, save):
    client.request("/buffer/b/load", save(noise(4)))
    client.request("/server/subscribe")
    return client


def test_each_kind_sends_its_events(listening):
    listening.request("/voice/l/new", "looper", "b", "query", 0.25, 0.5)
    listening.request("/voice/g/new", "granulator", "b")
    listening.request("/voice/m/new", "montage", "b")
    start, end, distance = listening.wait_for("/voice/l/loop")
    assert (start, end) == pytest.approx((0.25, 0.5), abs=0.02)
    assert 0 < distance <= 0.25
    assert listening.wait_for("/voice/g/cluster")[0] >= 0
    left, landed = listening.wait_for("/voice/m/jump")
    assert 0.25 / 4 <= abs(left - landed) < 1
    positions = np.array([listening.wait_for("/voice/l/position")[0] for _ in range(8)][1:])
    assert len(set(positions)) > 3
    assert np.all((positions > start - 0.02) & (positions < end + 0.02))


def test_subscribers_hear_of_others_changes_but_not_their_own(daemon, listening):
    other = daemon.client()
    other.request("/voice/v/new", "looper", "b", "play", 0)
    assert listening.wait_for("/voice/v/new") == ("looper", "b")
    other.sync()
    listening.sync()
    listening.inbox.clear()
    listening.send("/voice/v/pan", 1)
    listening.sync()
    other.send("/voice/v/gain", 0.25)
    other.send("/server/gain", 0.5)
    other.sync()
    other.request("/voice/v/free")
    listening.sync()
    assert set(listening.inbox) == {
        ("/voice/v/gain", (0.25,)),
        ("/server/gain", (0.5,)),
        ("/voice/v/free", ()),
    }
    listening.request("/server/unsubscribe")
    listening.inbox.clear()
    other.request("/voice/w/new", "looper", "b")
    listening.sync()
    assert not listening.inbox


def test_a_voice_on_a_few_samples_does_not_flood_its_subscribers(listening, save):
    listening.request("/buffer/tiny/load", save(noise(1)[:3], "tiny.wav"))
    listening.request("/voice/v/new", "jukebox", "tiny")
    for _ in range(6):
        listening.wait_for("/voice/v/position")
    # It jumps 735 times between two positions, which lie five ticks apart.
    assert 0 < sum(reply.address == "/voice/v/jump" for reply in listening.inbox) < 6 * 10 * limits.TOUCHES


def test_with_a_port_the_replies_go_there_and_any_reader_can_parse_them(daemon, client, save):
    client.request("/buffer/b/load", save(noise(10)))
    with socket.socket(type=socket.SOCK_DGRAM) as inlet:
        inlet.bind(("127.0.0.1", 0))
        inlet.settimeout(30)
        client.send("/server/subscribe", float(inlet.getsockname()[1]))
        client.send("/buffer/b/clusters")
        client.send("/buffer/b/load", "é" * 1500)
        ends, addresses = 0, set()
        while ends < 3:
            packet, source = inlet.recvfrom(65536)
            assert len(packet) < 1400
            assert source[1] == daemon.port
            addresses.add(OscMessage(packet).address)
            ends += OscMessage(packet).address in ("/done", "/fail")
    assert addresses == {"/done", "/fail", "/buffer/b/clusters"}
    assert client.receive(0) is None


def test_the_server_cannot_be_made_to_talk_to_itself(daemon, client):
    with pytest.raises(BadArgument, match="own port"):
        client.request("/server/subscribe", daemon.port)


def test_subscribers_have_a_limit(daemon):
    for _ in range(limits.SUBSCRIBERS):
        daemon.client().request("/server/subscribe")
    with pytest.raises(OverLimit, match="subscribers"):
        daemon.client().request("/server/subscribe")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux says whose port is closed")
def test_subscribers_that_have_gone_cost_no_reply_and_no_place(daemon, listening):
    listening.request("/voice/v/new", "montage", "b")
    for _ in range(3):
        for _ in range(limits.SUBSCRIBERS - 1):
            with Client(daemon.port) as passing:
                passing.request("/server/subscribe")
        for _ in range(3):
            listening.inbox.clear()
            listening.wait_for("/voice/v/position")
            assert listening.status()["voices"] == 1
    assert "unexpected" not in daemon.log


def test_a_closed_port_is_left_alone_until_its_client_speaks_again():
    class Outbox(list):
        __hash__ = object.__hash__

        def send(self, peer, message):
            self.append(message.address)

    peer, subscribers = Peer(Outbox(), "127.0.0.1", 9000, remote=False), Subscribers()
    subscribers.add(peer, peer)
    subscribers.refused(peer)
    subscribers.publish(Message("/missed"))
    subscribers.heard(peer)
    subscribers.publish(Message("/heard"))
    assert peer.transport == ["/heard"]


def test_failures_are_logged_as_plain_text(daemon, client):
    client.send("/voice/\x1b[2J\nforged/gain", 1)
    wait_until(lambda: r"\x1b[2J\nforged" in daemon.log)
    assert "\x1b" not in daemon.log
