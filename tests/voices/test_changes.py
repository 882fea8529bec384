"""Nothing that a player does may click. The sources are low tones, so a click is anything high."""

from functools import cache

import numpy as np
import pytest

from graingraph.voices import KINDS
from graingraph.voices.offline import Studio
from tests.support.signals import RATE, click, recording_of, tone_recording

LIMIT = -60  # dB full scale above 6 kHz; cutting these tones off gives about −20
VOICES = [("looper", {}), ("montage", {}), ("granulator", {}), ("granulator", {"phase": 0})]
RANGES = {
    "gain": (0, 1.5),
    "out": (0, 1),
    "min_duration": (0, 0.5),
    "min_distance": (0, 1),
    "fade": (0.01, 0.1),
}

each_voice = pytest.mark.parametrize(("kind", "values"), VOICES)


@cache
def melody():
    """A tone that glides between three pitches, so that there is somewhere else to go."""
    hertz = np.interp(np.arange(3 * RATE) / RATE, [0.9, 1, 1.9, 2], [110, 173, 173, 262])
    angle = 2 * np.pi * np.cumsum(hertz) / RATE
    return recording_of(0.3 * np.cos(angle) + 0.15 * np.sin(2 * angle))


def playing(kind, values, recording=None):
    studio = Studio(RATE, 2)
    return studio, studio.add(KINDS[kind], recording or melody(), {"gain": 1, **values})


def test_the_measure_hears_a_click():
    out = playing("looper", {})[0].render(0.2)
    out[5000:] *= 0.8
    assert click(out) > LIMIT


@pytest.mark.parametrize(
    ("kind", "values", "name"),
    [
        (kind, values, parameter.name)
        for kind, values in VOICES
        for parameter in KINDS[kind].parameters
        if parameter.type != "text" and parameter.name not in KINDS[kind].rebuilding
    ],
)
def test_a_parameter_can_change_at_any_moment(kind, values, name):
    parameter, random = KINDS[kind].parameters[name], np.random.default_rng(1)
    studio, voice = playing(kind, values)
    low, high = RANGES.get(name, (parameter.low, parameter.high))
    # Some changes come long after the last, and some while its ramp is still running.
    for time in np.cumsum(random.choice([37, 441, 1500, 6000], 24)).tolist():
        voice.update({name: parameter.parse(random.choice([low, high, random.uniform(low, high)]))}, time)
    assert click(studio.render(1.5)) < LIMIT


@each_voice
@pytest.mark.parametrize("rate", [1, 0.8])
def test_seeks_do_not_click_whether_playing_or_stopped(kind, values, rate):
    studio, voice = playing(kind, {**values, "rate": rate, "fade": 0.01})
    random = np.random.default_rng(2)
    for time in np.cumsum(random.choice([100, 700, 3000], 60)).tolist():
        voice.seek(random.choice([0, 1, *random.random(4)]), time)
        voice.update({"play": int(random.random() < 0.7)}, time)
    assert click(studio.render(2)) < LIMIT


def test_a_query_can_move_a_hundred_times_a_second():
    studio, voice = playing("looper", {})
    for step in range(200):
        middle = 0.5 + 0.45 * np.sin(step / 9)
        voice.update({"start": middle - 0.05, "end": middle + 0.05 * np.cos(step)}, 441 * step)
    assert click(studio.render(2)) < LIMIT


@each_voice
def test_starting_changing_source_and_freeing_do_not_click(kind, values):
    studio, voice = playing(kind, values)
    for time, recording in [
        (9001, tone_recording(82.4)),
        (9300, melody()),
        (20011, tone_recording(440, 8000)),
    ]:
        voice.free(time)
        voice = studio.add(KINDS[kind], recording, {"gain": 1, **values}, time=time)
    voice.free(30000)
    out = studio.render(0.8)
    assert click(out) < LIMIT
    assert np.abs(out[1000:30000]).reshape(-1, 1000).max(axis=1).min() > 0.05
    assert not out[31000:].any()
