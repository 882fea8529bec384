import functools
import itertools

import numpy as np
import pytest

from graingraph.analysis.distance import distance_matrix
from graingraph.analysis.loops import nearest_loop
from graingraph.analysis.pipeline import analyze
from tests.analysis.truth import analysed_melody, melody, scipy_distances, spectra
from tests.support.signals import RATE, drums, noise, tone

HOP = 512
QUERIES = [(0, 1), (0, 0), (1, 1), (0.5, 0.5), *np.sort(np.random.default_rng(0).random((25, 2))).tolist()]


@functools.cache
def melody_distances(seconds):
    """SciPy's where that is quick enough; test_frames holds the other to it."""
    frames = analysed_melody(seconds).frames
    if seconds < 10:
        return scipy_distances(spectra(frames), spectra(frames))
    return distance_matrix(frames, np.arange(frames.count))


def all_links(analysis, matrix, threshold=0.25, level_tolerance=9, min_duration=0.1):
    """Every allowed (start, end), in frames."""
    starts, ends = np.nonzero(matrix <= threshold)
    level, playable = analysis.frames.level, analysis.playable
    allowed = playable[starts] & playable[ends] & (np.abs(level[starts] - level[ends]) <= level_tolerance)
    return np.c_[starts, ends][allowed & (ends - starts >= min_duration * RATE / HOP)]


def gap(analysis, query, points):
    """In frames, from a query to the nearest of `points`."""
    offsets = np.reshape(points, (-1, 2)) - np.multiply(query, analysis.frames.sample_count / HOP)
    return np.sqrt(np.einsum("ij,ij->i", offsets, offsets).min())


def ends_of(loop):
    return loop.start / HOP, loop.end / HOP


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"threshold": 0.08},
        {"threshold": 0.6, "level_tolerance": 1},
        {"threshold": 1, "level_tolerance": 120},
        {"min_duration": 2.5},
    ],
    ids=str,
)
def test_the_loop_is_the_one_that_a_brute_force_search_finds(limits):
    analysis, matrix = analysed_melody(5), melody_distances(5)
    links = all_links(analysis, matrix, **limits)
    for query in QUERIES:
        loop = nearest_loop(analysis, *query, **limits)
        assert (links == ends_of(loop)).all(axis=1).any()
        assert gap(analysis, query, ends_of(loop)) == pytest.approx(gap(analysis, query, links))
        assert loop.distance == pytest.approx(matrix[loop.start // HOP, loop.end // HOP], abs=1e-4)
        assert loop == nearest_loop(analysis, *reversed(query), **limits)


@pytest.mark.parametrize(
    "limits", [{"threshold": 0.07}, {"threshold": 0.12}, {}, {"min_duration": 20}], ids=str
)
def test_a_long_recording_has_the_nearest_link_within_three_seconds_and_a_near_one_beyond(limits):
    analysis = analysed_melody(30)
    links = all_links(analysis, melody_distances(30), **limits)
    for query in QUERIES:
        loop = nearest_loop(analysis, *query, **limits)
        assert (links == ends_of(loop)).all(axis=1).any()
        found, nearest = gap(analysis, query, ends_of(loop)), gap(analysis, query, links)
        assert found == pytest.approx(nearest, rel=1e-9 if nearest < 250 else 0.5)


def test_a_long_recording_loops_on_a_link_that_the_graph_did_not_keep():
    # Each noise has hundreds of nearer frames in itself than in the other, a little duller one.
    duller = np.convolve(noise(6, 2), [0.5, 0.5, 0.25], "same")
    analysis = analyze(np.concatenate([noise(6, 1), tone(220, 24), duller]), RATE)
    inside = nearest_loop(analysis, 3 / 36, 33 / 36)
    start, end = inside.start // HOP, inside.end // HOP
    assert end not in analysis.graph.targets[start]
    assert start not in analysis.graph.targets[end]
    assert inside.linked
    assert (inside.start / RATE, inside.end / RATE) == pytest.approx((3, 33), abs=0.02)
    outside = nearest_loop(analysis, 1 / 36, 26 / 36)
    assert (outside.start / RATE, outside.end / RATE) == pytest.approx((1, 30), abs=0.1)


@pytest.mark.parametrize("threshold", [0, 0.15, 0.4])
def test_the_quantised_loop_is_the_nearest_link_of_whole_beats_or_run_of_beats_from_an_onset(threshold):
    samples = drums(0.25, 16)[0] + noise(4) / 100
    analysis = analyze(samples, RATE)
    beat = analysis.beat.period / HOP
    links = all_links(analysis, scipy_distances(*[spectra(analysis.frames)] * 2), threshold)
    beats = np.maximum(np.round(np.diff(links)[:, 0] / beat), 1)
    whole = np.abs(np.diff(links)[:, 0] - beats * beat) <= 0.5
    runs = [
        (onset, onset + count * beat)
        for onset, count in itertools.product(analysis.onsets.samples / HOP, range(1, 17))
        if onset + count * beat <= len(samples) / HOP + 1
    ]
    for query in QUERIES:
        loop = nearest_loop(analysis, *query, threshold=threshold, quantize=True)
        nearest = gap(analysis, query, [*links[whole], *runs])
        # A link's end moves by up to half a frame, to make the beats exact.
        assert gap(analysis, query, ends_of(loop)) == pytest.approx(nearest, abs=0.51)
        assert loop.start in analysis.onsets.samples if loop.on_onset else loop.distance <= threshold + 0.05


@pytest.mark.parametrize(("beat", "beats"), [(0.4317, 16), (0.2903, 12), (0.61, 48)])
def test_a_quantised_loop_is_within_a_millisecond_of_whole_beats(beat, beats):
    samples, beat = drums(beat, beats)
    analysis = analyze(samples, RATE)
    for query in QUERIES:
        loop = nearest_loop(analysis, *query, quantize=True)
        seconds = (loop.end - loop.start) / RATE
        assert seconds == pytest.approx(max(1, round(seconds / beat)) * beat, abs=0.001)


def test_a_file_cut_to_whole_bars_loops_whole():
    samples, _ = drums(0.4317, 8)
    loop = nearest_loop(analyze(samples, RATE), 0, 1, quantize=True)
    assert loop.end - loop.start == pytest.approx(len(samples), abs=0.001 * RATE)


@pytest.mark.parametrize("seconds", [5, 30])
def test_without_a_link_the_loop_is_the_query(seconds):
    loop = nearest_loop(analysed_melody(seconds), 0.2, 0.6, threshold=0)
    assert not loop.linked
    assert (loop.start, loop.end) == (round(0.2 * seconds * RATE), round(0.6 * seconds * RATE))


@pytest.mark.parametrize("quantize", [False, True])
@pytest.mark.parametrize("seconds", [0.01, 30])
def test_a_minimum_longer_than_the_recording_loops_all_that_it_can(seconds, quantize):
    analysis = analysed_melody(seconds)
    loop = nearest_loop(analysis, 0.9, 1, min_duration=60, quantize=quantize)
    assert 0 <= loop.start < loop.end <= len(melody(seconds))
    assert loop.end - loop.start >= seconds * RATE - quantize * analysis.beat.period
