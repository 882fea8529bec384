"""The command line, run as a user runs it."""

import json
import os
import shlex
import subprocess

import numpy as np
import pytest
import soundfile

from tests.support.daemon import GRAINGRAPH, Daemon, wait_until
from tests.support.signals import cents, drums, level, noise, tone


def run(*arguments, **options):
    return subprocess.run([*GRAINGRAPH, *map(str, arguments)], capture_output=True, text=True, **options)


def test_render_keeps_the_rate_and_channels_and_traces_its_jumps(save, tmp_path):
    source = save(np.stack([tone(220, rate=22050), tone(330, rate=22050)], axis=1), rate=22050)
    settings = ["--set", "gain=1", "--set", "min_duration=0.5", "--set", "window=1024", "--set", "seed=3"]
    for name in ("a", "b"):
        options = ["-o", tmp_path / f"{name}.wav", "--trace", tmp_path / "trace.json"]
        done = run("render", source, "--voice", "montage", "--seconds", 4, *settings, *options)
        assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    info, (heard, rate) = soundfile.info(tmp_path / "a.wav"), soundfile.read(tmp_path / "a.wav")
    assert (info.format, info.subtype, rate, heard.shape) == ("WAV", "FLOAT", 22050, (88200, 2))
    assert abs(cents(heard[:, 1], 330, rate)) < 1
    assert level(heard) == pytest.approx(level(tone(220)), abs=0.3)
    assert (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()
    jumps = np.array(json.loads((tmp_path / "trace.json").read_text())["jumps"])
    assert jumps.shape[0] >= 4
    assert np.diff(jumps[:, 0]).min() >= 0.5


def test_analyze_prints_one_object_and_draws(save, tmp_path):
    samples, beat = drums(beats=8)
    done = run("analyze", save(samples), "--json", "--plot", tmp_path / "plot.png")
    found = json.loads(done.stdout)
    assert list(found) == [
        "duration",
        "samplerate",
        "channels",
        "frames",
        "links",
        "beat",
        "onsets",
        "clusters",
    ]
    assert found["onsets"] == pytest.approx(np.arange(8) * beat, abs=0.02)
    assert len(found["clusters"]) == found["frames"]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("analyze missing.wav", "missing.wav"),
        ("analyze sound.wav --set hop", "key=value"),
        ("render sound.wav -o out.wav --voice montag", "did you mean 'montage'"),
        ("render sound.wav -o out.wav --set gian=1", "did you mean 'gain'"),
        ("render sound.wav -o out.wav --seconds nan", "--seconds"),
        ("render sound.wav -o sound.wav", "different files"),
        ("render sound.wav -o nowhere/out.wav", "no folder"),
        ("render sound.wav", "--output"),
        ("serve --port 0 --media nowhere", "not a folder"),
        ("serve --port 0 --allow everyone", "192.168.1.0/24"),
        ("serve --port 0 --device Fireface", "Fireface|PortAudio"),
    ],
)
def test_a_failure_is_one_line(save, tmp_path, line, words):
    save(noise(0.5))
    done = run(*line.split(), cwd=tmp_path, timeout=200)
    assert (done.returncode != 0, done.stdout, len(done.stderr.splitlines())) == (True, "", 1)
    assert any(word in done.stderr for word in words.split("|"))
    assert [path.name for path in tmp_path.iterdir()] == ["sound.wav"]


def test_verbose_shows_the_traceback():
    assert "Traceback" in run("analyze", "missing.wav", "--verbose").stderr


def test_send_waits_for_the_replies_and_passes_on_a_failure(daemon, client, save, tmp_path):
    def send(*words):
        return run("send", "--port", daemon.port, *words, cwd=tmp_path)

    assert send("/buffer/b/load", save(tone(220)).name).stdout == "/done /buffer/b/load\n"
    client.request("/voice/v/new", "looper", "b")
    assert send("/voice/v/pan", -0.5).returncode == 0
    replies = json.loads(send("/voice/v/get", "pan", "--json").stdout)["replies"]
    assert replies == [["/voice/v/pan", -0.5], ["/done", "/voice/v/get"]]
    client.request("/server/save", tmp_path / "ours.json")
    assert (
        send("/server/restore", "ours.json").returncode == send("/server/save", "./new.json").returncode == 0
    )
    assert (tmp_path / "new.json").exists()
    failed = send("/voice/v/speed", 1)
    assert (failed.returncode, "did you mean 'rate'" in failed.stderr) == (1, True)


def test_without_portaudio_the_demo_plays_on_the_silent_clock_and_its_suggestions_work(tmp_path, save):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    env = {"PYTHONPATH": os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])}
    assert json.loads(run("devices", "--json", env=os.environ | env).stdout) == {"devices": [], "inputs": []}
    with Daemon("--demo", device=None, env=env) as daemon:
        client = daemon.client()
        client.info("demo")
        wait_until(lambda: " send " in daemon.log)
        assert "apt install libportaudio2" in daemon.log
        assert client.status()["device"] == "null"
        suggestions = [
            shlex.split(line.partition(" send ")[2]) for line in daemon.log.splitlines() if " send " in line
        ]
        assert len(suggestions) == 3
        for words in suggestions:
            assert run("send", *words).returncode == 0
            assert level(daemon.listen(0.5)) > -40
        automatic = daemon.folder / "data/automatic/0/scene.json"
        assert not automatic.exists()
        client.request("/buffer/own/load", save(tone(220)))
        wait_until(automatic.exists, what="the automatic scene")
    unanswered = run("send", *words)
    assert (unanswered.returncode, "graingraph serve" in unanswered.stderr) == (1, True)


def test_the_daemon_imports_no_heavy_library(save):
    with Daemon(env={"PYTHONPROFILEIMPORTTIME": "1"}) as daemon:
        daemon.client().request("/buffer/b/load", save(tone(220)))
        imported = {line.rpartition("|")[2].strip() for line in daemon.log.splitlines()}
    assert "numba" in imported
    assert imported.isdisjoint({"librosa", "sklearn", "matplotlib", "sounddevice"})
