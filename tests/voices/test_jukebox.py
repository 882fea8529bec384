"""The jukebox, and the looper's `section`, on songs whose beats and form are known."""

from functools import cache

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from graingraph.voices import KINDS
from tests.support.signals import click, level, noise, recording_of, render, studio_for, swing, tone, trace
from tests.support.songs import BEAT, RATE, song

PART = 32 * round(BEAT * RATE) / RATE


@cache
def recorded(form):
    return recording_of(song(form), RATE)


def places(jumps, seconds, start=0.0):
    """Where in the song the voice is, every 50 ms of its output."""
    times = np.arange(0, seconds, 0.05)
    stretch = np.searchsorted(jumps[:, 0], times, side="right")
    return np.append(start, jumps[:, 2])[stretch] + times - np.append(0, jumps[:, 0])[stretch]


def letters(form, seconds):
    return np.array(list(form))[np.minimum(seconds // PART, len(form) - 1).astype(int)]


def test_it_jumps_to_the_same_place_in_a_repetition():
    _, left, landed = trace("jukebox", recorded("ABACAB"), 600).T
    assert len(left) > 100
    apart = (landed - left) / PART
    repeated = letters("ABACAB", left) != "C"
    assert np.mean(np.abs(apart - apart.round())[repeated] * PART < 0.005) > 0.95
    assert np.mean(letters("ABACAB", left + 0.2) == letters("ABACAB", landed + 0.2)) > 0.97


def test_the_beat_goes_on_evenly_through_every_jump():
    heard = render("jukebox", recorded("ABAB"), 240, randomness=0.5)[RATE // 4 :, 0]
    hits = np.abs(sosfilt(butter(4, 8000, "high", fs=RATE, output="sos"), heard))
    loud = np.flatnonzero(hits > 0.025)
    intervals = np.diff(loud[np.diff(loud, prepend=-RATE) > RATE // 10]) / RATE
    assert len(intervals) > 500
    assert np.abs(intervals - BEAT).max() < 0.005


@pytest.mark.parametrize("randomness", [0, 0.25, 1])
def test_it_keeps_visiting_all_that_it_can_return_from(randomness):
    """C comes once, and is reached only through the second A."""
    form = "ABACAB"
    later = places(trace("jukebox", recorded(form), 1500, randomness=randomness), 1500)[6000:]
    assert 0 <= later.min() < later.max() < len(form) * PART
    shares = np.histogram(later, 4 * len(form), (0, len(form) * PART))[0] / len(later)
    assert shares.min() > 0.25 / len(shares)
    assert shares.max() < 3 / len(shares)


def test_it_stays_out_of_an_ending_with_no_way_back_unless_sent_there():
    assert places(trace("jukebox", recorded("ABABC"), 400), 400).max() < 4.15 * PART
    visited = places(trace("jukebox", recorded("ABABC"), 60, start=0.85), 60, 4.25 * PART)
    assert 4.8 * PART < visited.max() < 5 * PART
    assert visited[-1] < 4.15 * PART


def test_randomness_is_the_chance_of_a_jump_and_a_link_rests():
    few, many = (trace("jukebox", recorded("ABAB"), 600, randomness=chance) for chance in (0.05, 0.4))
    assert 0.03 < len(few) * BEAT / 600 < 0.08
    assert 0.2 < len(many) * BEAT / 600 < 0.45
    last_taken = {}
    for time, left, landed in trace("jukebox", recorded("ABAB"), 600, randomness=1):
        link = round(left / BEAT), round(landed / BEAT)
        assert time - last_taken.get(link, -np.inf) > 30
        last_taken[link] = time


@pytest.mark.parametrize("label", [0, 1, 2])
def test_section_sends_it_there_on_the_beat_and_keeps_it_there(label):
    studio = studio_for(recorded("ABACAB"))
    voice = studio.add(KINDS["jukebox"], recorded("ABACAB"), {"start": 0.55}, trace=True)
    studio.render(2)
    voice.update({"section": label})
    studio.render(148)
    voice.update({"section": -1})
    studio.render(250)
    jumps = np.array(studio.jumps)
    heard = letters("ABACAB", places(jumps, 400, 3.3 * PART))
    assert np.mean(heard[20 * 7 : 20 * 150] == "ABC"[label]) > 0.97
    assert set(heard[20 * 150 :]) == set("ABC")
    beats = (jumps[:, 2] - jumps[:, 1]) / (PART / 32)
    assert np.abs(beats - beats.round()).max() * BEAT < 0.005


def test_one_seed_gives_the_same_samples_at_any_block_size():
    def played(blocksize, seed):
        studio = studio_for(recorded("ABAB"), blocksize)
        studio.add(KINDS["jukebox"], recorded("ABAB"), {"seed": seed, "randomness": 0.5})
        return studio.render(20)

    assert np.array_equal(played(97, 1), played(4096, 1))
    assert not np.array_equal(played(4096, 2), played(4096, 1))


def test_on_a_tone_its_jumps_and_seeks_leave_no_click():
    recording = recording_of(tone(110, 12))
    studio = studio_for(recording)
    voice, parts = studio.add(KINDS["jukebox"], recording, {"randomness": 1}), []
    for position in (0.9, 0.1, 1, 0):
        parts.append(studio.render(7))
        voice.seek(position)
    heard = np.concatenate(parts)
    assert click(heard) < -70
    assert swing(heard[2000:], 110) < 0.5


@pytest.mark.parametrize("seconds", [1e-4, 0.01, 3, 20])
@pytest.mark.parametrize("section", [-1, 5])
def test_sound_without_a_beat_plays_on_at_its_level(seconds, section):
    heard = render("jukebox", recording_of(noise(seconds)), 2.5 * seconds + 1, section=section, start=1)
    assert level(heard[len(heard) // 2 :]) == pytest.approx(level(noise(seconds)), abs=3)


def test_silence_stays_silence():
    assert not render("jukebox", recording_of(np.zeros(100_000)), 5).any()


def test_a_loopers_section_is_its_query():
    studio = studio_for(recorded("ABACAB"))
    start, end, _ = studio.add(KINDS["looper"], recorded("ABACAB"), {"section": 2}).notices["loop"]
    assert (6 * start, 6 * end) == pytest.approx((3, 4), abs=0.15)
