"""The explorer, rendered offline."""

from functools import cache

import numpy as np
import pytest

from graingraph.analysis.timbre.settings import MapSettings
from graingraph.files.atlas import atlas_of
from graingraph.files.decode import Sound
from graingraph.voices import KINDS
from graingraph.voices.base import Gestures
from graingraph.voices.offline import Studio
from tests.support.signals import RATE, cents, click, level, noise, octave_levels, tone
from tests.support.timbres import four_timbres


def sound(samples, rate=RATE):
    return Sound(np.ascontiguousarray(np.reshape(samples, (len(samples), -1)), np.float32), rate)


@cache
def atlas(name):
    sounds = {
        "constant": lambda: [sound(np.full(RATE, 0.5))],
        "noise": lambda: [sound(noise(3))],
        "tone": lambda: [sound(tone(233))],
        "tones": lambda: [sound(tone(220, partials=1)), sound(tone(1700, partials=2, rate=32000), 32000)],
        "four": lambda: [sound(*four_timbres()[:2])],
    }
    return atlas_of(*sounds[name]())


def explore(source, blocksize=4096, trace=False, **values):
    studio = Studio(source.samplerate, source.channels, blocksize)
    return studio, studio.add(KINDS["explorer"], source, {"gain": 1, **values}, trace=trace)


def middle(source, chosen):
    return np.median(source.map.points[chosen], axis=0).tolist()


@pytest.mark.parametrize("timbre", range(4))
def test_aiming_at_a_group_plays_its_timbre(timbre):
    samples, rate, seconds = four_timbres()
    x, y = middle(atlas("four"), atlas("four").map.starts // round(seconds * rate) == timbre)
    heard = octave_levels(explore(atlas("four"), x=x, y=y, radius=0.05)[0].render(2), rate)
    parts = [octave_levels(part.reshape(len(part), -1), rate) for part in np.array_split(samples, 4)]
    errors = [np.abs(np.maximum(heard, -60) - np.maximum(part, -60)).mean() for part in parts]
    assert np.argmin(errors) == timbre


@pytest.mark.parametrize("how", ["nearest", "radius", "region"])
def test_it_plays_all_the_grains_that_brute_force_selects_and_no_others(how):
    laid = atlas("noise").map
    x, y = laid.points.T
    values, expected = {
        "nearest": ({"x": 0.3, "y": 0.6}, [np.hypot(x - 0.3, y - 0.6).argmin()]),
        "radius": ({"x": 0.3, "y": 0.6, "radius": 0.4}, np.hypot(x - 0.3, y - 0.6) <= 0.4),
        "region": (
            {"region": "0.013 0.017 0.913 0.017 0.013 0.917"},
            (x > 0.013) & (y > 0.017) & (x + y < 0.93),
        ),
    }[how]
    studio, _ = explore(atlas("noise"), trace=True, density=200, grain_duration=0.002, **values)
    studio.render(3)
    assert {round(jump[2] * RATE) for jump in studio.jumps} == set(laid.starts[expected].tolist())


@pytest.mark.parametrize(
    ("envelope", "shape"),
    [
        ("sine", lambda t: np.sin(np.pi * t)),
        ("triangle", lambda t: 1 - np.abs(2 * t - 1)),
        ("percussive", lambda t: (1 - t) ** 4),
    ],
)
def test_each_grain_starts_at_its_exact_sample_under_its_envelope(envelope, shape):
    heard = explore(atlas("constant"), 300, density=13, grain_duration=0.05, envelope=envelope)[0].render(2)[
        :, 0
    ]
    starts = np.flatnonzero((heard[1:] != 0) & (heard[:-1] == 0)) + 1
    assert starts.tolist() == [round(n * RATE / 13) for n in range(1, 26)]
    grain, times = heard[starts[3] :][:2205], (np.arange(2205) + 0.5) / 2205
    assert grain[64:] == pytest.approx(0.5 * shape(times)[64:], abs=0.002)


def test_jitter_varies_the_intervals_and_keeps_the_density():
    studio, _ = explore(atlas("noise"), trace=True, density=50, jitter=0.5)
    studio.render(20)
    intervals = np.diff([jump[0] for jump in studio.jumps]) * 50
    assert (intervals.min(), intervals.mean(), intervals.max()) == pytest.approx((0.5, 1, 1.5), abs=0.03)


@pytest.mark.parametrize("density", [20, 77, 233, 1000, 5000, 20000])
@pytest.mark.parametrize("radius", [0, 1.5])
@pytest.mark.parametrize("name", ["noise", "tone"])
def test_the_level_stays_even_as_density_rises(name, radius, density):
    heard = 4 * explore(atlas(name), gain=0.25, density=density, radius=radius)[0].render(3.3)[13000:]
    assert level(heard) == pytest.approx(level(atlas(name).sounds[0].samples), abs=2)


def test_one_seed_gives_the_same_samples_at_any_block_size():
    def played(blocksize, seed):
        studio, voice = explore(atlas("noise"), blocksize, seed=seed, radius=0.5, jitter=1, density=300)
        voice.perform(Gestures({"a": (0.2, 0.2, 1.0), "b": (0.9, 0.5, 0.5)}, [0.2]), 5000)
        return studio.render(1)

    assert np.array_equal(played(61, 1), played(4096, 1))
    assert not np.array_equal(played(4096, 2), played(4096, 1))


def test_a_trigger_is_one_sound_under_its_adsr():
    shape = {"attack": 0.2, "decay": 0.2, "sustain": 0.25, "release": 0.4}
    studio, voice = explore(atlas("constant"), play=0, density=2000, grain_duration=0.005, gain=0.25, **shape)
    assert not studio.render(0.5).any()
    voice.perform(Gestures(triggers=[1.0]), RATE)
    heard = studio.render(2.5)[RATE // 2 :, 0]
    expected = np.interp(np.arange(len(heard)) / RATE, [0, 0.2, 0.4, 1, 1.4], [0, 1, 0.25, 0.25, 0])
    assert heard / heard.max() == pytest.approx(expected, abs=0.02)
    assert not heard[round(1.41 * RATE) :].any()


def test_fingers_play_their_own_places_as_loud_as_they_press_and_without_a_click():
    source = atlas("tones")
    low, high = (middle(source, source.map.sources == number) for number in (0, 1))
    studio, voice = explore(source, x=low[0], y=low[1], density=200, gain=0.25)
    parts = [studio.render(1)]
    for touches in ({1: (*high, 1.0)}, {1: (*high, 0.25), 2: (*low, 1.0)}, {}):
        voice.perform(Gestures(touches), 0)
        parts.append(studio.render(4))
    pointer, one, two, lifted = (octave_levels(part[RATE // 2 :], RATE)[[1, 4]] for part in parts)
    assert one[0] < pointer[0] - 40
    assert two - [lifted[0], one[1]] == pytest.approx([0, -12], abs=2.5)
    assert lifted[1] < one[1] - 40
    assert abs(cents(parts[1][:, 0], 1700)) < 3
    assert click(np.concatenate(parts), above=8000) < -70


def test_a_sound_keeps_its_stereo_image_and_mono_goes_to_both_sides():
    source = atlas_of(sound(np.outer(noise(1), [1, 0])), sound(tone(220, 1)))
    for number, balance in ((0, [1, 0]), (1, [1, 1])):
        x, y = source.map.points[source.map.sources == number][3].tolist()
        heard = explore(source, x=x, y=y)[0].render(0.5)
        assert heard.std(axis=0) / heard[:, 0].std() == pytest.approx(balance, abs=1e-4)


@pytest.mark.parametrize("seconds", [0.01, 0.2, 0.3])
def test_a_map_of_one_or_two_grains_plays(seconds):
    source = atlas_of(sound(noise(seconds)), settings=MapSettings())
    assert -40 < level(explore(source, grain_duration=4, radius=0.1)[0].render(3)) < -10


def test_an_empty_map_is_silent():
    studio, voice = explore(atlas("noise").without(0))
    voice.perform(Gestures({1: (0.5, 0.5, 1.0)}, [1.0]), 0)
    voice.seek(0.5)
    assert not studio.render(0.5).any()
