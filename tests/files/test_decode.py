import csv
import os
import socket
import subprocess
import sys
import tracemalloc
from contextlib import contextmanager
from pathlib import Path

import av
import numpy as np
import psutil
import pytest
import soundfile

from graingraph import limits
from graingraph.errors import BadArgument, Failure, NotFound, OverLimit, Unreadable
from graingraph.files.decode import decode
from tests.support.recordings import recording, sounds_in

RATE = 48_000
LOSSLESS = ["wav", "rf64", "w64", "aiff", "caf", "au", "flac"]
CODECS = {"m4a": "aac", "aac": "aac", "webm": "libopus", "mka": "flac"}
KINDS = [*LOSSLESS, "mp3", "ogg", *CODECS]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def music(seconds=3.0, channels=2):
    """A different tone in each channel over some noise, in whole 16-bit steps."""
    time = np.arange(round(seconds * RATE))[:, None] / RATE
    tones = 0.4 * np.sin(2 * np.pi * 221.3 * time * np.arange(1, channels + 1))
    noise = np.random.default_rng(0).uniform(-0.05, 0.05, tones.shape)
    return (np.round((tones + noise) * 2**15) / 2**15).astype(np.float32)


def encode(path, codec, samples, *, rate=RATE, video=False, options=None, codec_options=None):
    with av.open(str(path), "w", options=options or {}) as container:
        if video:
            pictures = container.add_stream("mpeg4", rate=10, width=32, height=32)
        if codec:
            layout = {1: "mono", 2: "stereo", 8: "7.1"}[samples.shape[1]]
            track = container.add_stream(codec, rate=rate, layout=layout, options=codec_options or {})
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), format="flt", layout=layout)
            frame.sample_rate, frame.pts = rate, 0
            container.mux([*track.encode(frame), *track.encode(None)])
        if video:
            for _ in range(40):
                container.mux(pictures.encode(av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))))
            container.mux(pictures.encode(None))
    return path


def write(path, samples, rate=RATE, **options):
    soundfile.write(path, samples, rate, **options)
    return path


def overwrite(path, position, replacement):
    with path.open("r+b") as file:
        file.seek(position)
        file.write(replacement)


def state_flac_length(path, count):
    other_bits = path.read_bytes()[21] & 0xF0
    overwrite(path, 21, (other_bits << 32 | count).to_bytes(5))


@contextmanager
def memory_peak():
    peak = []
    tracemalloc.start()
    try:
        yield peak
    finally:
        peak.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    for kind in KINDS:
        path = folder / f"music.{kind}"
        if kind in CODECS:
            encode(path, CODECS[kind], music(), options={"movflags": "faststart"} if kind == "m4a" else None)
        else:
            write(path, music())
    return {kind: (folder / f"music.{kind}").read_bytes() for kind in KINDS}


@pytest.fixture
def sample(originals, tmp_path):
    """Writes three seconds of `music` in one of the KINDS, changed by `edit`."""

    def make(kind, edit=lambda data: data, name=None):
        path = tmp_path / (name or f"music.{kind}")
        path.write_bytes(edit(originals[kind]))
        return path

    return make


@pytest.mark.parametrize("name", sounds_in("formats"))
def test_real_files_have_their_listed_length_and_channels(name):
    with recording("formats/expected.csv").open() as table:
        row = next(row for row in csv.DictReader(table) if row["file"] == Path(name).name)
    lossy = row["soundfile_reads"] == "no" or Path(name).suffix in {".mp3", ".mp2", ".ogg", ".opus"}
    sound = decode(recording(name))
    assert sound.duration == pytest.approx(float(row["seconds"]), abs=0.08 if lossy else 1e-4)
    assert sound.channels == int(row["channels"])
    assert sound.warnings == ()


@pytest.mark.parametrize("kind", KINDS)
def test_an_intact_file_gives_its_own_float_array_and_no_warning(sample, kind):
    sound = decode(sample(kind))
    assert (sound.samplerate, sound.channels, sound.warnings) == (RATE, 2, ())
    assert sound.duration == pytest.approx(3, abs=0.08)
    assert sound.samples.dtype == np.float32
    assert sound.samples.flags.owndata
    assert sound.samples.flags.c_contiguous


@pytest.mark.parametrize("kind", [*LOSSLESS, "mka"])
def test_lossless_files_give_back_what_was_written(sample, kind):
    np.testing.assert_array_equal(decode(sample(kind)).samples, music())


def test_an_mp3_read_in_blocks_equals_one_read(sample):
    path = sample("mp3")
    np.testing.assert_allclose(decode(path).samples, soundfile.read(path, dtype="float32")[0], atol=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_an_excerpt_is_a_slice_of_the_whole(sample, kind):
    path = sample(kind)
    whole = decode(path).samples
    np.testing.assert_allclose(decode(path, offset=1.5, duration=1).samples, whole[72_000:120_000], atol=1e-6)
    np.testing.assert_allclose(decode(path, offset=2.5, duration=60).samples, whole[120_000:], atol=1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("offset", [4, 1e308])
def test_an_offset_past_the_end_names_the_length(sample, kind, offset):
    with pytest.raises(BadArgument, match=r"lasts 3(\.0\d*)? s"):
        decode(sample(kind), offset=offset)


@pytest.mark.parametrize("name", ["offset", "duration"])
@pytest.mark.parametrize("seconds", [-1, float("nan"), float("inf")])
def test_times_must_be_finite_and_not_negative(sample, name, seconds):
    with pytest.raises(BadArgument, match=name):
        decode(sample("wav"), **{name: seconds})


def test_a_video_gives_its_sound_track(tmp_path):
    sound = decode(encode(tmp_path / "film.mov", "alac", music(1), video=True))
    np.testing.assert_array_equal(sound.samples, music(1))
    assert sound.warnings == ()


def test_surround_channels_stay_in_order(tmp_path):
    samples = music(0.2, channels=8)
    np.testing.assert_array_equal(decode(encode(tmp_path / "a.mka", "flac", samples)).samples, samples)


@pytest.mark.parametrize("kind", ["wav", "mp3", "m4a", "aac"])
@pytest.mark.parametrize("name", ["take", "take.raw", "take.txt", "take.flac", "take.m3u8", "größe 音.ogg"])
def test_the_name_does_not_matter(sample, kind, name):
    assert decode(sample(kind, name=name)).duration == pytest.approx(3, abs=0.08)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
@pytest.mark.parametrize("kind", ["wav", "m4a"])
def test_a_name_need_not_be_utf8(sample, kind):
    assert decode(sample(kind, name=os.fsdecode(b"caf\xe9"))).channels == 2


@pytest.mark.parametrize("kind", KINDS)
def test_a_truncated_file_gives_what_it_holds_with_a_warning(sample, kind, capfd):
    whole = decode(sample(kind)).samples
    sound = decode(sample(kind, lambda data: data[: len(data) * 2 // 3 + 1]))
    assert 1.5 < sound.duration < 2.1
    assert len(sound.warnings) == 1
    assert "truncated" in sound.warnings[0]
    # The last frame of a lossy file may be a part of one.
    sure = len(sound.samples) - 2048
    np.testing.assert_allclose(sound.samples[:sure], whole[:sure], atol=1e-6)
    assert capfd.readouterr().err == ""


def test_an_excerpt_before_the_cut_has_no_warning(sample):
    assert decode(sample("wav", lambda data: data[:400_000]), duration=1).warnings == ()


def test_an_m4a_that_lost_its_index_says_so(tmp_path):
    path = encode(tmp_path / "a.m4a", "aac", music(1))
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(Unreadable, match="truncated"):
        decode(path)


@pytest.mark.parametrize("kind", ["flac", "mp3", "ogg", "aac"])
def test_decoding_goes_on_after_damage(sample, kind):
    sound = decode(sample(kind, lambda data: data[:9000] + bytes(3000) + data[12_000:]))
    assert sound.duration > 2
    assert "damaged" in sound.warnings[0]


@pytest.mark.parametrize("stated", [0, 4000, 0x7FFF_F000, 0xFFFF_FFFF])
def test_a_wav_is_read_to_its_end_whatever_length_it_states(sample, stated):
    path = sample("wav")
    overwrite(path, 4, min(stated and stated + 36, 0xFFFF_FFFF).to_bytes(4, "little"))
    overwrite(path, 40, stated.to_bytes(4, "little"))
    sound = decode(path)
    np.testing.assert_array_equal(sound.samples, music())
    assert sound.warnings == ()


@pytest.mark.parametrize("kind", LOSSLESS)
def test_a_recording_that_was_never_closed_is_read_to_its_end(tmp_path, kind):
    with soundfile.SoundFile(tmp_path / f"open.{kind}", "w", RATE, 2) as file:
        file.write(music(1))
        file.flush()
        (tmp_path / "crashed").write_bytes(Path(file.name).read_bytes())
    samples = decode(tmp_path / "crashed").samples
    assert len(samples) > 0.9 * RATE
    np.testing.assert_array_equal(samples, music(1)[: len(samples)])


@pytest.mark.parametrize("kind", ["wav", "flac", "mp3", "aac"])
def test_tags_around_the_sound_are_neither_sound_nor_damage(sample, kind):
    plain = decode(sample(kind))
    id3v2 = b"ID3\x03\0\0\0\0\x04\0" + bytes(512)
    tagged = decode(sample(kind, lambda data: id3v2 + data + b"TAG" + b"title".ljust(125)))
    np.testing.assert_array_equal(tagged.samples, plain.samples)
    assert tagged.warnings == ()


@pytest.mark.parametrize("stated", [0, 1000, 300_000_000, 2**36 - 1])
def test_a_flac_is_read_to_its_end_whatever_length_it_states(sample, stated):
    path = sample("flac")
    state_flac_length(path, stated)
    with memory_peak() as peak:
        sound = decode(path)
    np.testing.assert_array_equal(sound.samples, music())
    assert peak[0] < 5e6


def test_an_mp3_that_only_claims_to_be_huge_loads(sample):
    path = sample("mp3")
    overwrite(path, path.read_bytes().index(b"Xing") + 8, (50_000_000).to_bytes(4))
    assert decode(path, max_bytes=2_000_000).duration == pytest.approx(3, abs=0.08)


def test_a_variable_rate_mp3_without_a_length_is_read_to_its_end(tmp_path):
    loud_then_silent = np.concatenate([music(1), np.zeros((3 * RATE, 2), np.float32)])
    options = {"options": {"write_xing": "0"}, "codec_options": {"abr": "1", "b": "256k"}}
    sound = decode(encode(tmp_path / "a.mp3", "libmp3lame", loud_then_silent, **options))
    assert sound.duration == pytest.approx(4, abs=0.08)
    assert sound.warnings == ()


@pytest.mark.parametrize("kind", ["mp3", "ogg"])
def test_files_joined_end_to_end_are_read_as_one(sample, tmp_path, kind):
    second = write(tmp_path / f"second.{kind}", music(1)).read_bytes()
    assert decode(sample(kind, lambda data: data + second)).duration == pytest.approx(4, abs=0.12)


def test_a_change_of_rate_and_channels_is_converted_to_the_first(sample, tmp_path):
    second = encode(tmp_path / "second.aac", "aac", music(1, channels=1), rate=RATE // 2).read_bytes()
    sound = decode(sample("aac", lambda data: data + second))
    assert (sound.samplerate, sound.channels) == (RATE, 2)
    assert sound.duration == pytest.approx(5, abs=0.15)


@pytest.mark.parametrize(("subtype", "huge"), [("FLOAT", 1e30), ("DOUBLE", 1e300)])
def test_unplayable_values_are_mended(tmp_path, subtype, huge):
    values = np.array([0.5, np.nan, np.inf, -np.inf, huge, -huge, 2.0, 1e-30])
    sound = decode(write(tmp_path / "a.wav", values, subtype=subtype))
    assert sound.samples[:, 0].tolist() == [0.5, 0, 0, 0, 1000, -1000, 2, 0]
    assert "NaN or infinite samples became silence (3 " in sound.warnings[0]
    assert "clipped (2 " in sound.warnings[1]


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


@pytest.mark.parametrize("kind", ["wav", "mp3", "m4a"])
def test_progress_rises_from_zero_to_one(sample, kind):
    fractions = []
    decode(sample(kind), progress=fractions.append)
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert len(set(fractions)) > 3


@pytest.mark.parametrize("kind", ["wav", "mp3", "m4a"])
@pytest.mark.parametrize("error", [OSError(), ValueError(), IndexError(), KeyboardInterrupt()], ids=repr)
def test_what_progress_raises_comes_through_and_the_file_is_closed(sample, kind, error):
    def cancel(fraction):
        if fraction > 0.3:
            raise error

    path = sample(kind)
    with pytest.raises(type(error)) as caught:
        decode(path, progress=cancel)
    assert caught.value is error
    assert str(path.resolve()) not in [file.path for file in psutil.Process().open_files()]


def test_a_wav_does_not_load_ffmpeg(sample):
    script = (
        "import pathlib, sys; from graingraph.files.decode import decode;"
        "decode(pathlib.Path(sys.argv[1])); sys.exit('av' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, sample("wav")], check=True)
