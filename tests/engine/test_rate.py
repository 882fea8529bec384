import numpy as np
import pytest
from scipy.signal import get_window

from graingraph.voices import KINDS
from graingraph.voices.offline import Studio
from tests.support.signals import ON_BUFFERS, RATE, cents, level, recording_of, tone, tone_recording


def played(recording, output_rate, seconds=0.4, kind="looper", channels=1, **values):
    studio = Studio(output_rate, channels)
    studio.add(KINDS[kind], recording, {"gain": 1, **values})
    return studio.render(seconds)[output_rate // 20 :]


def impurity(samples, hertz):
    """The power that lies away from `hertz`, in dB against all of it."""
    power = np.abs(np.fft.rfft(samples[:, 0] * get_window(("kaiser", 16), len(samples)))) ** 2
    away = np.abs(np.fft.rfftfreq(len(samples), 1 / RATE) - hertz) > 40
    return 10 * np.log10(power[away].sum() / power.sum())


@pytest.mark.parametrize("kind", ON_BUFFERS)
@pytest.mark.parametrize(("file_rate", "output_rate"), [(8000, 48000), (44100, 48000), (96000, 44100)])
def test_a_file_plays_at_its_pitch_and_level_on_any_device(kind, file_rate, output_rate):
    recording = tone_recording(440, file_rate)
    out = played(recording, output_rate, 1, kind)
    assert abs(cents(out, 440, output_rate)) < 0.5
    assert level(out) == pytest.approx(level(recording.sound.samples), abs=0.1)


@pytest.mark.parametrize("kind", ON_BUFFERS)
def test_each_of_many_channels_keeps_its_pitch(kind):
    pitches = 110 * np.arange(2, 8)
    recording = recording_of(np.stack([tone(hertz, 1, 1, 22050) for hertz in pitches], axis=1), 22050)
    out = played(recording, 48000, 1, kind, channels=6)
    for channel, hertz in enumerate(pitches):
        assert abs(cents(out[:, channel], hertz, 48000)) < 1
        assert level(out[:, channel]) == pytest.approx(level(recording.sound.samples[:, 0]), abs=0.1)


@pytest.mark.parametrize(
    ("hertz", "rate"), [(15000, 0.125), (15000, 0.73), (15000, 1.001), (9000, 1.5), (3000, 2.9), (3000, 4)]
)
def test_rate_transposes_and_adds_nothing(hertz, rate):
    out = played(tone_recording(hertz, partials=1), RATE, rate=rate)
    assert abs(cents(out, hertz * rate)) < 0.1
    assert level(out) == pytest.approx(level(tone(hertz, partials=1)), abs=0.1)
    assert impurity(out, hertz * rate) < -75


@pytest.mark.parametrize(("hertz", "rate"), [(15000, 1.5), (15000, 2), (9000, 2.5), (15000, 4)])
def test_what_rate_lifts_past_nyquist_does_not_fold_back(hertz, rate):
    out = played(tone_recording(hertz, partials=1), RATE, rate=rate)
    assert level(out) - level(tone(hertz, partials=1)) < -75
