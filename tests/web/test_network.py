"""Discovery, and a visitor from another machine. All of it stays in two network namespaces."""

import ctypes
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from zeroconf import ServiceBrowser, ServiceStateChange, Zeroconf

from tests.stage.test_remote import GUEST, HOST, ip, network  # noqa: F401
from tests.support.daemon import Daemon, wait_until
from tests.web.peers import Visitor

STRANGER, LATER = "10.77.0.3", "10.77.0.4"
SERVICES = ["_oscjson._tcp.local.", "_osc._udp.local."]


def inside(namespace, call):
    """Sockets and threads stay in the namespace of the thread that made them."""

    def enter():
        with Path("/run/netns", namespace).open() as file:
            assert ctypes.CDLL(None).setns(file.fileno(), 0) == 0
        return call()

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(enter).result()


@pytest.fixture(scope="module")
def stage(network):  # noqa: F811
    return network[0]


@pytest.fixture(scope="module")
def venue(network):  # noqa: F811
    return network[1]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("out")


@pytest.fixture(scope="module")
def daemon(stage, out):
    flags = "--host", "0.0.0.0", "--allow", GUEST, "--output-dir", out
    with Daemon(*flags, prefix=["ip", "netns", "exec", stage]) as daemon:
        yield daemon


@pytest.fixture
def guest(daemon, venue):
    with Visitor(daemon.port, HOST, lambda: inside(venue, socket.socket)) as visitor:
        yield visitor


def test_a_remote_visitor_uploads_under_the_output_folder_and_loads_that(guest, out, sound):
    path = guest.upload("tone.wav", sound.read_bytes()).json["path"]
    assert Path(path) == out / "graingraph-uploads/tone.wav"
    websocket = guest.websocket()
    websocket.send("/buffer/b/load", path)
    assert ("/done", "/buffer/b/load") in websocket.sync()
    assert guest.upload("script.sh", b"x").status == 403


def test_a_remote_socket_is_as_confined_as_any_remote_peer(guest, out, sound):
    (out / "take.wav").write_bytes(sound.read_bytes())
    websocket = guest.websocket()
    for message in [
        ("/buffer/c/load", str(sound)),
        ("/buffer/c/load", str(out / "take.wav")),
        ("/server/quit",),
    ]:
        websocket.send(*message)
        assert ("/fail", message[0], "denied") in [reply[:3] for reply in websocket.sync()]
    assert str(out).encode() not in guest.ask("/").body


def test_a_machine_outside_allow_gets_no_answer(daemon, venue):
    def make():
        connection = socket.socket()
        connection.bind((STRANGER, 0))
        return connection

    ip(f"-n {venue} address add {STRANGER}/24 dev cable")
    with Visitor(daemon.port, HOST, lambda: inside(venue, make)) as stranger, pytest.raises(ConnectionError):
        stranger.ask("/")


def test_one_remote_machine_cannot_take_all_connections(guest, daemon, stage):
    for _ in range(16):
        guest.websocket()
    with pytest.raises(ConnectionError):
        guest.ask("/server")
    with Visitor(daemon.port, make=lambda: inside(stage, socket.socket)) as local:
        assert local.websocket().sync() == []


def test_the_server_is_found_at_its_present_addresses_until_it_quits(daemon, guest, stage, venue):
    present = {}

    def note(zeroconf, service_type, name, state_change):
        present[service_type] = None if state_change is ServiceStateChange.Removed else name

    def found(service):
        return present.get(service) and zeroconf.get_service_info(service, present[service], 500)

    with inside(venue, lambda: Zeroconf(interfaces=[GUEST])) as zeroconf:
        browser = ServiceBrowser(zeroconf, SERVICES, handlers=[note])
        for service in SERVICES:
            info = wait_until(lambda: found(service))  # noqa: B023
            assert (info.parsed_addresses(), info.port) == ([HOST], daemon.port)
        assert guest.ask("/?HOST_INFO", {"Host": f"{info.server}:{info.port}"}).status == 200
        assert f"http://{HOST}:{daemon.port}/ui/" in daemon.log
        ip(f"-n {stage} address add {LATER}/24 dev cable")
        wait_until(lambda: all((i := found(s)) and LATER in i.parsed_addresses() for s in SERVICES))
        daemon.process.terminate()
        wait_until(lambda: not any(present.values()))
        browser.cancel()
    assert daemon.process.wait(30) == 0


def test_no_web_leaves_only_osc(stage):
    with Daemon("--host", "0.0.0.0", "--no-web", prefix=["ip", "netns", "exec", stage]) as daemon:
        assert inside(stage, daemon.client).status()["voices"] == 0
        with inside(stage, socket.socket) as connection, pytest.raises(ConnectionRefusedError):
            connection.connect(("127.0.0.1", daemon.port))
        # Discovery cannot start without its library, part of which is compiled.
        assert not any("zeroconf" in part.path for part in psutil.Process(daemon.process.pid).memory_maps())
