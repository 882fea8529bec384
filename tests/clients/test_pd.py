"""The shipped abstractions, in real Pd, against the real daemon."""

import re
import shutil

import numpy as np
import pytest

from graingraph.control.addresses import NOUNS
from graingraph.files.install import CLIENTS, install, usual_folders
from graingraph.voices import KINDS
from tests.clients.livecoding.folder import tones_folder
from tests.clients.pd.host import LIBRARY, escaped
from tests.clients.pd.patches import complaints, opener
from tests.clients.pd.relay import Relay
from tests.support.daemon import wait_until
from tests.support.signals import cents, drums, level, noise, tone

OBJECTS = [*(noun for noun in NOUNS if noun != "voice"), *KINDS]


@pytest.fixture
def start(tmp_path):
    with opener(tmp_path) as start:
        yield start


@pytest.fixture
def sound(save):
    return save(tone(220, 1.5), "tone.wav")


@pytest.fixture
def beats(save):
    return save(drums(beats=8)[0])


@pytest.mark.parametrize("name", OBJECTS)
def test_every_noun_and_kind_has_an_object_and_a_help_patch(name):
    assert (LIBRARY / f"graingraph.{name}.pd").is_file()
    help_patch = (LIBRARY / f"graingraph.{name}-help.pd").read_text()
    assert re.search(rf"#X obj \d+ \d+ graingraph\.{name}[ ;]", help_patch)


def test_three_objects_make_a_sound_once_the_library_is_installed(
    daemon, start, sound, tmp_path, monkeypatch
):
    monkeypatch.setenv("HOME", str(tmp_path))
    install(CLIENTS["pd"].source, usual_folders("pd")[0])
    declared = {"flags": (), "header": "#X declare -path graingraph;"}
    pd = start(daemon.port, options=declared, v="looper b name a gain 1 rate 1.5", b="buffer b tone.wav")
    pd.take("v", 0, "position")
    heard = daemon.listen(0.3)[:, 0]
    assert abs(cents(heard, 330)) < 5
    assert level(heard) == pytest.approx(level(tone(220)), abs=1)
    pd.send("v", 0)
    pd.sync()
    assert level(daemon.listen(0.1)) < -100
    assert not complaints(pd)


@pytest.mark.parametrize("kind", KINDS)
def test_every_parameter_is_set_and_read_back_and_every_event_arrives(
    daemon, client, start, beats, kind, tmp_path_factory
):
    if KINDS[kind].source_noun == "corpus":
        client.request("/corpus/b/load", tones_folder(tmp_path_factory))
    else:
        client.request("/buffer/b/load", beats)
    if KINDS[kind].source_noun == "map":
        client.request("/map/b/new", "b")
    pd = start(daemon.port, v=f"{kind} b name a")
    pd.take("v", 1, "done", "new")
    pd.send("v", "seek", 0.75)
    for event in KINDS[kind].events:
        assert len(pd.take("v", 0, event.name)) == len(event.arguments)
    wanted = {
        p.name: 1 - p.default if p.type == "switch" else p.low + (1 if p.type == "int" else 0.375)
        for p in KINDS[kind].parameters
        if p.type not in ("text", "points") and (kind, p.name) != ("looper", "section")
    }
    for name, value in wanted.items():
        pd.send("v", name, value)
    pd.send("v", "get")
    pd.take("v", 1, "done", "get")
    assert {name: client.get("a", name) for name in wanted} == pytest.approx(wanted)
    assert {name: pd.all("v", 0, name)[-1][0] for name in wanted} == pytest.approx(wanted)
    assert not complaints(pd)


def test_messages_from_a_loadbang_arrive_in_a_working_order(daemon, client, start, sound):
    at_load = {"v": "set query 0.25 0.75 pan -1, end 0.5", "b": f"load {escaped(sound)}, info"}
    pd = start(daemon.port, at_load | {"server": "gain 0.25"}, v="looper 2 name 1", b="buffer 2")
    assert pd.take("b", 0, "info", "duration") == (1.5,)
    pd.take("v", 1, "done", "new")
    assert (client.get("1", "query"), client.get("1", "pan")) == ((0.25, 0.5), -1)
    assert client.status()["gain"] == 0.25
    assert not complaints(pd)


def test_a_voice_waits_quietly_for_its_source_but_says_why_it_cannot_play(daemon, client, start, sound):
    pd = start(daemon.port, v="montage b name a")
    pd.take("server", 0, "connected", 1)
    pd.sync()
    pd.send("v", "gain", 0.125)
    pd.sync()
    assert not complaints(pd)
    assert not pd.all("v")
    pd.send("v", "bang")
    assert pd.take("v", 1, "fail", "new")[0] == "not_found"
    wait_until(lambda: "graingraph: /voice/a/new: there is no buffer 'b'" in pd.log)
    client.request("/buffer/b/load", sound)
    pd.take("v", 0, "position")
    assert client.get("a", "gain") == 0.125


def test_objects_without_arguments_play_the_latest_sound(daemon, start, sound, save):
    pd = start(daemon.port, v="looper", first="buffer", second="buffer")
    pd.send("first", "symbol", sound)
    pd.take("first", 0, "loaded")
    pd.send("second", "load", save(tone(300, 1.5), "pluie d'été, 2.wav").name)
    pd.take("second", 0, "loaded")
    pd.sync()
    heard = daemon.listen(0.3)[:, 0]
    assert abs(cents(heard, 300)) < 5
    assert not complaints(pd)


def test_a_mistake_is_reported_and_does_not_spoil_the_voice(daemon, client, start, sound):
    pd = start(daemon.port, v="looper b name a", b="buffer b tone.wav")
    pd.take("v", 1, "done", "new")
    pd.send("v", "treshold", 0.3)
    assert "did you mean 'threshold'" in pd.take("v", 1, "fail", "treshold", "unknown_address")[0]
    pd.send("v", "gain", "loud")
    pd.take("v", 1, "fail", "gain", "bad_argument")
    pd.send("v", "source", "missing")
    pd.take("v", 1, "fail", "new", "not_found")
    pd.send("v", 0)
    pd.send("b", "load", "missing.wav")
    pd.take("b", 1, "fail", "load", "not_found")
    assert client.get("a", "play") == 0
    pd.send("v", "source", "b")
    pd.send("v", 1)
    pd.sync()
    assert client.get("a", "play") == 1


def test_a_freed_voice_stays_away_until_played_and_keeps_other_clients_changes(daemon, client, start, sound):
    pd = start(daemon.port, v="granulator b name a", other="granulator b name c", b="buffer b tone.wav")
    pd.take("v", 1, "done", "new")
    client.send("/voice/a/pan", 0.5)
    assert pd.take("v", 0, "pan") == (0.5,)
    assert not pd.all("other", 0, "pan")
    pd.send("v", "free")
    pd.send("b", "load", sound)
    pd.sync()
    pd.send("server", "contents")
    pd.take("server", 1, "done", "contents")
    assert pd.all("server", 0, "contents") == [("buffer", "b", "file"), ("voice", "c", "granulator")]
    pd.send("v", "bang")
    pd.send("server", "send", "/voice/*/gain", 0.25)
    pd.sync()
    assert (client.get("a", "pan"), client.get("c", "gain")) == (0.5, 0.25)
    assert not complaints(pd)


def test_the_voices_of_a_freed_buffer_return_with_the_next_load(daemon, client, start, sound):
    pd = start(daemon.port, v="looper b name a pan 1", b="buffer b tone.wav")
    pd.take("v", 1, "done", "new")
    pd.send("b", "free")
    pd.sync()
    assert client.status()["voices"] == 0
    pd.send("v", "gain", 0.25)
    pd.sync()
    client.request("/buffer/b/load", sound)
    wait_until(lambda: client.status()["voices"] == 1, 10)
    assert (client.get("a", "pan"), client.get("a", "gain")) == (1, 0.25)
    assert not complaints(pd)


def test_connect_takes_the_patch_to_another_server(daemon, start, sound):
    with Relay(daemon.port) as closed:
        pd = start(closed.port, v="montage b", b="buffer b tone.wav")
        pd.send("server", "connect", "127.0.0.1", daemon.port)
        pd.take("v", 0, "position")


def test_pages_are_joined_and_pairs_are_split(daemon, client, start, save):
    save(np.concatenate([tone(220, 4), noise(4)]))
    pd = start(daemon.port, {"b": "clusters, clusters", "server": "status"}, b="buffer b sound.wav")
    first, second = pd.take("b", 0, "clusters"), pd.take("b", 0, "clusters")
    assert len(first) > 600
    assert list(first) == list(second) == client.pages("/buffer/b/clusters")
    assert pd.take("server", 0, "status", "samplerate") == (44100,)


def test_sections_are_listed_and_a_jukebox_goes_to_one(daemon, client, start, song):
    pd = start(daemon.port, {"b": "sections"}, v="jukebox b section B", b=f"buffer b {escaped(song)}")
    listed = pd.take("b", 0, "sections")
    assert listed[2::3] == (0, 1, 0, 1)
    assert listed == pytest.approx(client.pages("/buffer/b/sections"), abs=1e-3)
    assert pd.take("v", 0, "entered") == (1,)
    pd.send("b", "sections", 1)
    assert set(pd.take("b", 0, "sections")[2::3]) == {0}
    assert not complaints(pd)


def test_a_looper_comes_back_with_its_section_or_its_query_whichever_was_set_last(
    daemon, client, start, song
):
    pd = start(daemon.port, v="looper b name a query 0.6 0.9", b=f"buffer b {escaped(song)}")
    pd.take("v", 1, "done", "new")
    for message, section, query in [
        (("section", 1), 1, (0.25, 0.5)),
        (("end", 0.75), -1, (0.25, 0.75)),
        (("set", "section", 0, "start", 0.125), 0, (0, 0.25)),
        (("set", "query", 0.5, 0.625), -1, (0.5, 0.625)),
    ]:
        pd.send("v", *message)
        if section >= 0:
            pd.take("v", 0, "query")
        for renewal in ("bang", "free"):
            pd.send("v", renewal)
            pd.send("v", "bang")
            pd.sync()
            assert client.get("a", "section") == section
            assert client.get("a", "query") == pytest.approx(query, abs=0.02)
        pd.heard.clear()
    assert not complaints(pd)


def test_a_patch_waits_for_the_server_and_restores_it_after_a_restart(daemon, client, start, sound):
    with Relay(daemon.port) as relay:
        pd = start(relay.port, v="looper b name a pan 1", b="buffer b tone.wav")
        wait_until(lambda: f"no answer from 127.0.0.1 port {relay.port}" in pd.log)
        pd.send("v", "gain", 0.25)
        relay.open = True
        pd.take("v", 0, "position")
        relay.open = False
        pd.take("server", 0, "connected", 0)
        client.request("/buffer/b/free")
        assert client.status()["voices"] == 0
        relay.forget()
        pd.heard.clear()
        relay.open = True
        pd.take("v", 0, "position")
        assert (client.get("a", "gain"), client.get("a", "pan")) == (0.25, 1)


def test_servers_share_one_connection_which_outlives_the_first(daemon, start, tmp_path):
    (tmp_path / "first.pd").write_text(
        f"#N canvas 0 0 9 9 12;\n#X obj 0 0 graingraph.server {daemon.port};\n"
    )
    flags = ("-path", LIBRARY, "-open", tmp_path / "first.pd")
    pd = start(None, options={"flags": flags}, server="server", third="server")
    pd.take("third", 0, "connected", 1)
    for _ in range(2):
        pd.heard.clear()
        pd.send("server", "status")
        pd.sync()
        assert (
            len(pd.all("server", 0, "status", "voices")) == len(pd.all("third", 0, "status", "voices")) == 1
        )
        pd.send("pd-first.pd", "menuclose", 1)
    assert not complaints(pd)


def test_a_closed_patchs_voices_are_freed_and_one_opened_again_takes_over(daemon, client, start, sound):
    client.request("/buffer/b/load", sound)
    client.request("/voice/pd-looper-2/new", "looper", "b", "play", 0, "pan", 1)
    client.request("/voice/theirs/new", "looper", "b")
    pd = start(daemon.port, v="looper b")
    sound.with_name("more.pd").write_text("#N canvas 0 0 9 9 12;\n#X obj 0 0 graingraph.looper b rate 2;\n")
    pd.send("pd", "open", "more.pd", sound.parent)
    wait_until(lambda: client.get("pd-looper-2", "rate") == 2)
    assert (client.get("pd-looper-2", "play"), client.get("pd-looper-2", "pan")) == (1, 0)
    pd.sync()
    pd.send("pd-more.pd", "menuclose", 1)
    wait_until(lambda: client.status()["voices"] == 2)
    assert sorted(client.pages("/server/list")[1::3]) == ["b", "pd-looper-1", "theirs"]
    assert not complaints(pd)


def test_an_object_without_a_server_says_what_is_missing(start):
    pd = start(None, v="looper b name a")
    wait_until(lambda: "add a [graingraph.server]" in pd.log)


def test_help_patches_open_in_silence_and_their_controls_play(
    daemon, client, start, sound, tmp_path, tmp_path_factory
):
    client.request("/buffer/b/load", sound)
    client.request("/corpus/c/load", tones_folder(tmp_path_factory))
    pd = start(daemon.port)
    library = shutil.copytree(LIBRARY, tmp_path / "library")
    for name in OBJECTS:
        # With its own name in place of $0, a patch's controls can be reached from here.
        patch = library / f"graingraph.{name}-help.pd"
        patch.write_text(patch.read_text().replace(r"\$0", name))
        pd.send("pd", "open", patch.name, library)
    wait_until(lambda: client.status()["voices"] == len(KINDS))
    assert level(daemon.listen(0.1, skip=0)) < -100
    for name, kind in KINDS.items():
        controls = re.findall(
            rf"(?:hsl \S+ \S+ \S+ (\S+) \S+|tgl 19) 0 {name}-(\w+)-moved {name}-\w+-shown",
            (library / f"graingraph.{name}-help.pd").read_text(),
        )
        tops = {parameter: float(top or 0) for top, parameter in controls}
        assert {*tops, "play"} == {p.name for p in kind.parameters if p.type not in ("text", "points")}
        for parameter, top in tops.items():
            pd.send(f"{name}-{parameter}-moved", top)
            wait_until(lambda p=parameter, v=name, top=top: client.get(f"pd-{v}-1", p) == pytest.approx(top))
        pd.send(f"{name}-in", "set", "gain", 0.5, "out", 0, "pan", 0, "rate", 1, "fade", 0)
        pd.send(f"{name}-play-shown", 1)
        pd.sync()
        assert level(daemon.listen(0.1)) > -40
        pd.send(f"{name}-play-shown", 0)
    assert [line for line in complaints(pd) if not line.startswith(("reply:", "outcome:"))] == []
