"""Saving and restoring, on the real daemon."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from graingraph.errors import BadArgument, Failure, Unreadable
from tests.support.daemon import Daemon, wait_until
from tests.support.scenes import state_of, two_tones
from tests.support.signals import RATE, cents, level, noise, tone
from tests.support.version_1 import version_1_scene


def test_everything_comes_back_from_a_folder_that_has_moved(daemon, client, save, tmp_path):
    (tmp_path / "set/sounds").mkdir(parents=True)
    client.send("/buffer/a/load", save(tone(220), "set/sounds/é & 'a'.wav"), "window", 1024, "duration", 2)
    client.send("/buffer/b/load", save(noise(), "set/b.wav"))
    client.send("/buffer/c/load", save(noise(seed=1), "set/c.wav"))
    for message in (("m/new", "b", "grain", 0.1), ("m/add", "a"), ("m/add", "c"), ("m/remove", "b")):
        client.send(f"/map/{message[0]}", *message[1:])
    client.send("/map/empty/new", "b")
    client.send("/map/empty/remove", "b")
    client.send("/voice/l/new", "looper", "a", "query", 0.2, 0.7, "rate", 1.3, "play", 0)
    client.send("/voice/j/new", "jukebox", "b", "seed", 2**31 - 1)
    client.send("/voice/e/new", "explorer", "m", "region", 0, 0, 1, 0, 0.3, 0.9, "envelope", "percussive")
    client.send("/voice/idle/new", "explorer", "empty")
    client.send(
        "/corpus/k/load", tmp_path / "set", "mode", "neat", "features", "mfcc,chroma", "weights", "chroma:2"
    )
    client.send("/voice/t/new", "tour", "k", "route", "tree")
    client.send("/server/gain", 0.7)
    client.request("/server/save", tmp_path / "set/scene.json")
    client.sync()
    before, text = state_of(client), (tmp_path / "set/scene.json").read_text(encoding="utf-8")
    assert str(tmp_path) not in text
    assert json.loads(text)["voices"]["l"]["parameters"]["rate"] == 1.3

    daemon.reset()
    client = daemon.client()
    client.send("/buffer/stray/load", save(tone(440)))
    client.request("/voice/stray/new", "looper", "stray")
    (tmp_path / "set").rename(tmp_path / "moved")
    assert client.request("/server/restore", tmp_path / "moved/scene.json")[-1].arguments[2] == 0
    assert state_of(client) == before
    assert level(daemon.listen(0.3)) > -35


def test_the_voices_start_on_one_sample_and_crossfade_over_the_seconds(daemon, client, save, tmp_path):
    for name, pan in (("left", -1), ("right", 1)):
        client.send(f"/buffer/{name}/load", save(np.full(RATE + pan, 0.5), f"{name}.wav"))
        client.send(f"/voice/{name}/new", "looper", name, "pan", pan)
    client.request("/server/save", tmp_path / "set.json")
    client.request("/buffer/*/free")
    client.send("/buffer/left/load", save(np.full(RATE, -0.5)))
    client.request("/voice/left/new", "looper", "left")
    daemon.listen(0.05)
    with daemon.recording() as take:
        client.request("/server/restore", tmp_path / "set.json", 0.6)
        take.wait(0.8)
    left, right = take.samples.T
    assert np.abs(left - right).max() < 1e-5
    assert (left[0], left[-1]) == pytest.approx((-0.25, 0.25))
    assert np.count_nonzero(np.abs(left) < 0.249) / RATE == pytest.approx(0.6, abs=0.06)
    assert np.abs(np.diff(left)).max() < 1e-4
    assert client.get("left", "fade") == pytest.approx(0.02)


def test_a_missing_sound_fails_only_its_own_voices(daemon, client, save, tmp_path):
    scene = two_tones(client, save, tmp_path)
    (tmp_path / "high.wav").unlink()
    failures = [r.arguments for r in client.request("/server/restore", scene) if r.address == "/fail"]
    assert [failure[:2] for failure in failures] == [
        ("/buffer/high/load", "not_found"),
        ("/voice/high/new", "not_found"),
    ]
    assert all("high.wav" in failure[2] for failure in failures)
    left, right = daemon.listen(0.3).T
    assert (abs(cents(left, 220)) < 5, right.any()) == (True, False)


def test_a_refused_scene_changes_nothing(daemon, client, save, tmp_path):
    scene = two_tones(client, save, tmp_path)
    before, text = state_of(client), scene.read_text()
    for damaged, cause in ((text[:-40], "line"), (text.replace('"version": 1', '"version": 2'), "newer")):
        scene.write_text(damaged)
        with pytest.raises(Unreadable, match=cause):
            client.request("/server/restore", scene)
    assert state_of(client) == before
    assert abs(cents(daemon.listen(0.3)[:, 1], 330)) < 5


def test_messages_wait_for_a_restore_and_subscribers_hear_of_it(daemon, client, save, tmp_path):
    scene = two_tones(client, save, tmp_path)
    client.request("/buffer/*/free")
    client.request("/buffer/old/load", tmp_path / "low.wav")
    watcher = daemon.client()
    watcher.request("/server/subscribe")
    client.send_bundle(
        [("/server/restore", scene), ("/voice/low/gain", 0.25), ("/voice/x/new", "looper", "high")]
    )
    client.sync()
    assert (client.get("low", "gain"), client.get("x", "source")) == (0.25, "high")
    assert watcher.wait_for("/buffer/old/free") == ()
    assert watcher.wait_for("/voice/high/new") == ("montage", "high")


def test_a_panic_cancels_a_restore(client, save, tmp_path):
    scene = two_tones(client, save, tmp_path)
    client.send_bundle([("/server/restore", scene), ("/server/panic",)])
    with pytest.raises(Failure, match="cancelled by a panic"):
        client.sync()
    assert client.get("low", "play") == 0


def test_a_save_keeps_a_glides_target_and_never_replaces_a_sound(client, save, tmp_path):
    scene = two_tones(client, save, tmp_path)
    client.send("/voice/low/gain", 2, 600)
    client.request("/server/save", scene)
    assert json.loads(scene.read_text())["voices"]["low"]["parameters"]["gain"] == 2
    with pytest.raises(BadArgument, match="not a scene"):
        client.request("/server/save", tmp_path / "low.wav")
    assert soundfile.info(tmp_path / "low.wav").duration == 3


def test_the_version_1_scene_opens_whole(daemon, client, tmp_path):
    scene = version_1_scene(tmp_path)
    assert client.request("/server/restore", scene)[-1].arguments[2] == 0
    for name, voice in json.loads(scene.read_text())["voices"].items():
        for parameter, value in voice["parameters"].items():
            found = client.get(name, parameter)
            assert found == (value if isinstance(value, str) else pytest.approx(value)), (name, parameter)
    assert level(daemon.listen(0.3)) > -30


def test_without_inputs_a_take_says_how_to_turn_them_on(client):
    with pytest.raises(Failure, match="--inputs"):
        client.request("/buffer/live/record", 1)


def test_after_a_crash_resume_brings_back_the_voices_and_the_live_take(tmp_path, save):
    state = {"GRAINGRAPH_DATA": str(tmp_path / "state")}
    automatic = tmp_path / "state/automatic/0/scene.json"
    with Daemon("--inputs", 1, "--scene", version_1_scene(tmp_path / "set"), env=state) as daemon:
        client = daemon.client()
        client.send("/voice/loop/gain", 0.125)
        client.sync()
        client.request("/buffer/live/record", 0.25)
        client.request("/voice/late/new", "looper", "live")
        before = state_of(client)
        wait_until(lambda: automatic.exists() and '"late"' in automatic.read_text())
        daemon.process.kill()
    with Daemon("--resume", env=state) as daemon:
        client = daemon.client()
        client.get("late", "gain")
        assert state_of(client) == before
        assert level(daemon.listen(0.3)) > -30

        (tmp_path / "home").mkdir()
        client.request("/server/save", tmp_path / "home/set.json")
        client.request("/buffer/live/free")
        client.request("/server/quit")
        daemon.process.wait(30)
    assert (
        '"late"' in automatic.read_text(),
        '"late"' in automatic.with_name("previous.json").read_text(),
    ) == (False, True)
    assert json.loads(automatic.read_text())["voices"]["loop"]["parameters"]["play"] == 1
    shutil.rmtree(tmp_path / "state")
    take = Path(json.loads((tmp_path / "home/set.json").read_text())["buffers"]["live"]["path"])
    assert (take.is_absolute(), soundfile.info(tmp_path / "home" / take).duration) == (False, 0.25)
