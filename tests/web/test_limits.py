"""The start, the bounds and the end, on a daemon whose limits are low enough to reach."""

import contextlib
import os
import sys

import pytest

from graingraph.web.listening import listen_on_both
from tests.support.daemon import Daemon, wait_until
from tests.web.peers import UPGRADE, Visitor, frame, osc, read_answer

LOW = "WEB_CONNECTIONS=8, SOCKETS=3, WEB_IDLE_SECONDS=2, SOCKET_BEHIND_SECONDS=1, UPLOADS_BYTES=10**6"
PROGRAM = f"from graingraph import cli, limits; vars(limits).update({LOW}); cli.main()"


@pytest.fixture(scope="module")
def daemon():
    with Daemon(command=[sys.executable, "-c", PROGRAM]) as daemon:
        with Visitor(daemon.port) as visitor:
            daemon.first_answer = visitor.ask("/?HOST_INFO")
        yield daemon


def test_a_request_right_after_the_ready_line_is_answered(daemon):
    assert daemon.first_answer.json["OSC_PORT"] == daemon.port


def test_idle_connections_give_way_and_are_closed(visitor):
    idle = [visitor.connect() for _ in range(20)]
    idle[-1].sendall(b"GET / HT")
    assert visitor.ask("/server/gain").status == 200
    for connection in idle:
        with contextlib.suppress(ConnectionResetError):
            assert connection.recv(1) == b""


def test_there_is_a_limit_to_websockets(visitor):
    websockets = [visitor.websocket() for _ in range(3)]
    refusal = visitor.ask("/", UPGRADE)
    assert (refusal.status, refusal.json["code"]) == (503, "limit")
    websockets[0].close()
    wait_until(lambda: visitor.ask("/", UPGRADE).status == 101)


def test_a_socket_that_asks_and_never_reads_is_closed_and_others_are_served(visitor, daemon):
    stalled = visitor.websocket(receive_bytes=2048)
    with pytest.raises(ConnectionError):  # noqa: PT012
        while True:
            stalled.connection.sendall(frame(osc("/server/status")) * 1000)
    wait_until(lambda: "does not keep up" in daemon.log)
    assert visitor.websocket().sync() == []


def test_uploads_have_a_total_that_counts_those_under_way(visitor, daemon):
    folder = daemon.folder / "data/uploads"
    folder.mkdir(parents=True)
    (folder / ".left-by-a-crash.part").write_bytes(bytes(900_000))
    os.utime(folder / ".left-by-a-crash.part", (0, 0))
    assert visitor.upload("a.wav", bytes(400_000)).status == 200
    waiting = {"Content-Length": 400_000, "Expect": "100-continue"}
    stalled = visitor.begin("POST", "/ui/upload?name=b.wav", waiting)
    assert stalled.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
    refusal = read_answer(visitor.begin("POST", "/ui/upload?name=c.wav", waiting))
    assert (refusal.status, refusal.json["code"]) == (507, "limit")
    assert "broke off" in read_answer(stalled).json["message"]
    assert visitor.upload("c.wav", bytes(400_000)).status == 200
    assert sorted(path.name for path in folder.iterdir()) == ["a.wav", "c.wav"]


def test_quitting_waits_for_no_client_leaves_no_part_and_frees_the_port(visitor, daemon):
    folder = daemon.folder / "data/uploads"
    visitor.begin("POST", "/ui/upload?name=d.wav", {"Content-Length": 1000}).sendall(b"x")
    wait_until(lambda: list(folder.glob(".*")))
    websocket = visitor.websocket()
    websocket.send("/server/quit")
    assert websocket.receive() == ("/done", "/server/quit")
    assert daemon.process.wait(30) == 0
    assert not list(folder.glob(".*"))
    assert "Traceback" not in daemon.log
    with listen_on_both("127.0.0.1", daemon.port, web=True) as (_, tcp):
        assert tcp.port == daemon.port


def test_osc_keeps_its_port_when_the_tcp_port_is_taken(caplog):
    with listen_on_both("127.0.0.1", 0, web=True) as (udp, taken):
        udp.close()
        with listen_on_both("127.0.0.1", taken.port, web=True) as (udp, tcp):
            assert (udp.getsockname()[1], tcp) == (taken.port, None)
    assert f"TCP port {taken.port} cannot be used" in caplog.text
