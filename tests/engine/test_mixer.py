"""The mixer, heard through voices that play constants, so that every gain can be read off the output."""

import gc
import weakref
from functools import cache

import numpy as np
import pytest

from graingraph import limits
from graingraph.engine.core import Engine
from graingraph.engine.limiter import LATENCY
from graingraph.voices import KINDS
from graingraph.voices.offline import Studio
from tests.support.signals import ON_BUFFERS, RATE, noise, recording_of, tone_recording

LOOPER = KINDS["looper"]
RAMP = 882  # 20 ms


@cache
def constant(*levels):
    return recording_of(np.tile(levels, (8192, 1)))


def playing(recording, outputs=2, blocksize=256, time=0, **values):
    studio = Studio(RATE, outputs, blocksize)
    return studio, studio.add(LOOPER, recording, {"gain": 1, **values}, time=time)


@pytest.mark.parametrize(
    ("levels", "outputs", "values", "expected"),
    [
        ((0.4,), 2, {}, [0.4, 0.4]),
        ((0.4,), 1, {}, [0.4]),
        ((0.4,), 2, {"gain": 0.5, "pan": -1}, [0.2, 0]),
        ((0.4,), 2, {"pan": 0.5}, [0.4 * 0.5**0.5, 0.4]),
        ((0.4,), 6, {"out": 2}, [0, 0, 0.4, 0.4, 0, 0]),
        ((0.4,), 4, {"out": 3}, [0, 0, 0, 0.4]),
        ((0.4,), 2, {"out": 9}, [0, 0.4]),
        ((0.1, 0.3), 2, {}, [0.1, 0.3]),
        ((0.1, 0.3), 1, {}, [0.2]),
        ((0.1, 0.3), 4, {"out": 1}, [0, 0.1, 0.3, 0]),
        ((0.1, 0.2, 0.3, 0.4), 6, {"out": 1}, [0, 0.1, 0.2, 0.3, 0.4, 0]),
        ((0.1, 0.2, 0.3, 0.4), 2, {}, [0.2, 0.3]),
    ],
)
def test_channels_reach_their_outputs(levels, outputs, values, expected):
    studio, _ = playing(constant(*levels), outputs, **values)
    np.testing.assert_allclose(studio.render(0.05)[-1], expected, atol=1e-6)


@pytest.mark.parametrize("blocksize", [1, 100, 4096])
def test_a_gain_ramp_begins_on_its_sample_and_is_straight(blocksize):
    studio, voice = playing(constant(0.5), blocksize=blocksize)
    voice.update({"gain": 0.2}, time=1237)
    expected = 0.5 * np.interp(np.arange(RAMP, 2646), [1236, 1236 + RAMP], [1, 0.2])
    np.testing.assert_allclose(studio.render(0.06)[RAMP:, 0], expected, atol=1e-6)


def test_the_master_gain_is_ramped():
    studio, _ = playing(constant(0.25))
    studio.engine.write(studio.engine.mixer, "gain", 2.0, 2000)
    expected = np.interp(np.arange(RAMP, 4410), [1999, 1999 + RAMP], [0.25, 0.5])
    np.testing.assert_allclose(studio.render(0.1)[RAMP:, 0], expected, atol=1e-6)


def test_a_voice_sounds_from_its_start_to_the_end_of_its_fade():
    studio, voice = playing(constant(0.5), time=777, fade=0.01)
    voice.free(time=3001)
    sounding = np.flatnonzero(studio.render(0.1)[:, 0])
    assert (sounding[0], sounding[-1]) == (777, 3001 + 441 - 2)


def test_a_fade_out_and_a_fade_in_keep_the_power():
    studio, voice = playing(constant(0.5), pan=-1)
    studio.add(LOOPER, constant(0.5), {"gain": 1, "pan": 1}, time=2000)
    voice.free(time=2000)
    np.testing.assert_allclose((studio.render(0.1)[RAMP:] ** 2).sum(axis=1), 0.25, atol=1e-5)


def test_commands_run_in_order_of_time_and_then_of_arrival():
    studio, _ = playing(constant(0.25))
    times = np.random.default_rng(0).permutation(20) + 1
    for time in times.tolist():
        studio.engine.write(studio.engine.mixer, "gain", 0.0, 1000 * time)
        studio.engine.write(studio.engine.mixer, "gain", time / 10, 1000 * time)
    np.testing.assert_allclose(studio.render(0.5)[1999:21000:1000, 0], np.arange(1, 21) / 40, atol=1e-6)


def test_more_commands_than_the_ring_holds_all_arrive():
    studio, voice = playing(constant(0.5))
    for gain in np.linspace(1, 0.2, 40_000).tolist():
        voice.update({"gain": gain})
    assert studio.render(0.1)[-1, 0] == pytest.approx(0.1)


def test_a_stopped_voice_holds_its_place():
    studio, voice = playing(tone_recording(220))
    studio.render(0.1)
    voice.update({"play": 0})
    studio.render(0.05)
    place = voice.sample
    assert not studio.render(0.1).any()
    assert voice.sample == place


def test_a_voice_is_kept_until_the_mixer_lets_go():
    studio, voice = playing(constant(0.5), fade=0.1)
    studio.render(0.2)
    voice.free()
    state = weakref.ref(voice.state)
    del voice
    studio.render(0.05)
    gc.collect()
    assert state() is not None
    studio.render(0.1)
    assert state() is None


def test_the_most_voices_add_up_to_the_sum_of_each():
    recording, kinds = tone_recording(220), [KINDS[name] for name in ON_BUFFERS]

    def mix(numbers):
        studio = Studio(RATE, 1)
        for number in numbers:
            studio.add(kinds[number % 3], recording, {"gain": 0.002, "seed": number, "start": number / 400})
        return studio.render(0.3)

    parts = sum(mix(range(first, limits.VOICES, 4)) for first in range(4))
    assert np.abs(parts).max() > 0.005
    np.testing.assert_allclose(mix(range(limits.VOICES)), parts, atol=1e-6)


def test_the_limiter_leaves_a_signal_under_minus_one_decibel_untouched():
    source = noise(1)
    recording = recording_of(source * 10 ** (-1 / 20) / np.abs(source).max())
    studio = Studio(RATE, 1)
    studio.add(KINDS["montage"], recording, {"gain": 1, "min_duration": 10})
    np.testing.assert_array_equal(studio.render(0.9)[RAMP:], recording.sound.samples[RAMP:39690])


def test_the_limiter_turns_down_without_clipping_and_recovers():
    studio, voice = playing(tone_recording(440, partials=1), outputs=1)
    dry = playing(tone_recording(440, partials=1), outputs=1)[0].render(1.5)[:, 0]
    voice.update({"gain": 4})
    studio.engine.write(studio.engine.mixer, "gain", 2.0)
    voice.update({"gain": 0.5}, time=RATE // 2)
    wet = studio.render(1.5)[:, 0]
    assert 0.95 < np.abs(wet).max() < 1
    loud = slice(RATE // 4, RATE // 2)
    np.testing.assert_allclose(wet[loud], dry[loud] * np.abs(wet[loud]).max() / 0.25, atol=0.005)
    np.testing.assert_array_equal(wet[-1000:], dry[-1000:])


def test_only_the_driver_that_holds_the_mixer_gets_sound():
    engine = Engine(RATE, 4)
    LOOPER(engine, constant(0.1, 0.2, 0.3, 0.4), {"gain": 1}).start()
    engine.flush()
    old, new = engine.new_driver(4), engine.new_driver(2)
    engine.hand_to(new)
    ignored, folded = np.ones((2000, 4), np.float32), np.ones((2000, 2), np.float32)
    engine.render(old, ignored)
    engine.render(new, folded)
    assert not ignored.any()
    assert engine.clock == 2000
    assert not folded[:LATENCY].any()
    np.testing.assert_allclose(folded[-1], [0.4, 0.6], atol=1e-6)
