"""A WebSocket as a peer, and OSCQuery's LISTEN and notices."""

import socket
import threading

import pytest

from graingraph.web.outbox import Outbox
from tests.support.signals import level
from tests.web.peers import PING, TEXT, frame, osc


def without_notices(messages):
    return [message for message in messages if message[0].startswith("/")]


def test_a_socket_plays_and_is_answered_as_over_udp(daemon, visitor, sound):
    websocket = visitor.websocket()
    websocket.send("/buffer/b/load", str(sound))
    websocket.send("/voice/v/new", "looper", "b")
    websocket.send("/voice/v/gian", 1)
    replies = websocket.sync()
    assert {("/buffer/b/progress", 1), ("/done", "/buffer/b/load"), ("/done", "/voice/v/new")} <= set(replies)
    assert ("/fail", "/voice/v/gian", "unknown_address") in [reply[:3] for reply in replies]
    assert level(daemon.listen(0.1)) > -30


def test_a_subscribed_socket_gets_events_and_other_clients_changes(playing, visitor):
    websocket = visitor.websocket()
    websocket.send("/server/subscribe")
    websocket.until("/voice/v/position")
    websocket.send("/voice/v/gain", 0.25)
    playing.send("/voice/v/pan", 0.5)
    playing.sync()
    heard = websocket.sync()
    assert ("/voice/v/pan", 0.5) in heard
    assert ("/voice/v/gain", 0.25) not in heard


def test_a_socket_that_names_a_port_is_answered_there(visitor):
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(60)
        visitor.websocket().send("/server/subscribe", listener.getsockname()[1])
        assert listener.recv(2000) == osc("/done", "/server/subscribe")


def test_a_closed_socket_gives_up_its_subscription(visitor):
    for _ in range(40):
        websocket = visitor.websocket()
        websocket.send("/server/subscribe")
        assert ("/done", "/server/subscribe") in websocket.sync()
        websocket.close()


def test_listen_reports_changes_to_its_path_until_ignore(playing, visitor):
    websocket, other = visitor.websocket(), visitor.websocket()
    for path in ("/voice/v/pan", "/server/gain"):
        websocket.order("LISTEN", path)
    websocket.sync()
    playing.send("/voice/v/set", "pan", 7, "gain", 0.25)
    playing.sync()
    other.send("/server/gain", 0.5)
    assert without_notices(other.sync()) == []
    assert without_notices(websocket.sync()) == [("/voice/v/pan", 1), ("/server/gain", 0.5)]
    websocket.order("IGNORE", "/voice/v/pan")
    websocket.sync()
    playing.send("/voice/v/pan", 0)
    playing.sync()
    assert without_notices(websocket.sync()) == []


def test_listen_covers_all_under_a_path_and_doubles_nothing(playing, visitor):
    websocket = visitor.websocket()
    websocket.order("LISTEN", "/voice/v")
    websocket.until("/voice/v/position")
    websocket.send("/server/subscribe")
    websocket.sync()
    playing.send("/voice/v/pan", 0.5)
    playing.sync()
    assert websocket.sync().count(("/voice/v/pan", 0.5)) == 1


def test_every_socket_is_told_what_comes_changes_and_goes(playing, visitor, sound):
    websockets = visitor.websocket(), visitor.websocket()
    for message, notices in [
        (("/voice/w/new", "looper", "b"), [("PATH_ADDED", "/voice/w")]),
        (("/voice/w/new", "montage", "b"), [("PATH_CHANGED", "/voice/w")]),
        (("/voice/w/free",), [("PATH_REMOVED", "/voice/w")]),
        (("/buffer/c/load", sound), [("PATH_ADDED", "/buffer/c"), ("PATH_CHANGED", "/voice/v/source")]),
    ]:
        playing.request(*message)
        for websocket in websockets:
            assert websocket.until(*notices[-1]) == notices


@pytest.mark.parametrize(
    "bad",
    [
        frame(b"/voice/v/gain\0\0\0,f\0\0\0"),
        frame(b"hello", TEXT),
        frame(b"[" * 50_000, TEXT),
        frame(b'{"COMMAND": "LISTEN", "DATA": 3}', TEXT),
    ],
    ids=["cut short", "not JSON", "deep JSON", "no path"],
)
def test_a_bad_frame_fails_and_the_socket_goes_on(visitor, bad):
    websocket = visitor.websocket()
    websocket.connection.sendall(bad + frame(b"there?", PING))
    replies = websocket.sync()
    assert [reply[2] for reply in replies if reply[0] == "/fail"] == ["bad_argument"]
    assert ("PONG", b"there?") in replies


def test_a_frame_larger_than_any_packet_ends_the_socket(visitor):
    websocket = visitor.websocket()
    websocket.connection.sendall(frame(bytes(2**17))[:1000])
    with pytest.raises(EOFError, match="1009"):
        websocket.sync()


def test_others_are_answered_during_a_flood_whose_last_value_wins(playing, visitor):
    websocket, stop = visitor.websocket(), threading.Event()

    def flood():
        while not stop.is_set():
            websocket.connection.sendall(frame(osc("/voice/v/pan", 0.25)) * 1000)
        websocket.send("/voice/v/pan", -0.5)

    websocket.connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2**14)
    flooding = threading.Thread(target=flood)
    flooding.start()
    try:
        while playing.get("v", "pan") != 0.25:
            pass
        assert visitor.ask("/voice/v/pan?VALUE").json == {"VALUE": [0.25]}
    finally:
        stop.set()
        flooding.join()
    websocket.sync()
    assert playing.get("v", "pan") == -0.5


def test_a_client_that_is_behind_gets_only_the_newest_value_and_every_reply_in_order():
    outbox = Outbox()
    outbox.put(b"gain 1", "gain")
    outbox.put(b"gain 2", "gain")
    outbox.behind = True
    for value in range(3, 1000):
        outbox.put(b"gain %d" % value, "gain")
        outbox.put(b"pan %d" % value, "pan")
    outbox.put(b"done")
    outbox.put(b"gain 0", "gain")
    assert [outbox.take() for _ in range(len(outbox))] == [
        b"gain 1",
        b"gain 999",
        b"pan 999",
        b"done",
        b"gain 0",
    ]
    assert outbox.size == 0
