import numpy as np
import pytest

from tests.support.signals import RATE, cents, file_recording, level, noise, recording_of, render, tone

pytestmark = pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("looper", {}),
        ("montage", {}),
        ("granulator", {}),
        ("granulator", {"phase": 0}),
        ("granulator", {"align": 0}),
    ],
)


def image(samples):
    """The balance in dB, and the correlation of the channels."""
    return level(samples[:, 0]) - level(samples[:, 1]), np.corrcoef(samples.T)[0, 1]


@pytest.mark.parametrize("right", [1, 0.3, 0, -1])
def test_a_panned_or_inverted_sound_stays_so(kind, values, right):
    left = tone(330, 1) + noise(1) / 10
    out = render(kind, recording_of(np.stack([left, right * left], axis=1)), 1.5, **values)
    np.testing.assert_allclose(out[:, 1], right * out[:, 0], atol=1e-5)
    assert level(out[:, 0]) == pytest.approx(level(left), abs=0.5)
    assert abs(cents(out[:, 0], 330)) < 3


def test_a_delay_between_the_channels_is_kept(kind, values):
    hiss = noise(1)
    out = render(kind, recording_of(np.stack([hiss[12:], hiss[:-12]], axis=1)), 1.5, **values)
    assert np.corrcoef(out[:-12, 0], out[12:, 1])[0, 1] > 0.98


def test_different_notes_stay_on_their_sides(kind, values):
    source = np.stack([tone(300, 1, 1), tone(700, 1, 1)], axis=1)
    out = render(kind, recording_of(source), 1.2, **values)[-RATE:]
    power = np.abs(np.fft.rfft(out * np.hanning(RATE)[:, None], axis=0)) ** 2
    low, high = power[250:350].sum(axis=0), power[650:750].sum(axis=0)
    assert low[0] > 1e3 * low[1]
    assert high[1] > 1e3 * high[0]


@pytest.mark.parametrize("shared", [0, 0.6, 0.9])
def test_width_and_the_level_of_the_mono_sum_are_kept(kind, values, shared):
    source = np.stack(
        [shared**0.5 * noise(2) + (1 - shared) ** 0.5 * noise(2, side) for side in (1, 2)], axis=1
    )
    out = render(kind, recording_of(source), 2, **values)
    assert image(out)[0] == pytest.approx(0, abs=0.3 if values.get("align", 1) else 1.5)
    assert image(out)[1] == pytest.approx(shared, abs=0.05)
    assert level(out.mean(axis=1)) == pytest.approx(level(source.mean(axis=1)), abs=0.5)


def test_a_real_recording_keeps_its_image(kind, values):
    recording = file_recording("textures/ambi_drone.flac")
    (balance, width), source = image(render(kind, recording, 5, **values)), image(recording.sound.samples)
    assert balance == pytest.approx(source[0], abs=1.5)
    assert width == pytest.approx(source[1], abs=0.25)
