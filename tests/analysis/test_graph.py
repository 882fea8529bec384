import numpy as np
import pytest

from graingraph.analysis.neighbours import distant_neighbours
from graingraph.analysis.pipeline import analyze
from graingraph.files.decode import decode
from tests.analysis.truth import analysed_melody, melody, scipy_distances, spectra
from tests.support.recordings import recording
from tests.support.signals import RATE

SECOND = round(RATE / 512)


def true_rows(frames, count=60):
    """Some frames, the first and last among them, and SciPy's distances from each to every other."""
    rows = np.linspace(0, frames.count - 1, count).astype(int)
    truth = scipy_distances(spectra(frames)[rows], spectra(frames))
    truth[np.arange(count), rows] = np.inf
    return rows, truth


def assert_well_formed(graph):
    """Each row is sorted, and names other frames, each once."""
    count = len(graph.targets)
    assert (np.diff(graph.distances, axis=1) >= 0).all()
    assert 0 <= graph.targets.min() <= graph.targets.max() < count
    assert (np.diff(np.sort(np.c_[np.arange(count), graph.targets], axis=1), axis=1) > 0).all()


@pytest.mark.parametrize("seconds", [1, 20])
def test_a_recording_of_up_to_20_seconds_keeps_every_link(seconds):
    analysis = analysed_melody(seconds)
    graph, count = analysis.graph, 1 + seconds * RATE // 512
    assert graph.targets.shape == (count, count - 1)
    assert_well_formed(graph)
    rows, truth = true_rows(analysis.frames)
    np.testing.assert_allclose(
        graph.distances[rows], np.take_along_axis(truth, graph.targets[rows], axis=1), atol=1e-4
    )


@pytest.mark.parametrize("source", ["melody", "songs/hungarian_dance_5.ogg"])
def test_a_longer_recording_keeps_each_frames_128_nearest_links(source):
    if source == "melody":
        analysis = analysed_melody(60)
    else:
        analysis = analyze(decode(recording(source), duration=30).samples, RATE)
    graph = analysis.graph
    assert_well_formed(graph)
    rows, truth = true_rows(analysis.frames)
    kept = np.take_along_axis(truth, graph.targets[rows], axis=1)
    np.testing.assert_allclose(graph.distances[rows], kept, atol=1e-4)
    np.testing.assert_allclose(kept[:, :128], np.sort(truth, axis=1)[:, :128], atol=1e-4)


def test_links_per_frame_do_not_grow_with_the_recording():
    assert analysed_melody(60).graph.targets.shape[1] == analysed_melody(30).graph.targets.shape[1] < 256


def test_neighbours_in_time_do_not_crowd_out_distant_links():
    # In a slow sweep the nearest frames in sound are the nearest in time.
    times = np.arange(21 * RATE) / RATE
    analysis = analyze(0.3 * np.sin(2 * np.pi * (500 * times + 10 * times**2)), RATE)
    rows, truth = true_rows(analysis.frames)
    for row, true in zip(rows, truth, strict=True):
        targets = analysis.graph.targets[row]
        distant = targets[np.abs(targets - row) > SECOND]
        true[max(row - SECOND, 0) : row + SECOND + 1] = np.inf
        np.testing.assert_allclose(true[distant[:32]], np.sort(true)[:32], atol=1e-4)


def test_a_long_recording_of_identical_frames_has_proper_links():
    graph = analyze(np.concatenate([np.zeros(25 * RATE), melody(1)]), RATE).graph
    assert_well_formed(graph)
    assert not graph.distances[: 24 * SECOND].any()


@pytest.mark.parametrize(("share", "least_recall"), [(1, 0.9999), (0.4, 0.95)])
def test_searching_a_share_of_the_frames_finds_the_most_alike(share, least_recall):
    roots = analysed_melody(60).frames.roots
    found = np.full((len(roots), 64), -1)
    for batch, neighbours in distant_neighbours(roots, count=64, gap=10, searched=int(share * len(roots))):
        found[batch] = neighbours
    rows = np.arange(0, len(roots), 37)
    overlaps = roots[rows].astype(np.float64) @ roots.T
    overlaps[np.abs(np.arange(len(roots)) - rows[:, None]) <= 10] = 0
    least = np.sort(overlaps, axis=1)[:, [-64]]
    assert found.min() >= 0
    assert np.mean(np.take_along_axis(overlaps, found[rows], axis=1) >= least - 1e-6) >= least_recall
