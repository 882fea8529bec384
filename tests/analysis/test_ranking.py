"""The ranking of loops."""

from itertools import combinations

import numpy as np
import pytest

from graingraph.analysis.ranking.pipeline import rank_loops
from graingraph.analysis.ranking.settings import LoopSettings
from graingraph.errors import BadArgument
from tests.support.recordings import recording
from tests.support.signals import file_recording, noise, recording_of, tone

RATE = 8000


def ranked(sound, rate=RATE, load=None, **settings):
    """Rows of start and end in seconds, and distance."""
    made = recording_of(sound, rate, **(load or {})) if isinstance(sound, np.ndarray) else sound
    loops = rank_loops(made.sound.samples, made.analysis, LoopSettings(**settings))
    return np.array(loops) / (made.samplerate, made.samplerate, 1)


def melody(semitones, seconds, rate=RATE, decay=6):
    times = np.arange(round(seconds * rate / len(semitones))) / rate
    shape = np.exp(-decay * times) * np.minimum(1, 50 * times[::-1])
    return np.concatenate([tone(110 * 2 ** (n / 12), len(times) / rate, 3, rate) * shape for n in semitones])


def assert_whole_periods(loop, period):
    length = loop[1] - loop[0]
    assert length == pytest.approx(max(round(length / period), 1) * period, abs=0.001)


@pytest.fixture(scope="module")
def song():
    """Twelve seconds of random notes."""
    return recording_of(melody(np.random.default_rng(0).integers(0, 30, 48), 12), RATE)


@pytest.mark.parametrize(
    ("notes", "seconds", "times", "rate", "decay"),
    [
        ([0, 7, 3], 0.2113, 9.5, 96000, 6),
        ([0, 7, 3, 12, 5], 1.3371, 2, 44100, 6),
        ([0, 7, 3, 12, 5, 8, 2], 2.9173, 2.4, 22050, 6),
        ([0, 5], 6.1007, 2.3, 8000, 0),  # Each note is steady for longer than a seam's surroundings.
        ([0, 7, 3, 12] * 3 + [0, 7, 3, 10], 5.3219, 2.6, 8000, 6),  # Three bars of four are the same.
    ],
)
def test_the_best_loop_of_exactly_repeating_music_is_whole_periods(notes, seconds, times, rate, decay):
    period = melody(notes, seconds, rate, decay)
    best = ranked(np.resize(period, round(times * len(period))), rate)[0]
    assert_whole_periods(best, len(period) / rate)
    assert best[2] < 0.001


@pytest.mark.parametrize("load", [{"window": 128, "hop": 32}, {"window": 4096, "hop": 2048}])
def test_the_period_is_found_with_any_hop(load):
    period = melody([0, 7, 3, 12, 5], 1.3371)
    assert_whole_periods(ranked(np.tile(period, 4), load=load)[0], len(period) / RATE)


def test_a_loop_keeps_out_of_the_silence_the_intro_and_the_ending():
    period, hush = melody([0, 7, 3, 12, 5], 2.5), np.zeros(2 * RATE)
    best = ranked(np.concatenate([hush, noise(1, rate=RATE), np.tile(period, 3), hush]))[0]
    assert_whole_periods(best, 2.5)
    assert 3 <= best[0] < best[1] <= 10.5


def test_a_passage_that_recurs_beats_a_moment_that_recurs_exactly():
    tune = melody(np.random.default_rng(1).integers(0, 30, 48), 12)
    tune[7 * RATE : 9 * RATE] = tune[RATE : 3 * RATE] + noise(2, rate=RATE) / 50
    tune[round(10.5 * RATE) : round(10.75 * RATE)] = tune[4 * RATE : round(4.25 * RATE)]
    start, end, _ = ranked(tune)[0]
    assert 1.4 < start < 2.6
    assert end - start == pytest.approx(6, abs=0.001)


def test_whole_bars_win_where_every_beat_is_much_alike():
    hits = noise(10).reshape(20, -1) * np.exp(-np.arange(22050) / 2200)
    for loop in ranked(hits.ravel(), 44100, min_duration=0.9, count=3):
        bars = (loop[1] - loop[0]) / 2
        assert bars == pytest.approx(max(round(bars), 1), abs=0.01)


@pytest.mark.parametrize("name", ["rock", "hendrix"])
def test_a_drummers_best_loops_are_whole_bars_by_the_annotated_beats(name):
    beats = np.loadtxt(recording(f"drums/{name}.beats"))
    bar = 4 * np.polyfit(np.arange(len(beats)), beats, 1)[0]
    for start, end, _ in ranked(file_recording(f"drums/{name}.flac"), count=5):
        assert end - start == pytest.approx(round((end - start) / bar) * bar, abs=0.03)


def test_loops_are_distinct_and_in_order(song):
    loops = ranked(song, count=20)
    assert len(loops) == 20
    assert list(loops[:, 2]) == sorted(loops[:, 2])
    np.testing.assert_array_equal(ranked(song, count=3), loops[:3])
    for (a, b, _), (c, d, _) in combinations(loops, 2):
        assert min(b, d) - max(a, c) <= 0.7001 * (max(b, d) - min(a, c))


@pytest.mark.parametrize(("least", "most"), [(0, 0.3), (3, 3), (1.1, 1.4), (11.9, 100), (12, 12)])
def test_lengths_keep_to_their_limits(song, least, most):
    starts, ends, _ = ranked(song, min_duration=least, max_duration=most).T
    assert least - 1e-9 <= (ends - starts).min() <= (ends - starts).max() <= most + 1e-9
    assert 0 <= starts.min() < ends.max() <= 12


@pytest.mark.parametrize(("position", "seconds"), [(0, 0), (0.6, 7.2), (1, 10)])
def test_loops_begin_as_near_to_the_hint_as_their_length_allows(song, position, seconds):
    assert ranked(song, position=position)[:, 0] == pytest.approx(seconds, abs=0.7)


@pytest.mark.parametrize(
    "sound",
    [
        noise(1, rate=RATE),
        noise(0.05, rate=RATE),
        np.full(RATE, 0.5),
        np.r_[np.zeros(RATE), 1.0],
        np.r_[1.0, np.zeros(RATE)],
        np.column_stack([tone(220, 1, rate=RATE), -tone(220, 1, rate=RATE)]),
    ],
    ids=["noise", "50 ms", "offset", "last sample", "first sample", "opposed channels"],
)
def test_any_sound_has_a_loop_within_it(sound):
    starts, ends, distances = ranked(sound).T
    assert ((starts >= 0) & (starts < ends) & (ends <= len(sound) / RATE)).all()
    assert ((distances >= 0) & (distances <= 1)).all()


def test_a_tones_best_loop_is_whole_cycles():
    start, end, _ = ranked(tone(61.7, 2, rate=RATE))[0]
    assert (end - start) * 61.7 == pytest.approx(round((end - start) * 61.7), abs=0.01)


@pytest.mark.parametrize(
    ("sound", "settings", "words"),
    [
        (np.zeros(RATE), {}, "is silent"),
        (noise(0.01, rate=RATE), {}, "lasts 0.01 s"),
        (noise(1, rate=RATE), {"min_duration": 1.1}, "lower it"),
    ],
)
def test_what_has_no_loop_says_why(sound, settings, words):
    with pytest.raises(BadArgument, match=words):
        ranked(sound, **settings)
