"""On a steady sound, no seam may show in the level or the pitch."""

import numpy as np
import pytest

from tests.support.signals import (
    RATE,
    cents,
    click,
    level,
    noise,
    recording_of,
    render,
    swing,
    tone,
    tone_recording,
)

VOICES = {
    "looper": ("looper", {}),
    "short loop": ("looper", {"start": 0.3, "end": 0.33}),
    "unlinked loop": ("looper", {"start": 0.2, "end": 0.4, "threshold": 0}),
    "montage": ("montage", {}),
    "hasty montage": ("montage", {"min_duration": 0.03}),
    "granulator": ("granulator", {}),
    "random granulator": ("granulator", {"randomness": 1}),
    "own phase": ("granulator", {"phase": 0}),
}
TONES = [
    *((hertz, RATE) for hertz in (43.65, 55, 82.4, 110, 261.63, 440, 1234.5)),
    (196, 8000),
    (65.4, 48000),
    (82.4, 96000),
]


@pytest.mark.parametrize("voice", VOICES)
@pytest.mark.parametrize(("hertz", "rate"), TONES)
def test_a_harmonic_tone_keeps_its_level_and_pitch(voice, hertz, rate):
    kind, values = VOICES[voice]
    recording = tone_recording(hertz, rate)
    out = render(kind, recording, 2.5, **values)[rate // 20 :]
    assert swing(out, hertz, rate) <= 0.5
    assert abs(cents(out, hertz, rate)) <= 3
    assert level(out) == pytest.approx(level(recording.sound.samples), abs=0.25)


@pytest.mark.parametrize("voice", VOICES)
@pytest.mark.parametrize("hertz", [60, 997])
def test_a_pure_tone_stays_clean(voice, hertz):
    kind, values = VOICES[voice]
    assert click(render(kind, tone_recording(hertz, partials=1), 2.5, **values), above=4000) < -90


@pytest.mark.parametrize("hertz", [110, 440, 1234.5])
def test_phase_from_magnitudes_alone_holds_a_tone_whose_partials_are_resolved(hertz):
    out = render("granulator", tone_recording(hertz), 2, align=0)[RATE // 5 :]
    assert swing(out, hertz) <= 0.5
    assert abs(cents(out, hertz)) <= 3
    assert level(out) == pytest.approx(level(tone(hertz)), abs=0.25)


def test_synthesised_phase_holds_each_partial_of_a_bell():
    partials = (311.0, 587.3, 1010.7, 1733.1)
    recording = recording_of(sum(tone(hertz, 2, 1) / 2 for hertz in partials))
    out = render("granulator", recording, 3)[RATE // 5 :]
    assert max(abs(cents(out, hertz)) for hertz in partials) <= 3
    assert swing(out, partials[0]) <= 0.5


@pytest.fixture(scope="module", params=["white", "dark"])
def hiss(request):
    white = noise(4)
    return recording_of(
        white if request.param == "white" else np.convolve(white, 0.2 * 0.98 ** np.arange(400))
    )


@pytest.mark.parametrize("voice", VOICES)
def test_noise_keeps_its_level(voice, hiss):
    kind, values = VOICES[voice]
    out = render(kind, hiss, 4, **values)
    assert level(out) == pytest.approx(level(hiss.sound.samples), abs=1)


@pytest.mark.parametrize("kind", ["looper", "montage", "granulator"])
@pytest.mark.parametrize("fade", [0.05, 0.15])
def test_a_tones_own_fades_are_not_played_again(kind, fade):
    times = np.arange(3 * 44100) / 44100
    faded = tone(220) * np.minimum(np.minimum(times, 3 - times) / fade, 1)
    assert swing(render(kind, recording_of(faded), 20)[22050:], 220) < 0.5
