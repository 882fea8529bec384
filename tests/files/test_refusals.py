"""What does not load, and the limits of decoding."""

import os
import socket
from pathlib import Path

import av
import numpy as np
import pytest

from graingraph import limits
from graingraph.errors import Failure, NotFound, OverLimit, Unreadable
from graingraph.files.decode import decode
from tests.files.encoding import (
    KINDS,
    RATE,
    encode,
    memory_peak,
    state_flac_length,
    write,
)

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def test_a_missing_file_is_not_found(tmp_path):
    with pytest.raises(NotFound, match=r"gone\.wav"):
        decode(tmp_path / "gone.wav")


@pytest.mark.parametrize("name", ["a.wav", "a.mp3", "a.au", "a.raw"])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"Set list\n1. Rain\n" * 300, "is text"),
        (("Set list für heute\n" * 400).encode("utf-16"), "is text"),
        (np.random.default_rng(0).bytes(20_000), "no sound format"),
    ],
    ids=["empty", "text", "wide text", "noise"],
)
def test_what_is_not_sound_gets_its_own_message(tmp_path, name, content, cause, capfd):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(Unreadable, match=cause):
        decode(tmp_path / name)
    assert capfd.readouterr().err == ""


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(Unreadable, match="is a folder"):
        decode(tmp_path)


def test_a_header_alone_holds_no_samples(tmp_path):
    with pytest.raises(Unreadable, match="holds no samples"):
        decode(write(tmp_path / "a.wav", np.zeros(0)))


def test_a_silent_film_has_no_audio_track(tmp_path):
    with pytest.raises(Unreadable, match="has no audio track"):
        decode(encode(tmp_path / "film.mp4", None, None, video=True))


def test_a_file_closed_to_us_says_so(sample, monkeypatch):
    def refuse(*arguments):
        raise PermissionError

    path = sample("wav")
    # File modes would not stop root.
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        with pytest.raises(Unreadable, match="no permission"):
            decode(path)


@posix_only
def test_a_pipe_or_a_device_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe.wav")
    for path in (tmp_path / "pipe.wav", Path(os.devnull)):
        with pytest.raises(Unreadable, match="pipe or a device"):
            decode(path)


HLS = "#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:3,\n{}\n#EXT-X-ENDLIST\n"
PLAYLISTS = {"list.m3u8": HLS, "list.ffconcat": "ffconcat version 1.0\nfile {}\n"}


@pytest.mark.parametrize("name", PLAYLISTS)
def test_a_playlist_does_not_open_a_local_file(sample, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(PLAYLISTS[name].format(sample("aac").name))
    with av.open(name) as unguarded:
        assert next(unguarded.decode(audio=0)).samples
    with pytest.raises(Unreadable, match="playlist"):
        decode(tmp_path / name)


@pytest.mark.parametrize("name", PLAYLISTS)
def test_a_playlist_does_not_open_a_connection(tmp_path, name):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/music.aac"
        (tmp_path / name).write_text(PLAYLISTS[name].format(url))
        with pytest.raises(Unreadable, match="playlist"):
            decode(tmp_path / name)
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize("kind", KINDS)
def test_a_corrupted_file_loads_or_fails_plainly(sample, kind, capfd):
    random = np.random.default_rng(1)

    def corrupt(data):
        data = np.frombuffer(data[:12_000], np.uint8).copy()
        data[random.integers(0, random.choice([60, 1500]), 3)] = random.integers(0, 256, 3)
        return data.tobytes()

    for _ in range(12):
        try:
            sound = decode(sample(kind, corrupt), max_bytes=10**7)
        except Failure:
            continue
        assert np.abs(sound.samples).max() <= 1000
    assert capfd.readouterr().err == ""


def test_too_many_channels_and_too_high_a_rate_are_over_the_limit(tmp_path):
    assert decode(write(tmp_path / "a.wav", np.zeros((4, 32)), 768_000)).channels == 32
    with pytest.raises(OverLimit, match="33 channels"):
        decode(write(tmp_path / "a.wav", np.zeros((4, 33))))
    with pytest.raises(OverLimit, match="768001 Hz"):
        decode(write(tmp_path / "a.wav", np.zeros(4), 768_001))


def test_a_part_of_a_recording_that_is_too_long_loads(tmp_path):
    path = write(tmp_path / "a.wav", np.zeros(limits.RECORDING_SECONDS * 10 + 1), 10)
    with pytest.raises(OverLimit, match="120 minutes"):
        decode(path)
    assert decode(path, offset=0.1).duration == limits.RECORDING_SECONDS


@pytest.mark.parametrize("kind", KINDS)
def test_max_bytes_is_exact(sample, kind):
    path = sample(kind)
    size = decode(path).samples.nbytes
    assert decode(path, max_bytes=size).samples.nbytes == size
    assert decode(path, duration=1, max_bytes=RATE * 8).duration == 1
    with pytest.raises(OverLimit, match="memory"):
        decode(path, max_bytes=size - 1)


@pytest.mark.parametrize("stated", [None, 0, 1000, "in Matroska"])
def test_a_small_file_that_decodes_to_something_huge_takes_no_memory(tmp_path, stated):
    silence = np.zeros((4_000_000, 1), np.float32)
    if stated == "in Matroska":
        path = encode(tmp_path / "a.mka", "flac", silence)
    else:
        path = write(tmp_path / "a.flac", silence)
        if stated is not None:
            state_flac_length(path, stated)
    with memory_peak() as peak, pytest.raises(OverLimit):
        decode(path, max_bytes=12_000_000)
    assert peak[0] < 2e6


@pytest.mark.parametrize("level", [0, 0.5], ids=["growing", "known size"])
def test_decoding_takes_little_more_memory_than_its_result(tmp_path, level):
    path = write(tmp_path / "a.flac", np.random.default_rng(0).uniform(-level, level, 4_000_000))
    with memory_peak() as peak:
        sound = decode(path)
    assert peak[0] < 1.15 * sound.samples.nbytes


def test_running_out_of_memory_is_over_the_limit(sample, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    path = sample("wav")
    monkeypatch.setattr(np, "empty", exhausted)
    with pytest.raises(OverLimit, match="not enough memory"):
        decode(path)
