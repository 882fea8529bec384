"""What loads: intact files, and damaged ones."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
import soundfile

from graingraph.errors import BadArgument, Unreadable
from graingraph.files.decode import decode
from tests.files.encoding import (
    KINDS,
    LOSSLESS,
    RATE,
    encode,
    memory_peak,
    music,
    overwrite,
    state_flac_length,
    write,
)
from tests.support.recordings import recording, sounds_in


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
