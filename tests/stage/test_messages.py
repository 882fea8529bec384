"""No datagram stops or stalls the daemon."""

import socket
import subprocess
import time
from unittest import mock

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from graingraph import limits
from graingraph.client import Client
from graingraph.control.messages import Message
from graingraph.errors import OverLimit
from graingraph.osc import codec
from graingraph.osc.listening import listen
from graingraph.osc.udp import UdpTransport
from graingraph.voices import KINDS
from tests.support.daemon import GRAINGRAPH, Daemon, wait_until
from tests.support.packets import damaged_packets, nested, packets
from tests.support.signals import click, noise, swing, tone


def test_a_voice_plays_on_through_any_packets(save):
    with Daemon() as daemon:
        owner = daemon.client()
        owner.request("/buffer/reference/load", save(tone(220)))
        owner.request("/voice/reference/new", "montage", "reference", "gain", 0.1)
        path = save(noise(1) * 3e-5, "faint.wav")

        @settings(max_examples=100, suppress_health_check=list(HealthCheck))
        @given(
            st.sampled_from(list(KINDS)),
            st.lists(packets | damaged_packets, max_size=12),
        )
        def send(kind, batch):
            with Client(daemon.port) as noisy:
                noisy.request("/buffer/b/load", path)
                noisy.send("/map/b/new", "b", "silence", -120)
                noisy.send("/voice/v/new", kind, "b")
                for packet in batch:
                    noisy.send_packet(packet)
                noisy.send("/server/sync", "the end")
                while noisy.wait_for("/server/synced") != ("the end",):
                    pass
                assert not [reply for reply in noisy.inbox if "please report" in str(reply)]
            assert owner.get("reference", "play") == 1

        daemon.listen(0.05)
        with daemon.recording() as take:
            send()
        assert swing(take.samples[:, 0], 220) < 0.5
        assert click(np.hanning(len(take.samples)) * take.samples[:, 0]) < -60
        assert "Traceback" not in daemon.log


@pytest.mark.parametrize("address", ["/fail", "/done"])
def test_a_reply_is_never_answered_even_if_damaged(client, address):
    client.send(address, "/voice/a/gain", "not_found", "there is no voice")
    client.send_packet(codec.encode(Message(address, (1, 2)))[:-3])
    client.send_packet(b"GET / HTTP/1.1\r\n\r\n")
    client.sync()
    assert not client.inbox


@pytest.mark.parametrize(
    "first", [("/server/status",), ("/nonsense",), ("/server/list",), ("/server/sync", 1)]
)
def test_a_server_that_is_sent_its_own_replies_falls_silent(client, first):
    client.send(*first)
    for _ in range(4):
        client.send("/server/sync", "round")
        replies = list(iter(client.receive, ("/server/synced", ("round",))))
        client.wait_for("/done")
        for reply in replies:
            client.send(reply.address, *reply.arguments)
    assert not replies


def test_under_a_flood_the_last_value_wins_and_no_command_is_lost(client, save):
    client.request("/buffer/b/load", save(noise(5)))
    client.request("/voice/v/new", "looper", "b")
    start = time.monotonic()
    for number in range(1, 40_001):
        client.send("/voice/v/end", number / 65536)
        if number % 100 == 0:
            client.send("/voice/v/seek", 0)
            time.sleep(max(0, start + number / 20_000 - time.monotonic()))
    client.request("/server/sync", 0)
    if lost := client.status()["dropped"]:
        # Where the system's queue is short and the machine busy, a loss has to be owned up to.
        assert client.wait_for("/fail")[1] == "limit", lost
    else:
        assert client.get("v", "end") == 40_000 / 65536
        assert list(client.inbox).count(("/done", ("/voice/v/seek",))) == 400


def test_one_packet_cannot_ask_for_endless_work(client, save):
    client.request("/buffer/b/load", save(tone(220)))
    client.send_bundle((f"/voice/v{n}/new", "looper", "b", "play", 0) for n in range(limits.VOICES))
    client.sync()
    client.send_bundle([("/voice/*/*a*", 0)] * 2000)
    with pytest.raises(OverLimit, match="split it up"):
        client.sync()


def test_deep_bundles_and_intricate_patterns_get_limit(client):
    client.send_packet(nested(codec.encode(Message("/server/status")), 2000))
    client.send("/voice/" + "*a" * 200 + "/gain", 0)
    assert [client.wait_for("/fail")[1] for _ in range(2)] == ["limit", "limit"]


def test_a_log_that_nobody_reads_holds_nothing_up():
    with subprocess.Popen(
        [*GRAINGRAPH, "serve", "--device", "null", "--port", "0"], stderr=subprocess.PIPE
    ) as process:
        try:
            line = next(line for line in process.stderr if b"listening" in line)
            with Client(int(line.split(b":")[2].split(b",")[0])) as client:
                for _ in range(4):
                    for _ in range(50):
                        client.send("/voice/" + "\x01" * 300 + "/gain", 1)
                        client.wait_for("/fail")
                    time.sleep(0.3)
                assert client.status()["voices"] == 0
        finally:
            process.kill()


def test_windows_reset_error_does_not_end_the_reading():
    """Windows reports a bounced reply as an error of the next read."""
    dispatcher, packet = mock.Mock(), codec.encode(Message("/server/status"))
    with listen("127.0.0.1", 0) as udp, socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.sendto(packet, udp.getsockname())
        errors = [ConnectionResetError(10054, "reset")] * 3

        def read(size, *flags):
            if errors and not flags:
                raise errors.pop()
            return udp.recvfrom(size, *flags)

        transport = UdpTransport(mock.Mock(wraps=udp, recvfrom=read), dispatcher)
        wait_until(lambda: transport._work() or dispatcher.receive.called)
    assert dispatcher.receive.call_args.args[1][0].messages == [("/server/status", ())]
