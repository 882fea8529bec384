"""Odd sources and odd settings. The mixer silences what is not finite, so these look at each voice's line."""

from functools import cache

import numpy as np
import pytest

from graingraph.voices import KINDS
from graingraph.voices.offline import Studio
from tests.support.signals import ON_BUFFERS, RATE, drums, level, noise, recording_of, studio_for, tone

each_voice = pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("looper", {}),
        ("looper", {"quantize": 1}),
        ("montage", {}),
        ("granulator", {}),
        ("granulator", {"phase": 0}),
        ("granulator", {"align": 0}),
    ],
)

SOURCES = {
    "silence": lambda: recording_of(np.zeros(RATE // 2)),
    "dc": lambda: recording_of(np.full(RATE // 2, 0.3)),
    "one sample": lambda: recording_of([0.3]),
    "five samples": lambda: recording_of([0.1, 0.3, -0.2, 0.2, -0.3]),
    "10 ms": lambda: recording_of(tone(440, 0.01)),
    "60 ms": lambda: recording_of(noise(0.06)),
    "nyquist": lambda: recording_of(np.resize([0.3, -0.3], RATE // 2)),
    "faint": lambda: recording_of(noise(0.5) * 1e-5),
    "hiss": lambda: recording_of(noise(1)),
    "impulse": lambda: recording_of(np.arange(RATE // 2) == 9000),
    "gaps": lambda: recording_of(
        np.concatenate([np.zeros(9000), tone(200, 0.2), np.zeros(9000), noise(0.1)])
    ),
    "drums": lambda: recording_of(np.stack([drums(0.2, 8)[0], drums(0.2, 8)[0][::-1]], axis=1)),
    "low rate": lambda: recording_of(noise(2, rate=1000), 1000),
    "high rate": lambda: recording_of(noise(0.1, rate=768000), 768000),
}
FRAMINGS = [(128, 32), (128, 64), (129, 33), (1000, 500), (3001, 77), (4096, 32), (16384, 8192), (16384, 512)]


@cache
def source(name):
    return SOURCES[name]() if name in SOURCES else recording_of(noise(0.8), window=name[0], hop=name[1])


def checked(studio, voice, count):
    blocks = []
    for block in studio.blocks(count):
        assert np.isfinite(voice.player.line.samples).all()
        blocks.append(block)
    return np.concatenate(blocks)


def perform(kind, recording, seconds, values):
    studio = studio_for(recording, 2048)
    voice = studio.add(KINDS[kind], recording, {"gain": 1, **values})
    return checked(studio, voice, round(seconds * RATE))[2048:]


@each_voice
def test_silence_gives_silence(kind, values):
    assert not perform(kind, source("silence"), 1, values).any()


@each_voice
def test_dc_does_not_grow(kind, values):
    out = perform(kind, source("dc"), 1, values)
    if values.get("align", 1):
        np.testing.assert_allclose(out, 0.3, atol=1e-3)
    assert np.abs(out).max() < 0.9


@each_voice
@pytest.mark.parametrize("name", ["one sample", "five samples", "10 ms", "60 ms", "nyquist", "faint"])
def test_a_tiny_or_odd_file_sounds_on_at_about_its_level(kind, values, name):
    out = perform(kind, source(name), 0.6, values)
    assert level(out[-RATE // 5 :]) == pytest.approx(level(source(name).sound.samples), abs=3)


@each_voice
@pytest.mark.parametrize(
    "extreme",
    [
        {"threshold": 0},
        {"threshold": 1},
        {"level_tolerance": 0},
        {"start": 1},
        {"clusters": 1},
        {"clusters": 50},
    ],
)
def test_extreme_settings_keep_the_level_throughout(kind, values, extreme):
    out = perform(kind, source("hiss"), 1.5, {**values, **extreme})
    assert [level(part) for part in np.array_split(out, 12)] == pytest.approx([-20] * 12, abs=1.5)


@each_voice
@pytest.mark.parametrize("framing", FRAMINGS, ids=str)
def test_any_window_and_hop_keep_the_level(kind, values, framing):
    assert level(perform(kind, source(framing), 0.6, values)) == pytest.approx(-20, abs=1.5)


@pytest.mark.parametrize("kind", ON_BUFFERS)
@pytest.mark.parametrize("name", [*SOURCES, *FRAMINGS[::3]], ids=str)
def test_random_settings_give_bounded_sound(kind, name):
    recording, random = source(name), np.random.default_rng(len(str(name)))
    parameters = [parameter for parameter in KINDS[kind].parameters if parameter.type != "text"]

    def draw(count):
        values = {}
        for index in random.choice(len(parameters), count):
            low, high, parse = parameters[index].low, parameters[index].high, parameters[index].parse
            share = random.choice([0, 1, random.random(), random.random() ** 8])
            values[parameters[index].name] = parse(low + share * (high - low))
        return {**values, "play": int(random.random() < 0.9), "fade": 0.002}

    for output_rate in (8000, 48000):
        studio = Studio(output_rate, 2, 300)
        voice = studio.add(KINDS[kind], recording, draw(8))
        for _ in range(12):
            checked(studio, voice, random.integers(1, output_rate // 20))
            assert np.abs(voice.player.line.samples).max() <= 6 * np.abs(recording.sound.samples).max()
            voice.update(draw(3))
            if random.random() < 0.3:
                voice.seek(random.choice([0, 1, random.random()]))
