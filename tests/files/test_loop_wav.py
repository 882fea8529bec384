"""Loops for samplers, read back by libsndfile and by SciPy."""

import struct

import numpy as np
import pytest
import soundfile
from scipy.io import wavfile

from graingraph.errors import BadArgument, Failure, OverLimit
from graingraph.files import loop_wav
from graingraph.files.decode import Sound
from graingraph.files.loop_wav import ExportSettings, check_not_source, ranked_cycle, write_loop
from graingraph.voices import KINDS
from tests.support.sampler import loop_points, played_round
from tests.support.signals import RATE, click, drums, level, noise, recording_of, studio_for, tone


def export(path, samples, start, end, rate=RATE, **settings):
    sound = Sound(np.reshape(samples, (len(samples), -1)).astype(np.float32), rate)
    return write_loop(path, sound, ranked_cycle(sound, start, end), ExportSettings(**settings))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "loop.wav"


@pytest.mark.filterwarnings("ignore:Chunk")
@pytest.mark.parametrize(("rate", "channels", "bits"), [(8000, 1, 24), (44100, 2, 16), (96000, 5, 24)])
def test_the_file_keeps_the_rate_the_channels_and_the_samples(path, rate, channels, bits):
    samples = noise(2).reshape(-1, 5)[:, :channels]
    export(path, samples, 3000, 12001, rate, bits=bits)
    read, info = soundfile.read(path, always_2d=True)[0], soundfile.info(path)
    assert (info.samplerate, info.channels, info.subtype, info.frames) == (
        rate,
        channels,
        f"PCM_{bits}",
        9001,
    )
    np.testing.assert_allclose(read[:6000], samples[3000:9000], atol=2.0 ** (1 - bits))
    assert (wavfile.read(path)[0], len(wavfile.read(path)[1])) == (rate, 9001)
    raw = path.read_bytes()
    assert (len(raw) % 2, struct.unpack_from("<I", raw, 4)[0]) == (0, len(raw) - 8)
    # The chunk's own end is the loop's last sample.
    assert loop_points(path) == [(0, 9001)]
    assert struct.unpack_from("<2I", raw, raw.rindex(b"smpl") + 52) == (0, 9000)


def test_the_intro_is_the_recording_up_to_the_loop(path):
    samples = noise(1)
    export(path, samples, 10000, 30000, intro=True)
    assert loop_points(path) == [(10000, 30000)]
    np.testing.assert_allclose(soundfile.read(path)[0][:28000], samples[:28000], atol=1e-6)


@pytest.mark.parametrize("intro", [False, True])
@pytest.mark.parametrize(
    ("start", "end"), [(9000, 30050), (0, 30050), (300, 30350), (9000, RATE), (5000, 5450)]
)
def test_a_loop_that_clicks_when_cut_plays_round_without_a_click(path, start, end, intro):
    samples = tone(220.7, 1)
    export(path, samples, start, end, intro=intro)
    assert click(np.tile(samples[start:end], 3)) > -50
    # The filter needs a moment to settle after the file's own beginning.
    faded = played_round(path, 12)[:, 0]
    faded[:2000] *= np.hanning(4000)[:2000]
    assert click(faded) < -90


def test_a_loop_of_the_whole_file_does_not_click(path):
    export(path, tone(220.7, 1), 0, RATE)
    played = played_round(path)[:, 0]
    assert click(played * np.hanning(len(played))) < -50 < click(np.tile(tone(220.7, 1), 2)) - 20


def test_noise_keeps_its_level_through_the_crossfade(path):
    export(path, noise(8).reshape(-1, 16), 5000, 15000)
    assert level(soundfile.read(path)[0][-700:-300]) == pytest.approx(-20, abs=0.3)


@pytest.mark.parametrize("bits", [16, 24])
@pytest.mark.parametrize("peak", [1.0, 30.0])
def test_a_loud_loop_is_turned_down_and_not_clipped(path, peak, bits):
    samples = peak * np.sin(2 * np.pi * np.arange(RATE) / 100)
    exported = export(path, samples, 5000, 25000, bits=bits)
    np.testing.assert_allclose(soundfile.read(path)[0], 0.99 * samples[5000:25000] / peak, atol=1e-4)
    assert f"turned down by {20 * np.log10(peak / 0.99):.1f} dB" in exported.warning


@pytest.mark.parametrize("intro", [False, True])
@pytest.mark.parametrize(
    "values", [{"start": 0.2, "end": 0.6}, {"quantize": 1}, {"start": 0.5, "end": 0.5, "min_duration": 0.01}]
)
def test_a_loopers_cycle_is_written_as_the_engine_plays_it(path, values, intro):
    recording = recording_of(drums(0.25, 4)[0] / 2 + noise(1) / 10)
    studio = studio_for(recording)
    voice = studio.add(KINDS["looper"], recording, {"gain": 1, **values})
    heard = studio.render(3)
    write_loop(path, recording.sound, voice.cycle, ExportSettings(intro=intro))
    written = played_round(path, 3 * RATE // voice.cycle.length + 1)[voice.cycle.start * intro :]
    np.testing.assert_allclose(written[RATE : 3 * RATE], heard[RATE:], atol=1e-5)


def test_a_failed_export_leaves_the_earlier_file(path, monkeypatch):
    def full_disk(*_):
        yield b"half"
        raise OSError("No space left on device")

    path.write_bytes(b"earlier")
    monkeypatch.setattr(loop_wav, "_encoded", full_disk)
    with pytest.raises(Failure, match="No space left"):
        export(path, noise(1), 0, 9000)
    assert [(file, file.read_bytes()) for file in path.parent.iterdir()] == [(path, b"earlier")]


def test_a_loop_too_large_for_a_wav_is_refused(path):
    sound = Sound(np.broadcast_to(np.float32(0), (10**9, 2)), RATE)
    with pytest.raises(OverLimit, match="4 GB"):
        write_loop(path, sound, ranked_cycle(sound, 0, 9 * 10**8), ExportSettings())


def test_a_source_is_known_under_another_name(path, save):
    path.hardlink_to(source := save(noise(0.1)))
    with pytest.raises(BadArgument, match="own file"):
        check_not_source(path, [path.with_name("gone.wav"), source])
