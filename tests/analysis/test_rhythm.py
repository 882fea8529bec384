import functools

import numpy as np
import pytest
from scipy.spatial.distance import jensenshannon

from graingraph.analysis.pipeline import analyze
from graingraph.analysis.settings import Settings
from graingraph.files.decode import decode
from tests.analysis.truth import analysed_melody, scipy_distances, spectra
from tests.support.outside import librosa
from tests.support.recordings import needs_recordings, recording, sounds_in
from tests.support.signals import RATE, drums, noise, tone


@functools.cache
def drum_track(name):
    sound = decode(recording(name))
    return sound, analyze(sound.samples, sound.samplerate)


def bursts(times, seconds, rate=RATE):
    """A decaying noise at each of `times`, over a steady tone."""
    samples, decay = tone(220, seconds, rate=rate) / 10, np.exp(-np.arange(rate // 5) * 40 / rate)
    for seed, time in enumerate(times):
        samples[round(time * rate) :][: len(decay)] += 3 * noise(1, seed, rate)[: len(decay)] * decay
    return samples


@needs_recordings
def test_onsets_of_annotated_drums_score_at_least_librosas():
    from mir_eval.onset import f_measure

    ours, librosas = [], []
    for name in sounds_in("drums"):
        sound, analysis = drum_track(name)
        annotated = np.loadtxt(recording(name).with_suffix(".onsets"))
        theirs = librosa().onset.onset_detect(y=sound.samples.mean(axis=1), sr=sound.samplerate, units="time")
        ours.append(f_measure(annotated, analysis.onsets.samples / sound.samplerate, window=0.05)[0])
        librosas.append(f_measure(annotated, theirs, window=0.05)[0])
    assert np.mean(ours) >= np.mean(librosas)


@pytest.mark.parametrize("rate", [16000, 22050, 44100, 96000])
def test_onsets_lie_within_two_milliseconds_of_the_attacks(rate):
    times = [0.3, 0.71, 1.234, 1.6, 2.111]
    found = analyze(bursts(times, 2.6, rate), rate).onsets.samples / rate
    np.testing.assert_allclose(found[found > 0.1], times, atol=0.002)


def test_the_papers_method_finds_changes_of_spectrum_and_not_of_level():
    samples = np.concatenate([tone(220, 1), tone(900, 1), noise(1) * np.geomspace(0.1, 3, RATE)])
    found = analyze(samples, RATE, Settings(onset_method="distance")).onsets.samples / RATE
    np.testing.assert_allclose(found[found > 0.1], [1, 2], atol=0.03)


def test_steady_sounds_and_vibrato_have_no_onset_after_their_start():
    times = np.arange(3 * RATE) / RATE
    vibrato = sum(0.1 * np.sin(n * (2 * np.pi * 440 * times + 2 * np.sin(38 * times))) for n in range(1, 9))
    for samples in (tone(220), noise(), vibrato):
        assert (analyze(samples, RATE).onsets.samples < 0.1 * RATE).all()


def test_the_beat_spectrum_is_the_mean_of_each_diagonal():
    analysis = analysed_melody(5)
    similarity = 1 - scipy_distances(*[spectra(analysis.frames)] * 2)
    expected = [similarity.diagonal(lag).mean() for lag in range(len(similarity) // 2)]
    np.testing.assert_allclose(analysis.beat.spectrum[: len(expected)], expected, atol=1e-4)


def test_a_long_recordings_beat_spectrum_is_close_to_the_mean_of_each_diagonal():
    analysis = analysed_melody(30)
    bands = spectra(analysis.frames)
    for lag in (1, 10, 100, 340):
        expected = 1 - jensenshannon(bands[:-lag], bands[lag:], base=2, axis=1).mean()
        assert analysis.beat.spectrum[lag] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("rate", "beat", "count"), [(44100, 0.4317, 12), (22050, 0.7, 8), (48000, 0.2903, 90), (96000, 0.35, 8)]
)
def test_the_beat_of_a_repeated_hit_is_exact_to_a_tenth_of_a_millisecond(rate, beat, count):
    length = round(beat * rate)
    samples = np.tile(bursts([0], 1, rate)[:length], count)
    assert analyze(samples, rate).beat.period == pytest.approx(length, abs=1e-4 * rate)


@pytest.mark.parametrize("beat", [0.3, 0.6123])
def test_strokes_of_noise_over_noise_and_clicks_in_silence_have_their_beat(beat):
    strokes = noise(8) * (0.01 + np.exp(-30 * (np.arange(8 * RATE) / RATE % beat)))
    clicks = np.arange(8 * RATE) % round(beat * RATE) == 1000
    for samples in (strokes, clicks):
        assert analyze(samples, RATE).beat.period / RATE == pytest.approx(beat, abs=2e-4)


def test_the_beat_is_the_earliest_of_the_highest_peaks():
    # The bar repeats exactly, and the half bar nearly.
    samples, beat = drums(0.4317, 16)
    found = analyze(samples, RATE).beat
    assert 20 + found.spectrum[20:].argmax() in [round(bars * 4 * beat * RATE / 512) for bars in (1, 2)]
    assert found.period / RATE == pytest.approx(2 * beat, abs=1e-4)


@pytest.mark.parametrize("name", sounds_in("drums"))
def test_the_beat_of_a_drummer_is_one_two_or_four_annotated_beats(name):
    sound, analysis = drum_track(name)
    annotated = np.loadtxt(recording(name).with_suffix(".beats"))
    beat = np.polyfit(np.arange(len(annotated)), annotated, 1)[0]
    assert analysis.beat.period / sound.samplerate / beat in [pytest.approx(n, rel=0.005) for n in (1, 2, 4)]


@pytest.mark.parametrize("name", ["breakbeat", "compus", "mika", "safari", "tabla"])
def test_the_beat_of_a_sampled_loop_divides_its_length(name):
    sound = decode(recording(f"textures/loop_{name}.flac"))
    beats = len(sound.samples) / analyze(sound.samples, sound.samplerate).beat.period
    assert beats in [pytest.approx(n, rel=0.015) for n in (2, 4, 8, 16, 32)]


def test_a_sweep_has_no_beat():
    times = np.arange(3 * RATE) / RATE
    assert analyze(np.sin(2 * np.pi * (500 * times + 50 * times**2)) / 2, RATE).beat.period == 0
