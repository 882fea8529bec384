"""`/corpus/…` and the tour, on the real daemon."""

import json
import os
import subprocess
import time
from itertools import combinations

import numpy as np
import pytest
import soundfile

from graingraph.errors import BadArgument, Failure, NotFound, Unreadable
from tests.support.daemon import GRAINGRAPH, wait_until
from tests.support.signals import RATE, click, level, tone

NAMES = [f"{kind}{number}.wav" for kind in ("bright/", "dull") for number in range(3)]


@pytest.fixture
def folder(save, tmp_path):
    """Three bright sounds and three dull ones, all below 4 kHz."""
    (tmp_path / "sounds" / "bright").mkdir(parents=True)
    for number, name in enumerate(NAMES):
        hertz, partials = (600 + 37 * number, 5) if number < 3 else (130 + 23 * number, 1)
        rate = 48000 if number == 1 else RATE
        save(tone(hertz, 0.7, partials, rate), f"sounds/{name}", rate)
    return tmp_path / "sounds"


@pytest.fixture
def loaded(client, folder):
    client.send("/corpus/c/load", folder)
    return client


def rows(client, verb, width):
    values = client.pages(f"/corpus/c/{verb}")
    return list(zip(*(values[column::width] for column in range(width)), strict=True))


def info(client):
    values = dict(client.request("/corpus/c/info"))["/corpus/c/info"]
    return dict(zip(values[::2], values[1::2], strict=True))


def next_sounds(client, count):
    client.sync()
    client.inbox.clear()
    return [client.wait_for("/voice/t/sound") for _ in range(count)]


def assert_unbroken(take):
    heard = take.samples[:, 0]
    assert min(map(level, np.array_split(heard, len(heard) // 1024))) > -32
    assert click(np.hanning(len(heard)) * heard, 8000) < -70


def test_the_pages_agree_with_the_export(loaded, folder, tmp_path):
    assert loaded.pages("/corpus/c/sounds") == [str(folder / name) for name in NAMES]
    assert loaded.request("/corpus/c/export", tmp_path / "c.json")[-1].arguments[1] == str(
        tmp_path / "c.json"
    )
    saved = json.loads((tmp_path / "c.json").read_text())
    members = [(cluster, sound) for cluster, sounds in enumerate(saved["clusters"]) for sound in sounds]
    assert rows(loaded, "clusters", 2) == members
    assert all(len({sound // 3 for sound in sounds}) == 1 for sounds in saved["clusters"])
    assert loaded.pages("/corpus/c/path") == saved["path"]
    assert [[a, b] for a, b, _ in rows(loaded, "tree", 3)] == saved["tree"]
    assert sum(count for *_, count in rows(loaded, "histogram", 3)) == len(list(combinations(NAMES, 2)))
    points = rows(loaded, "points", 3)
    assert np.array(points)[:, :2] == pytest.approx(np.array(saved["sound_points"]), abs=1e-6)
    assert all((cluster, sound) in members for sound, (*_, cluster) in enumerate(points))
    assert np.array(rows(loaded, "centres", 2)) == pytest.approx(np.array(saved["cluster_points"]), abs=1e-6)
    expected = {"sounds": 6, "clusters": len(saved["path"]), "threshold": saved["threshold"], "automatic": 1}
    assert {key: info(loaded)[key] for key in expected} == pytest.approx(expected)
    assert (loaded.pages("/server/list"), loaded.status()["corpora"]) == (["corpus", "c", "fuzzy"], 1)


def test_skipped_files_are_listed_and_warned_of_once(client, folder):
    broken = folder / "broken.wav"
    broken.write_bytes(b"RIFF" + bytes(99))
    (folder / "notes.txt").write_text("a note")
    replies = dict(client.request("/corpus/c/load", folder))
    assert "2 files were skipped, such as 'broken.wav'" in replies["/corpus/c/warning"][0]
    assert [path for path, _ in rows(client, "skipped", 2)] == [str(broken), str(folder / "notes.txt")]
    assert len(client.request("/corpus/c/load", folder)) == 1


def test_a_tour_waits_for_its_corpus_and_reports_the_path(loaded):
    loaded.request("/server/subscribe")
    loaded.send("/corpus/c/set", "threshold", 1e-6)
    loaded.send("/voice/t/new", "tour", "c", "dwell", 0.2, "sound_duration", 1)
    heard = [loaded.wait_for("/voice/t/sound") for _ in range(6)]
    members = dict(rows(loaded, "clusters", 2))
    assert heard == [(members[cluster], cluster) for cluster in loaded.pages("/corpus/c/path")]
    loaded.request("/corpus/c/free")
    assert loaded.status()["voices"] == 0


def test_it_plays_on_through_set_reload_and_a_change_of_source(daemon, loaded, folder, save):
    loaded.request("/server/subscribe")
    loaded.request("/voice/t/new", "tour", "*", "dwell", 0.3)
    daemon.listen(0.05, skip=0)
    with daemon.recording() as take:
        for threshold in np.linspace(0.01, 1, 20):
            loaded.send("/corpus/c/set", "threshold", threshold)
        assert info(loaded)["clusters"] == 1
        wait_until(lambda: {cluster for _, cluster in next_sounds(loaded, 3)} == {0})
        save(tone(333, 0.7, 2), "sounds/new.wav")
        loaded.request("/corpus/c/load", folder)
        take.wait(0.2)
        loaded.request("/corpus/d/load", folder / "bright")
        loaded.send("/voice/t/source", "d")
        loaded.sync()
        take.wait(0.2)
    assert info(loaded)["sounds"] == 7
    assert_unbroken(take)


def test_evaluating_everything_again_begins_no_sound(loaded, folder):
    def evaluate():
        loaded.send_bundle([("/corpus/c/load", folder), ("/corpus/c/set", "threshold", 1e-6)])
        loaded.request("/voice/t/new", "tour", "c", "cluster", 2, "dwell", 600, "rate", 0.125)

    loaded.request("/server/subscribe")
    evaluate()
    loaded.wait_for("/voice/t/sound")
    evaluate()
    for _ in range(4):
        loaded.wait_for("/voice/t/position")
    assert "/voice/t/sound" not in {reply.address for reply in loaded.inbox}


@pytest.mark.skipif(os.name != "posix", reason="it suspends processes")
def test_stopped_or_killed_workers_and_deleted_files_go_unheard(daemon, loaded, folder):
    loaded.request("/server/subscribe")
    loaded.request("/voice/t/new", "tour", "c", "dwell", 0.1, "overlap", 0.02, "rate", 1.5)
    daemon.listen(0.05, skip=0)
    with daemon.recording() as take:
        workers = daemon.workers()
        try:
            for worker in workers:
                worker.suspend()
            loaded.send("/voice/t/sound_duration", 0.03)  # For this it needs other parts.
            take.wait(0.8)
        finally:
            for worker in workers:
                worker.resume()
        for name in NAMES[:3]:
            (folder / name).unlink()
        min(workers, key=lambda worker: worker.memory_info().rss).kill()  # The one that only decodes.
        wait_until(lambda: "goes on without a sound: there is no file" in daemon.log)
        wait_until(lambda: {sound // 3 for sound, _ in next_sounds(loaded, 20)} == {1})
    assert_unbroken(take)


def test_a_timed_seek_or_a_restored_scene_leaves_no_gap(daemon, loaded, tmp_path):
    loaded.request("/voice/t/new", "tour", "c", "dwell", 0.3)
    loaded.request("/server/save", tmp_path / "set.json")
    daemon.listen(0.05, skip=0)
    with daemon.recording() as take:
        loaded.send_bundle([("/voice/t/seek", 1)], time.time() + 0.15)
        take.wait(0.3)
        loaded.request("/server/restore", tmp_path / "set.json")
        take.wait(0.2)
    assert_unbroken(take)


def test_mistakes_get_a_plain_message_and_leave_the_corpus_alone(loaded, folder, tmp_path):
    before = info(loaded)
    (tmp_path / "empty").mkdir()
    for message, error, words in [
        (("/corpus/c/load", tmp_path / "empty", "mode", "neat"), Unreadable, "no sounds"),
        (("/corpus/c/load", tmp_path / "sonds"), NotFound, "did you mean 'sounds'"),
        (("/corpus/d/load", folder / NAMES[0]), BadArgument, "not a folder"),
        (("/corpus/c/set", "mode", "net"), BadArgument, "did you mean 'neat'"),
        (("/corpus/d/set", "mode", "neat"), NotFound, "no corpus 'd'"),
        (("/corpus/c/export", "c.png"), BadArgument, "must end in"),
        (("/voice/t/new", "tour", "c", "route", "road"), BadArgument, "path, tree"),
    ]:
        with pytest.raises(error, match=words):
            loaded.request(*message)
    loaded.request("/corpus/c/set", "threshold", 0)
    assert info(loaded) == before


def test_a_later_load_cancels_one_under_way(client, folder):
    client.send_bundle([("/corpus/c/load", folder), ("/corpus/c/load", folder / "bright")])
    with pytest.raises(Failure, match="cancelled by a later load"):
        client.sync()
    assert info(client)["sounds"] == 3


def test_render_plays_a_folder(folder, tmp_path):
    command = [*GRAINGRAPH, "render", folder, "--voice", "tour", "--seconds", "1", "--set", "dwell=0.3"]
    subprocess.run([*command, "--set", "mode=neat", "-o", tmp_path / "out.wav"], check=True)
    samples, rate = soundfile.read(tmp_path / "out.wav")
    assert (len(samples), rate) == (RATE, RATE)
    assert level(samples) == pytest.approx(level(tone(200, partials=2)) - 6, abs=1.5)
