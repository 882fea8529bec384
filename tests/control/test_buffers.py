"""`/buffer/…`, on the real daemon."""

import csv
import os
import sys

import numpy as np
import pytest

from graingraph import limits
from graingraph.errors import BadArgument, NotFound, OverLimit, Unreadable
from tests.support.daemon import wait_until
from tests.support.recordings import recording
from tests.support.signals import RATE, cents, click, drums, level, noise, swing, tone


def test_info_and_lists_describe_the_sound(client, save):
    samples, beat = drums()
    path = save(np.stack([samples, samples], axis=1))
    client.send("/buffer/b/load", path, "hop", 256)
    info = client.info("b")
    frames = len(samples) // 256 + 1
    assert (info["path"], info["samplerate"], info["channels"]) == (str(path.resolve()), RATE, 2)
    assert (info["frames"], info["links"]) == (frames, frames * (frames - 1))
    assert info["duration"] == pytest.approx(16 * beat)
    assert client.pages("/buffer/b/onsets") == pytest.approx(np.arange(16) * beat, abs=0.02)
    labels = client.pages("/buffer/b/clusters")
    assert (len(labels), len(set(labels))) == (frames, info["clusters"])


def test_an_empty_list_is_one_page(client, save):
    client.request("/buffer/b/load", save(np.zeros(RATE)))
    assert client.request("/buffer/b/onsets") == [
        ("/buffer/b/onsets", (0, 0)),
        ("/done", ("/buffer/b/onsets",)),
    ]


def test_a_load_reports_progress_and_does_not_disturb_a_voice(daemon, client, save):
    client.request("/buffer/b/load", save(tone(220)))
    client.request("/voice/v/new", "montage", "b")
    path = save(noise(60, seed=1), "long.wav")
    daemon.listen(0.05)
    with daemon.recording() as take:
        progress = [reply.arguments[0] for reply in client.request("/buffer/c/load", path)[:-1]]
    assert progress == sorted(progress)
    assert (progress[0], progress[-1]) == (0, 1)
    assert swing(take.samples[:, 0], 220) < 0.1
    assert click(np.hanning(len(take.samples)) * take.samples[:, 0]) < -80


def test_an_unchanged_file_is_not_loaded_again_and_a_changed_one_is(client, save):
    path = save(tone(220, 1))
    assert len(client.request("/buffer/b/load", path)) > 1
    assert len(client.request("/buffer/b/load", path)) == 1
    save(tone(220, 2))
    client.request("/buffer/b/load", path)
    assert client.info("b")["duration"] == 2
    client.request("/buffer/b/load", path, "duration", 0.5)
    assert client.info("b")["duration"] == 0.5


def test_free_cancels_a_load_and_the_worker_goes_on(client, save):
    client.send("/buffer/b/load", save(noise(300, seed=2), "long.wav"))
    client.send("/voice/v/new", "looper", "b")
    client.wait_for("/buffer/b/progress")
    client.request("/buffer/b/free")
    failures = {address: text for address, _, text in (client.wait_for("/fail") for _ in range(2))}
    assert "cancelled" in failures["/buffer/b/load"]
    assert "/voice/v/new" in failures
    assert [client.status()[key] for key in ("buffers", "voices", "jobs")] == [0, 0, 0]
    client.request("/buffer/b/load", save(tone(220)))
    assert client.info("b")["duration"] == 3


def test_the_later_of_two_loads_wins(client, save):
    first, second = save(noise(120, seed=3), "long.wav"), save(tone(220))
    client.send_bundle([("/buffer/b/load", first), ("/buffer/b/load", second), ("/buffer/b/load", second)])
    assert "later one" in client.wait_for("/fail")[2]
    client.sync()
    assert client.info("b")["duration"] == 3


def test_freeing_a_buffer_fades_out_and_frees_its_voices(daemon, client, save):
    client.request("/buffer/b/load", save(tone(220)))
    with daemon.recording() as take:
        client.request("/voice/v/new", "looper", "b")
        take.wait(0.2)
        client.request("/buffer/b/free")
        assert not client.pages("/server/list")
        take.wait(0.2)
    assert level(take.samples) > -40
    assert click(take.samples) < -70
    assert not take.samples[-1000:].any()


def test_a_failed_reload_leaves_the_old_sound_playing(daemon, client, save, tmp_path):
    client.request("/buffer/b/load", save(tone(220)))
    client.request("/voice/v/new", "looper", "b", "gain", 1)
    (tmp_path / "empty.wav").touch()
    (tmp_path / "text.wav").write_text("These are my notes.\n" * 20)
    for arguments, error, words in [
        ([tmp_path / "missing.wav"], NotFound, "missing.wav"),
        ([tmp_path], Unreadable, "folder"),
        ([tmp_path / "empty.wav"], Unreadable, "empty"),
        ([tmp_path / "text.wav"], Unreadable, "text"),
        (["https://example.invalid/a.wav"], Unreadable, "URL"),
        ([tmp_path / "sound.wav", "widow", 1024], BadArgument, "did you mean 'window'"),
    ]:
        with pytest.raises(error, match=words):
            client.request("/buffer/b/load", *arguments)
    assert client.info("b")["duration"] == 3
    heard = daemon.listen(0.3)[:, 0]
    assert level(heard) == pytest.approx(level(tone(220)), abs=0.1)
    assert abs(cents(heard, 220)) < 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux allows names that are not UTF-8")
def test_a_name_that_is_not_utf8_loads_and_a_pipe_is_refused(client, save, tmp_path):
    path = save(tone(220)).rename(tmp_path / os.fsdecode(b"caf\xe9 'x'.wav"))
    client.request("/buffer/b/load", path)
    assert client.info("b")["path"].endswith("caf\\udce9 'x'.wav")
    os.mkfifo(tmp_path / "pipe.wav")
    with pytest.raises(Unreadable, match="pipe"):
        client.request("/buffer/b/load", tmp_path / "pipe.wav")


def test_damage_is_a_warning_to_the_sender_and_in_the_log(daemon, client, save):
    samples = tone(220)
    samples[1000:1010] = np.nan
    assert "NaN" in dict(client.request("/buffer/b/load", save(samples)))["/buffer/b/warning"][0]
    wait_until(lambda: "NaN" in daemon.log)
    client.request("/voice/v/new", "granulator", "b")
    assert -30 < level(daemon.listen(0.2)) < -10


def test_every_format_loads_and_plays(daemon, client):
    with recording("formats/expected.csv").open() as table:
        rows = list(csv.DictReader(table))
    for number, row in enumerate(rows):
        client.send(f"/buffer/b{number}/load", recording(f"formats/{row['file']}"))
    client.sync()
    for number, row in enumerate(rows):
        info = client.info(f"b{number}")
        assert info["channels"] == int(row["channels"]), row["file"]
        assert info["duration"] == pytest.approx(float(row["seconds"]), abs=0.08), row["file"]
        for kind in ("looper", "granulator", "montage"):
            client.request(f"/voice/{kind}{number}/new", kind, f"b{number}", "gain", 0.01)
    assert level(daemon.listen(0.3)) > -60
    assert client.status()["voices"] == 3 * len(rows)
    assert "could not be changed" not in daemon.log


def test_buffers_and_jobs_have_limits(client, save):
    path = save(tone(220, 0.2))
    client.request("/buffer/b0/load", path)
    client.send_bundle((f"/buffer/b{n}/load", path) for n in range(limits.BUFFERS))
    client.sync()
    with pytest.raises(OverLimit, match="256 buffers"):
        client.request("/buffer/more/load", path)
    long = save(noise(200, seed=4), "long.wav")
    client.send_bundle((f"/buffer/b{n}/load", long, "offset", n / 10) for n in range(limits.BUFFERS))
    assert client.wait_for("/fail")[1:] == (
        "limit",
        "128 jobs are waiting already; send this again when some have finished",
    )
