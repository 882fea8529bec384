import numpy as np
import pytest
from scipy.sparse.csgraph import laplacian

from graingraph.analysis.clusters import Embedding, cluster_labels
from graingraph.analysis.pipeline import analyze
from tests.analysis.truth import analysed_melody, scipy_distances, spectra
from tests.support.signals import RATE, noise, tone


def in_parts(form, seconds):
    """An analysis of sounds in an order such as "ABA", each frame's letter, and which lie clear of joins."""
    sounds = {"A": tone(220, seconds), "B": noise(seconds), "C": tone(1500, seconds), "D": tone(587, seconds)}
    analysis = analyze(np.concatenate([sounds[letter] for letter in form]), RATE)
    part, within = np.divmod(np.arange(analysis.frames.count) * 512, seconds * RATE)
    clear = (within > 1024) & (within < seconds * RATE - 1024)
    return analysis, np.array(list(form))[part[clear].astype(int)], clear


@pytest.mark.parametrize(("form", "seconds"), [("ABCA", 1), ("ABACDB", 1.5), ("ABCBA", 6)])
def test_clusters_are_the_parts_of_a_signal(form, seconds):
    analysis, letters, clear = in_parts(form, seconds)
    labels = cluster_labels(analysis.embedding, len(set(form)))
    pairings = set(zip(letters, labels[clear], strict=True))
    assert len(pairings) == len(set(labels[clear])) == len(set(form))


@pytest.mark.parametrize("form", ["AB", "ABCA", "ABCD"])
def test_the_automatic_count_is_twice_the_parts_and_no_cluster_mixes_them(form):
    analysis, letters, clear = in_parts(form, 1)
    assert analysis.embedding.automatic == 2 * len(set(form))
    labels = analysis.labels[clear]
    assert all(len(set(letters[labels == label])) == 1 for label in set(labels))


def test_the_embedding_holds_the_first_eigenvectors_of_scipys_laplacian():
    analysis = analyze(noise(2) * np.linspace(0, 1, 2 * RATE) + tone(300, 2) / 2 + noise(2, 1) / 4, RATE)
    apart = scipy_distances(*[spectra(analysis.frames)] * 2)
    weights = np.where(apart <= 0.25, 1 - apart, 0)
    # SciPy's own normalisation would leave out each frame's similarity to itself.
    matrix = laplacian(weights) / np.sqrt(np.outer(weights.sum(axis=1), weights.sum(axis=1)))
    values, vectors = np.linalg.eigvalsh(matrix)[:51], analysis.embedding.vectors
    np.testing.assert_allclose(matrix @ vectors, vectors * values, atol=1e-3)
    np.testing.assert_allclose(vectors.T @ vectors, np.eye(51), atol=1e-3)
    assert analysis.embedding.automatic == 2 * (1 + np.diff(values).argmax())


def test_there_are_at_most_50_clusters():
    pitches = np.geomspace(700, 15000, 40)
    analysis = analyze(np.concatenate([tone(hertz, 0.5, partials=1) for hertz in pitches]), RATE)
    assert analysis.embedding.automatic == 50
    assert 40 <= len(set(cluster_labels(analysis.embedding, 1000))) <= 50


@pytest.mark.parametrize("count", [0, 1, 7, 50])
def test_clusters_have_ten_frames_and_are_numbered_as_they_appear(count):
    labels = cluster_labels(analysed_melody(5).embedding, count)
    names, first_seen, sizes = np.unique(labels, return_index=True, return_counts=True)
    assert names.tolist() == list(range(len(names)))
    assert (np.diff(first_seen) > 0).all()
    assert sizes.min() >= 10
    assert len(names) <= (count or 50)


@pytest.mark.parametrize(("size", "label"), [(9, 1), (10, 2)])
def test_a_cluster_under_ten_frames_joins_the_nearest(size, label):
    vectors = np.array([[1, 0, 0], [0, 1, 0], [0, 0.6, 0.8]], np.float32)
    embedding = Embedding(vectors, np.repeat([0, 1, 2], [30, 20, size]), automatic=3)
    assert cluster_labels(embedding).tolist() == [0] * 30 + [1] * 20 + [label] * size
