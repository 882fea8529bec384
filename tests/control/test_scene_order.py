"""Saves and restores among other messages, and what they must not lose."""

import json
import time

import numpy as np
import pytest
import soundfile

from graingraph.control.automatic import latest_scene
from graingraph.errors import BadArgument
from tests.support.scenes import two_tones
from tests.support.signals import RATE, level, tone


def saved(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.fixture
def silence(client, tmp_path):
    """A scene without voices."""
    client.request("/server/save", tmp_path / "silence.json")
    return tmp_path / "silence.json"


@pytest.fixture
def steady(silence, daemon, client, save):
    """The voice `v` plays 0.25 in both channels."""
    client.send("/buffer/dc/load", save(np.full(RATE, 0.5), "dc.wav"))
    client.send("/voice/v/new", "looper", "dc")
    client.sync()
    daemon.listen(0.02, skip=0.05)


def test_a_save_keeps_its_own_moment_whatever_follows(silence, client, save, tmp_path):
    scene = tmp_path / "set.json"
    client.send_bundle(
        [
            ("/buffer/b/load", save(tone(220))),
            ("/voice/v/new", "montage", "b"),
            ("/server/save", scene),
            ("/voice/v/gain", 0),
            ("/server/restore", silence),
        ]
    )
    client.sync()
    assert (saved(scene)["voices"]["v"]["parameters"]["gain"], client.pages("/server/list")) == (0.5, [])


def test_a_restore_reads_what_the_save_before_it_wrote(steady, client, tmp_path):
    scene = tmp_path / "new.json"
    client.send_bundle([("/server/save", scene), ("/voice/v/free",), ("/server/restore", scene)])
    client.sync()
    assert client.get("v", "source") == "dc"


def test_what_comes_during_a_restore_outlasts_it(client, save, tmp_path):
    scene = two_tones(client, save, tmp_path)
    client.send_bundle(
        [
            ("/server/restore", scene),
            ("/buffer/z/load", save(tone(440), "z.wav")),
            ("/voice/z/new", "looper", "z"),
            ("/voice/low/gain", 0.75),
            ("/voice/low/gain", 0.25),
            ("/voice/high/free",),
            ("/server/save", tmp_path / "after.json"),
        ]
    )
    client.sync()
    voices = saved(tmp_path / "after.json")["voices"]
    assert {name: voice["parameters"]["gain"] for name, voice in voices.items()} == {"low": 0.25, "z": 0.5}


def test_a_voice_that_is_made_during_a_restore_plays_in_the_scene_and_gets_one_answer(client, save, tmp_path):
    scene = two_tones(client, save, tmp_path)
    client.sync()
    client.inbox.clear()
    client.send_bundle([("/server/restore", scene), ("/voice/j/new", "jukebox", "low"), ("/server/sync", 1)])
    client.wait_for("/server/synced")
    assert client.get("j", "source") == "low"
    assert sum(reply.arguments[:1] == ("/voice/j/new",) for reply in client.inbox) == 1


def test_a_second_restore_ends_what_the_first_is_fading(steady, silence, daemon, client):
    client.request("/server/restore", silence, 60)
    assert level(daemon.listen(0.05)) > -15
    client.request("/server/restore", silence, 0.1)
    assert not daemon.listen(0.05, skip=0.2).any()


def test_a_restore_does_not_bring_back_what_the_master_gain_has_silenced(steady, silence, daemon, client):
    client.send("/server/gain", 0)
    daemon.listen(0.05)
    with daemon.recording() as take:
        client.request("/server/restore", silence, 1)
        take.wait(0.4)
    assert np.abs(take.samples).max() < 1e-3


def test_a_voice_that_is_gliding_to_silence_gets_there_despite_a_restore(steady, silence, daemon, client):
    client.send("/voice/v/gain", 0, 0.4)
    client.request("/server/restore", silence, 60)
    assert not daemon.listen(0.05, skip=0.6).any()


def test_a_scheduled_restore_begins_at_its_sample(steady, silence, daemon, client, tmp_path):
    """The scene's voice is on the left. Another, in the same bundle, is on the right."""
    client.send("/voice/v/pan", -1)
    client.send("/map/slow/new", "dc")
    client.request("/server/save", tmp_path / "set.json")
    # A machine that is too busy is late with it, so the best of a few tries counts.
    for ahead in (0.5, 1, 2, 4):
        client.request("/server/restore", silence)
        daemon.listen(0.05)
        with daemon.recording() as take:
            bundle = [("/server/restore", tmp_path / "set.json"), ("/voice/w/new", "looper", "dc", "pan", 1)]
            client.inbox.clear()
            client.send_bundle(bundle, time.time() + ahead)
            client.wait_for("/done")
            client.sync()
            take.wait(0.25)
        left, right = (take.samples > 0).argmax(axis=0)
        if left == right > 0 and take.samples[-1].min() > 0.2:
            return
    pytest.fail(f"the voices began at samples {left} and {right}")


def test_what_was_missing_stays_in_later_saves_until_the_rest_is_freed(client, save, tmp_path):
    scene = two_tones(client, save, tmp_path)
    client.send("/map/m/new", "low")
    client.send("/map/m/add", "high")
    client.request("/server/save", scene)
    before = saved(scene)
    (tmp_path / "high.wav").rename(tmp_path / "away")
    client.request("/server/restore", scene)
    client.request("/server/save", scene)
    assert saved(scene) == before
    for noun in ("map", "buffer"):
        client.request(f"/{noun}/*/free")
    client.request("/server/save", scene)
    assert saved(scene)["buffers"] == {}


def test_a_namesake_never_stands_in_unannounced(client, save, tmp_path):
    (tmp_path / "drums").mkdir()
    client.send("/buffer/b/load", save(tone(220), "drums/01.wav"))
    client.request("/server/save", scene := tmp_path / "set.json")
    (tmp_path / "drums/01.wav").rename(tmp_path / "01.wav")
    assert client.request("/server/restore", scene)[-1].arguments[2] == 1
    scene.write_text(scene.read_text().replace('"drums/', '"/elsewhere/drums/'))
    assert "stands in" in dict(client.request("/server/restore", scene))["/buffer/b/warning"][0]


def test_no_command_costs_a_file_of_another_kind_or_a_buffer_its_own(client, save, tmp_path):
    scene, notes = two_tones(client, save, tmp_path), tmp_path / "notes.txt"
    notes.write_text("my lyrics")
    client.request("/server/save", notes)
    assert (tmp_path / "notes.1.txt").read_text() == "my lyrics"
    client.request("/corpus/c/load", tmp_path)
    for _ in range(2):
        client.request("/corpus/c/export", scene)
    assert [sorted(saved(path)["voices"]) for path in tmp_path.glob("set.?.json")] == [["high", "low"]]
    with pytest.raises(BadArgument, match="own file"):
        client.request("/buffer/low/write", tmp_path / "high.wav")
    with pytest.raises(BadArgument, match="button"):
        client.request("/server/save", 1.0)
    client.request("/server/record", tmp_path / "low.wav")
    client.request("/server/record_stop")
    client.request("/server/save", notes)
    assert soundfile.info(tmp_path / saved(notes)["buffers"]["low"]["path"]).duration == 3


def test_the_scene_of_the_run_before_stands_in_for_a_damaged_automatic_one(tmp_path, monkeypatch):
    monkeypatch.setenv("GRAINGRAPH_DATA", str(tmp_path))
    (folder := tmp_path / "automatic/9").mkdir(parents=True)
    (folder / "scene.json").write_text("{")
    assert latest_scene(9) is None
    (folder / "previous.json").write_text('{"version": 1, "voices": {}}')
    assert latest_scene(9) == folder / "previous.json"
