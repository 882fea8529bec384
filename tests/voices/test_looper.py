import numpy as np
import pytest

from graingraph.voices import KINDS
from tests.support.signals import RATE, drums, noise, recording_of, render, studio_for, trace

LOOPER = KINDS["looper"]


@pytest.fixture(scope="module")
def hiss():
    return recording_of(noise(2))


def test_a_loop_repeats_the_samples_that_its_event_names(hiss):
    studio, samples = studio_for(hiss), hiss.sound.samples
    voice = studio.add(LOOPER, hiss, {"gain": 1, "start": 0.2, "end": 0.5})
    out = studio.render(2)
    start, end = (round(position * len(samples)) for position in voice.notices["loop"][:2])
    length = end - start
    assert (start / len(samples), end / len(samples)) == pytest.approx((0.2, 0.5), abs=0.02)
    np.testing.assert_array_equal(out[length + 512 : 2 * length - 512], samples[start + 512 : end - 512])
    np.testing.assert_array_equal(out[length : 2 * length], out[2 * length : 3 * length])


@pytest.mark.parametrize("min_duration", [0.01, 0.1, 0.7])
def test_a_loop_is_no_shorter_than_its_minimum(hiss, min_duration):
    jumps = trace("looper", hiss, 2, start=0.4, end=0.4, min_duration=min_duration)
    assert min_duration <= np.diff(jumps[:, 0]).min() < min_duration + 0.04


@pytest.mark.parametrize(("beat", "rate"), [(0.4317, RATE), (0.2503, RATE), (0.6061, 48000)])
def test_a_quantised_loop_is_a_whole_number_of_beats(beat, rate):
    samples, beat = drums(beat, 16, rate)
    recording = recording_of(samples, rate)
    for start, end in [(0, 1), (0.1, 0.4), (0.27, 0.8), (0.5, 0.63), (0.7, 1)]:
        jumps = trace("looper", recording, 2.1 * len(samples) / rate, start=start, end=end, quantize=1)
        length = jumps[1, 0] - jumps[0, 0]
        assert length > 0.9 * beat
        assert length == pytest.approx(round(length / beat) * beat, abs=0.001)


def test_a_quantised_loop_of_whole_bars_goes_on_as_the_pattern_would():
    samples, beat = drums()
    out = render("looper", recording_of(samples), 8, start=0.25, end=0.75, quantize=1)[2048:, 0]
    bar = round(4 * beat * RATE)
    np.testing.assert_allclose(out[bar:], out[:-bar], atol=0.01)


@pytest.mark.parametrize("min_duration", [0.01, 0.03, 0.3])
def test_the_voice_follows_a_query_that_moves(min_duration):
    recording = recording_of(np.sin(np.arange(2 * RATE) * 0.05) / 4)
    studio = studio_for(recording)
    voice = studio.add(LOOPER, recording, {"min_duration": min_duration}, trace=True)
    for position in (0.8, 0.2, 0.6):
        voice.update({"start": position, "end": position})
        studio.render(0.5)
        _, left, landed = studio.jumps[-1]
        assert (left + landed) / 2 == pytest.approx(2 * position, abs=0.05)
