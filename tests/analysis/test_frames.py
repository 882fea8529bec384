import numpy as np
import pytest
from scipy.spatial.distance import jensenshannon

from graingraph.analysis.distance import NO_DISTANCE, distance_matrix, distances
from graingraph.analysis.frames import Frames, mel_spectrogram, mix_weights, normalise
from graingraph.analysis.pipeline import analyze
from graingraph.analysis.settings import Settings
from graingraph.files.decode import decode
from tests.analysis.truth import librosa_bands, melody, scipy_distances
from tests.support.recordings import recording
from tests.support.signals import RATE, noise, tone

MONO = np.ones(1, np.float32)


def frames_of(bands):
    return Frames(*normalise(np.array(bands, np.float32)), np.zeros(len(bands)), MONO, RATE, 0, 2048, 512)


@pytest.mark.parametrize(
    ("rate", "keys"),
    [
        (44100, {}),
        (96000, {"window": 4096, "hop": 1000}),
        (22050, {"window": 1000, "hop": 250, "bands": 20, "fmin": 0, "fmax": 5000}),
        (48000, {"bands": 13, "fmin": 1500}),
    ],
)
def test_mel_bands_are_librosas(rate, keys):
    samples = melody(3.5, rate=rate)
    bands, _ = mel_spectrogram(samples[:, None], MONO, rate, Settings(**keys))
    expected = librosa_bands(samples, rate, **keys)
    np.testing.assert_allclose(bands, expected, rtol=1e-4, atol=1e-6 * expected.max())


def test_bands_stop_at_half_a_low_sample_rate():
    samples = melody(1, rate=8000)
    bands, _ = mel_spectrogram(samples[:, None], MONO, 8000, Settings())
    np.testing.assert_allclose(bands, librosa_bands(samples, 8000, fmax=4000), rtol=1e-3, atol=1e-6)


def test_a_frames_level_is_its_power_in_decibels():
    frames = analyze(tone(440, 1, partials=1), RATE).frames
    np.testing.assert_allclose(frames.level[frames.inner], 10 * np.log10(0.25**2 / 2), atol=0.01)


@pytest.mark.parametrize("name", ["melody", "tone", "rain.flac", "speech_1.ogg", "loop_tabla.flac"])
def test_distances_are_scipys_between_librosas_bands(name):
    if "." in name:
        sound = decode(recording(f"textures/{name}"), offset=1, duration=2)
        samples, rate = sound.samples[:, 0].copy(), sound.samplerate
    else:
        samples, rate = melody(2) if name == "melody" else tone(441, 2) + noise(2) / 1000, RATE
    frames = analyze(samples, rate).frames
    bands = librosa_bands(samples, rate, fmax=min(16000, rate / 2))
    found = distance_matrix(frames, np.arange(frames.count))
    np.testing.assert_allclose(found, scipy_distances(bands, bands), atol=1e-4)
    assert np.array_equal(found, found.T)


@pytest.mark.parametrize("band_count", [4, 13, 64, 256])
def test_distances_are_accurate_from_nearly_equal_spectra_to_unlike_ones(band_count):
    random = np.random.default_rng(band_count)
    bands = random.random(band_count) * np.exp(
        np.geomspace(1e-5, 8, 200)[:, None] * random.normal(size=(200, band_count))
    )
    found = distances(frames_of(bands), np.array([0]), np.arange(200)[None])[0]
    np.testing.assert_allclose(found, jensenshannon(bands[:1], bands, base=2, axis=1), atol=1e-4)


def test_distance_spans_zero_to_one_and_ignores_loudness():
    frames = frames_of([[1, 3, 0, 0], [100, 300, 0, 0], [0, 0, 2, 1]])
    found = distances(frames, np.array([0]), np.array([[0, 1, 2, -1, 3]]))[0]
    np.testing.assert_allclose(found, [0, 0, 1, NO_DISTANCE, NO_DISTANCE], atol=1e-6)


def test_out_of_phase_stereo_analyses_as_one_of_its_channels():
    samples = melody(2)
    one, both = analyze(samples, RATE), analyze(np.stack([samples, -samples], axis=1), RATE)
    np.testing.assert_allclose(both.frames.level, one.frames.level, atol=0.01)
    np.testing.assert_allclose(both.graph.distances, one.graph.distances, atol=1e-4)
    assert both.onsets.samples.tolist() == one.onsets.samples.tolist() != []


def test_unrelated_channels_are_averaged():
    channels = np.stack([noise(1, seed) for seed in range(3)] + [np.zeros(RATE)], axis=1)
    assert mix_weights(channels.astype(np.float32)).tolist() == [0.25] * 4


def test_silence_and_frames_that_overhang_the_ends_are_not_playable():
    playable = analyze(np.concatenate([noise(1), np.zeros(RATE), noise(1)]), RATE).playable
    centres = np.arange(len(playable)) * 512
    assert not playable[(centres < 1024) | (centres > 3 * RATE - 1024)].any()
    assert not playable[(centres > RATE + 1024) & (centres < 2 * RATE - 1024)].any()
    assert playable[(centres >= 1024) & (centres < RATE)].all()
