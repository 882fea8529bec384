"""A peer on another machine: it and the daemon each have a network namespace, joined by a cable."""

import contextlib
import ctypes
import os
import subprocess
import sys
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import soundfile

from graingraph.client import Client, NoAnswer
from graingraph.errors import Denied
from tests.support.daemon import Daemon, require
from tests.support.signals import RATE, level, tone

HOST, GUEST = "10.77.0.1", "10.77.0.2"


def ip(words):
    subprocess.run(["ip", *words.split()], check=True)


@pytest.fixture(scope="module")
def network():
    if sys.platform != "linux" or os.geteuid() != 0:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("network namespaces need root on Linux")
    require("ip")
    stage, venue = (f"graingraph-{uuid.uuid4().hex[:8]}" for _ in range(2))
    with contextlib.ExitStack() as stack:
        for name in (stage, venue):
            ip(f"netns add {name}")
            stack.callback(ip, f"netns delete {name}")
        ip(f"-n {stage} link add cable type veth peer name cable netns {venue}")
        for name, address in ((stage, HOST), (venue, GUEST)):
            ip(f"-n {name} address add {address}/24 dev cable")
            ip(f"-n {name} link set cable up")
            ip(f"-n {name} link set lo up")
        yield stage, venue


def client_in(namespace, *arguments):
    """A socket stays in the namespace of the thread that made it."""

    def make():
        with Path("/run/netns", namespace).open() as file:
            assert ctypes.CDLL(None).setns(file.fileno(), 0) == 0
        return Client(*arguments)

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(make).result()


@contextlib.contextmanager
def serving(network, *flags):
    stage, venue = network
    with (
        Daemon(*flags, prefix=["ip", "netns", "exec", stage]) as daemon,
        client_in(stage, daemon.port) as local,
        client_in(venue, daemon.port, HOST) as remote,
    ):
        yield local, remote


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("machine")
    for name in ("media", "out", "private"):
        (root / name).mkdir()
    for name in ("media/tone.wav", "private/secret.wav", "out/earlier.wav"):
        soundfile.write(root / name, tone(220), RATE)
    (root / "media/link.wav").symlink_to(root / "private/secret.wav")
    (root / "out/door").symlink_to(root / "private")
    (root / "out/dangling.wav").symlink_to(root / "private/new.wav")
    return root


@pytest.fixture(scope="module")
def peers(network, folders):
    flags = (
        "--host",
        "0.0.0.0",
        "--allow",
        "10.77.0.0/24",
        "--media",
        folders / "media",
        "--output-dir",
        folders / "out",
    )
    with serving(network, *flags) as clients:
        yield clients


def test_a_remote_peer_loads_from_media_plays_and_records(peers, folders):
    _, remote = peers
    remote.request("/server/subscribe")
    remote.request("/buffer/b/load", "tone.wav")
    remote.request("/voice/v/new", "montage", "b")
    remote.request("/server/record", "take.wav")
    remote.inbox.clear()
    remote.wait_for("/voice/v/jump")
    remote.request("/server/record_stop")
    assert level(soundfile.read(folders / "out/take.wav")[0]) > -30


@pytest.mark.parametrize(
    "path",
    [
        "../private/secret.wav",
        "{}/private/secret.wav",
        "{}/private/absent.wav",
        "link.wav",
        "file://{}/private/secret.wav",
    ],
)
def test_a_remote_peer_reads_nothing_else(peers, folders, path):
    with pytest.raises(Denied):
        peers[1].request("/buffer/c/load", path.format(folders))


@pytest.mark.parametrize(
    "path",
    ["earlier.wav", "../private/new.wav", "{}/private/new.wav", "door/new.wav", "dangling.wav", "script.sh"],
)
def test_a_remote_peer_writes_only_new_sound_files_in_the_output_folder(peers, folders, path):
    with pytest.raises(Denied):
        peers[1].request("/server/record", path.format(folders))
    assert [file.name for file in (folders / "private").iterdir()] == ["secret.wav"]
    assert soundfile.info(folders / "out/earlier.wav").duration == 3


def test_a_remote_peer_exports_a_loop_only_as_a_new_file_in_the_output_folder(peers, folders):
    _, remote = peers
    remote.request("/buffer/b/load", "tone.wav")
    remote.request("/voice/l/new", "looper", "b", "play", 0)
    remote.request("/voice/l/export", "loop.wav")
    assert level(soundfile.read(folders / "out/loop.wav")[0]) > -30
    for path in ("loop.wav", "../private/new.wav", "door/new.wav"):
        with pytest.raises(Denied):
            remote.request("/voice/l/export", path)


def test_a_remote_peer_tours_only_media_and_exports_only_new_files(peers, folders):
    _, remote = peers
    remote.request("/corpus/c/load", ".")
    assert remote.pages("/corpus/c/sounds") == [str(folders / "media/tone.wav")]
    remote.request("/corpus/c/export", "network.gexf")
    for verb, path in (("load", "../private"), ("export", "network.gexf"), ("export", "door/new.json")):
        with pytest.raises(Denied):
            remote.request(f"/corpus/c/{verb}", path)
    assert (folders / "out/network.gexf").is_file()


def test_a_remote_peer_saves_only_new_scenes_and_takes_and_restores_only_from_media(peers, folders):
    local, remote = peers
    local.request("/voice/*/free")
    local.request("/corpus/*/free")
    remote.request("/buffer/b/load", "tone.wav")
    remote.request("/server/save", "set.json")
    remote.request("/buffer/b/write", "copy.wav")
    assert soundfile.info(folders / "out/copy.wav").duration == 3
    for address, path in (
        ("/server/save", "set.json"),
        ("/server/save", "door/set.json"),
        ("/server/save", "set.sh"),
        ("/buffer/b/write", "copy.wav"),
        ("/buffer/b/write", "door/new.wav"),
        ("/server/restore", folders / "out/set.json"),
    ):
        with pytest.raises(Denied):
            remote.request(address, path)


def test_a_scene_does_not_let_a_remote_peer_play_what_lies_outside_media(peers, folders):
    local, remote = peers
    local.request("/buffer/b/load", folders / "private/secret.wav")
    local.request("/server/save", folders / "media/sly.json")
    local.request("/buffer/b/free")
    remote.send("/server/restore", "sly.json")
    with pytest.raises(Denied):
        remote.sync()
    assert "b" not in local.pages("/server/list")


@pytest.mark.parametrize("message", [("/server/quit",), ("/server/qui?",), ("/server/device", "null")])
def test_a_remote_peer_cannot_quit_or_take_the_sound_away(peers, message):
    with pytest.raises(Denied):
        peers[1].request(*message)
    assert peers[0].status()["device"] == "null"


def test_the_local_user_is_not_confined(peers, folders):
    peers[0].request("/buffer/mine/load", folders / "private/secret.wav")
    assert peers[0].info("mine")["duration"] == 3


@pytest.mark.parametrize("flags", [(), ("--host", "0.0.0.0", "--allow", "10.77.1.0/24")])
def test_nobody_else_is_heard_by_default_or_outside_allow(network, flags):
    with serving(network, *flags) as (local, remote):
        remote.timeout = 0.5
        remote.send("/server/gain", 0)
        with pytest.raises(NoAnswer):
            remote.status()
        assert local.status()["gain"] == 1
