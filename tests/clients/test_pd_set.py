"""Glides, scenes, loops and live takes, in real Pd, against the real daemon."""

import pytest
import soundfile

from tests.clients.pd.patches import complaints, opener
from tests.support.daemon import Daemon, wait_until
from tests.support.sampler import loop_points
from tests.support.signals import RATE, cents, drums, tone


@pytest.fixture
def start(tmp_path, save):
    save(tone(220, 1.5), "tone.wav")
    with opener(tmp_path) as start:
        yield start


def test_parameters_glide_and_a_voice_comes_back_with_their_goals(daemon, client, start):
    pd = start(daemon.port, v="looper b name a", b="buffer b tone.wav")
    pd.take("v", 1, "done", "new")
    for message in [("gain", 1, 600), ("query", 0.25, 0.75, 600), ("set", "pan", 1, "glide", 600, "rate", 2)]:
        pd.send("v", *message)
    pd.send("v", "bang")
    pd.sync()
    for name, (low, high) in {
        "gain": (0.5, 0.6),
        "start": (0, 0.05),
        "pan": (0, 0.2),
        "rate": (1, 1.2),
    }.items():
        wait_until(lambda name=name, low=low, high=high: low < client.get("a", name) < high, what=name)
    pd.send("v", "free")
    pd.send("v", "bang")
    pd.sync()
    assert [client.get("a", name) for name in ("gain", "query", "pan", "rate")] == [1, (0.25, 0.75), 1, 2]
    assert not complaints(pd)


@pytest.mark.parametrize("who", ["pd", "another client"])
def test_the_objects_follow_a_scene_and_do_not_send_their_own_settings_over_it(
    daemon, client, start, tmp_path, who
):
    scene, objects = tmp_path / "set.json", {"b": "buffer b tone.wav", "m": "map m b"}
    pd = start(daemon.port, v="looper b name a rate 1.5", extra="montage b name extra", **objects)
    for label in ("v", "extra", "m"):
        pd.take(label, 1, "done", "new")
    pd.send("extra", "free")
    pd.send("server", "save", scene)
    assert pd.take("server", 1, "done", "save") == (str(scene),)
    pd.send("v", "rate", 0.5)
    pd.send("v", "free")
    pd.send("extra", "bang")
    pd.send("m", "new", "b", "seed", 5)
    pd.sync()
    pd.heard.clear()
    if who == "pd":
        pd.send("server", "restore", scene, 0.05)
        assert pd.take("server", 1, "done", "restore") == (str(scene), 0)
    else:
        client.request("/server/restore", scene)
    pd.take("v", 0, "rate", 1.5)
    pd.sync()
    pd.send("m", "info")
    assert pd.take("m", 0, "info", "seed") == (0,)
    assert client.pages("/server/list")[1::3] == ["b", "m", "a"]
    assert abs(cents(daemon.listen(0.2)[:, 0], 330)) < 10
    pd.send("v", "pan", 1)
    pd.sync()
    assert client.get("a", "pan") == 1
    assert not complaints(pd)

    (tmp_path / "tone.wav").unlink()
    pd.send("b", "free")
    pd.send("server", "restore", scene)
    assert "tone.wav" in pd.take("b", 1, "fail", "load", "not_found")[0]
    assert pd.take("server", 1, "done", "restore")[1] > 0


def test_the_best_loop_is_played_and_exported(daemon, client, start, save, tmp_path):
    samples, beat = drums(beats=12)
    save(samples)
    pd = start(daemon.port, v="looper b name a", b="buffer b sound.wav")
    pd.take("v", 1, "done", "new")
    pd.send("b", "loops", 1, "min_duration", 1.5, "max_duration", 2)
    begin, end, _ = pd.take("b", 0, "loops")
    assert (end - begin) * len(samples) / RATE == pytest.approx(4 * beat, abs=0.002)
    pd.send("v", "query", begin, end)
    pd.send("v", "export", tmp_path / "loop.wav", "bits", 16)
    (path,) = pd.take("v", 1, "done", "export")
    ((first, last),) = loop_points(path)
    assert (last - first) / RATE == pytest.approx(4 * beat, abs=0.02)
    assert soundfile.info(path).subtype == "PCM_16"
    assert not complaints(pd)


def test_a_take_starts_its_voices_and_is_not_replaced_by_the_earlier_file(start, tmp_path):
    with Daemon("--inputs", 1) as daemon:
        pd = start(daemon.port, v="looper live", live="buffer live", b="buffer b tone.wav")
        pd.take("b", 0, "loaded")
        pd.send("live", "record", 0.5)
        pd.send("b", "record", -0.25)
        assert "silent" in pd.take("live", 0, "warning")[0]
        pd.take("v", 0, "position")
        pd.take("b", 0, "loaded")
        pd.heard.clear()
        pd.send("server", "connect", "127.0.0.1", daemon.port)
        pd.take("v", 1, "done", "new")
        pd.send("b", "write", tmp_path / "take.wav")
        assert soundfile.info(*pd.take("b", 1, "done", "write")).duration == 0.25
        assert not complaints(pd)
