"""Things go wrong around the daemon."""

import os
import signal
import subprocess
import sys

import numpy as np
import psutil
import pytest
import soundfile

from graingraph.errors import Failure, NotFound, OverLimit
from tests.support.daemon import GRAINGRAPH, Daemon, wait_until
from tests.support.signals import RATE, click, level, noise, swing, tone

posix = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX signals and limits")
linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's limits")


def play_a_tone(daemon, save):
    client = daemon.client()
    client.request("/buffer/tone/load", save(tone(220)))
    client.request("/voice/tone/new", "montage", "tone", "gain", 1)
    daemon.listen(0.05)
    return client


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_killed_worker_fails_its_job_and_returns_unheard(daemon, save):
    client = play_a_tone(daemon, save)
    with daemon.recording() as take:
        client.send("/buffer/b/load", save(noise(400, seed=5), "long.wav"))
        client.wait_for("/buffer/b/progress")
        daemon.kill_workers()
        with pytest.raises(Failure, match="worker process died"):
            client.sync()
        client.request("/buffer/b/load", save(noise(1), "short.wav"))
    assert client.info("b")["duration"] == 1
    assert swing(take.samples[:, 0], 220) < 0.1
    assert click(np.hanning(len(take.samples)) * take.samples[:, 0]) < -80


@posix
def test_a_hung_worker_holds_up_no_other_load_and_is_replaced_when_cancelled(save):
    with Daemon() as daemon:
        client = daemon.client()
        client.send("/buffer/stuck/load", save(noise(400, seed=5), "long.wav"))
        client.wait_for("/buffer/stuck/progress")
        (worker,) = daemon.workers()
        worker.suspend()
        client.request("/buffer/b/load", save(tone(220)))
        client.request("/buffer/stuck/free")
        wait_until(lambda: is_gone(worker))
        assert client.info("b")["duration"] == 3


@posix
@pytest.mark.parametrize("ending", ["quit", "SIGINT", "SIGTERM", "SIGKILL"])
def test_any_ending_leaves_a_recording_that_opens_and_no_worker(save, tmp_path, ending):
    with Daemon(start_new_session=True) as daemon:
        client = play_a_tone(daemon, save)
        client.send("/voice/tone/fade", 30)
        client.request("/server/record", tmp_path / "take.wav")
        client.send("/buffer/b/load", save(noise(200, seed=6), "long.wav"))
        client.wait_for("/buffer/b/progress")
        wait_until(lambda: (tmp_path / "take.wav").stat().st_size > 4 * RATE)
        children = psutil.Process(daemon.process.pid).children(recursive=True)
        if ending == "quit":
            client.request("/server/quit")
        else:
            # A terminal's Ctrl-C reaches the whole group.
            (os.killpg if ending == "SIGINT" else os.kill)(daemon.process.pid, getattr(signal, ending))
        status = daemon.process.wait(30)
        wait_until(lambda: all(map(is_gone, children)), what="the worker to end")
        assert children
        assert "Traceback" not in daemon.log
    heard = soundfile.read(tmp_path / "take.wav")[0][:, 0]
    assert level(heard[: RATE // 4]) == pytest.approx(level(tone(220)), abs=0.1)
    if ending != "SIGKILL":
        assert status == 0
        assert not heard[-1000:].any()
        assert click(np.concatenate([np.hanning(2000)[:1000] * heard[:1000], heard[1000:]])) < -70


@linux
def test_a_full_disk_costs_only_the_recording_and_the_cache(save, tmp_path):
    import resource

    with Daemon() as daemon:
        client = play_a_tone(daemon, save)
        for process in (daemon.process, *daemon.workers()):
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (200_000, resource.RLIM_INFINITY))
        client.request("/server/record", tmp_path / "take.wav")
        address, _, text = client.wait_for("/fail")
        assert (address, "disk is full" in text) == ("/server/record", True)
        assert 0.4 < soundfile.info(tmp_path / "take.wav").duration < 0.6
        client.request("/buffer/b/load", save(noise(5), "noise.wav"))
        wait_until(lambda: "not cached" in daemon.log)
        assert not list(daemon.folder.glob("cache/*.part"))
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert level(daemon.listen(0.2)) == pytest.approx(level(tone(220)), abs=0.1)


def test_the_demo_plays_although_the_cache_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    with Daemon(
        "--demo", env={"GRAINGRAPH_CACHE": str(tmp_path / "file" / "cache"), "TMPDIR": str(tmp_path)}
    ) as daemon:
        daemon.client().info("demo")
        assert level(daemon.listen(0.5)) > -40


def test_a_recording_never_costs_an_earlier_one(daemon, client, save, tmp_path):
    earlier = save(tone(220), "take.wav").read_bytes()
    client.request("/server/record", tmp_path / "take.wav")
    client.request("/server/record", tmp_path / "take.wav")
    with pytest.raises(Failure, match="record_stop first"):
        client.request("/server/record", tmp_path / "other.wav")
    client.request("/server/record_stop")
    assert (tmp_path / "take.1.wav").read_bytes() == earlier
    assert sorted(path.name for path in tmp_path.iterdir()) == ["take.1.wav", "take.wav"]
    with pytest.raises(NotFound, match="no folder"):
        client.request("/server/record", tmp_path / "nowhere" / "take.wav")


def test_a_port_in_use_names_the_remedy(daemon):
    command = [*GRAINGRAPH, "serve", "--device", "null", "--port", str(daemon.port)]
    second = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert second.returncode == 1
    assert len(second.stderr.splitlines()) == 1
    assert "in use; choose another with --port" in second.stderr


def silent_flac(path, minutes, channels):
    with soundfile.SoundFile(path, "w", 48000, channels, "PCM_16", compression_level=0) as file:
        for _ in range(minutes):
            file.write(np.zeros((60 * 48000, channels), np.int16))
    return path


@linux
def test_under_a_memory_cap_a_small_file_that_decodes_to_gigabytes_is_refused(save, tmp_path):
    bomb = silent_flac(tmp_path / "bomb.flac", minutes=25, channels=8)
    assert bomb.stat().st_size < 2**22
    with Daemon(prefix=["prlimit", f"--as={2 * 2**30}"], env={"MALLOC_ARENA_MAX": "2"}) as daemon:
        client = play_a_tone(daemon, save)
        (worker,) = daemon.workers()
        with pytest.raises(OverLimit, match="offset and duration"):
            client.request("/buffer/b/load", bomb)
        assert worker.is_running()
        client.request("/buffer/b/load", bomb, "duration", 2)
        assert level(daemon.listen(0.2)) == pytest.approx(level(tone(220)), abs=0.1)


def test_the_buffers_share_one_budget(save):
    paths = [save(noise(30, seed), f"{seed}.wav") for seed in range(3)]
    with Daemon("--memory", 25) as daemon:
        client = daemon.client()
        client.request("/buffer/a/load", paths[0])
        client.request("/buffer/b/load", paths[1])
        with pytest.raises(OverLimit):
            client.request("/buffer/c/load", paths[2])
        client.request("/buffer/a/free")
        client.request("/buffer/c/load", paths[2])
