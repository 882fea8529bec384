"""The paper's equations, one at a time."""

from itertools import groupby

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.sparse.csgraph import laplacian
from scipy.spatial.distance import cdist

from graingraph.analysis.structure import graph, recurrence
from graingraph.analysis.structure.features import extract
from graingraph.analysis.structure.graph import Graph
from graingraph.analysis.structure.recurrence import Pairs
from graingraph.analysis.structure.selection import by_entropy, by_fit

COUNT = 60


def dense(pairs):
    matrix = np.zeros((COUNT, COUNT), bool)
    matrix[pairs.first, pairs.second] = True
    return matrix | matrix.T


def random_graphs():
    random = np.random.default_rng(0)
    pairs = Pairs(*np.nonzero(np.triu(random.random((COUNT, COUNT)) < 0.1, 4)))
    sequence = Graph(graph.successive(COUNT), random.random(COUNT - 1), COUNT)
    return Graph(pairs, random.random(len(pairs.first)), COUNT), sequence


@pytest.mark.parametrize(("rate", "semitone"), [(8000, 0), (22050, 21), (48000, 45), (96000, 71)])
def test_a_tone_falls_in_its_constant_q_band_at_its_power(rate, semitone):
    tone = np.sin(2 * np.pi * 32.703 * 2 ** (semitone / 12) * np.arange(3 * rate) / rate)
    pitches = extract(tone[:, None].astype(np.float32), np.ones(1, np.float32), rate).pitches
    middle = pitches[len(pitches) // 2]
    assert middle.argmax() == semitone
    assert middle.max() == pytest.approx(0.25, rel=0.01)


def test_recurrence_is_mutual_nearness_beyond_three_beats():
    points = np.random.default_rng(0).normal(size=(COUNT, 5)).astype(np.float32)
    apart = cdist(points, points, "sqeuclidean")
    apart[np.abs(np.subtract.outer(range(COUNT), range(COUNT))) <= 3] = np.inf
    kth = np.sort(apart)[:, 12]
    near = apart <= kth[:, None]
    neighbours, bandwidth = recurrence.nearest(points, recurrence.neighbour_count(COUNT))
    assert np.array_equal(dense(recurrence.mutual(neighbours)), near & near.T)
    assert bandwidth == pytest.approx(kth.mean(), rel=1e-4)


def test_the_filter_takes_the_majority_of_17_along_each_diagonal():
    upper = np.triu(np.random.default_rng(0).random((COUNT, COUNT)) < 0.5, 4)
    padded = np.pad(upper | upper.T, 8)
    votes = sum(padded[t : t + COUNT, t : t + COUNT].astype(int) for t in range(17))
    assert np.array_equal(dense(recurrence.majority(Pairs(*np.nonzero(upper)), COUNT)), votes >= 9)


def test_the_balance_minimises_equation_6():
    graphs = random_graphs()
    repeats, local = (each.matrix(np.arange(COUNT)).sum(axis=1) for each in graphs)
    best = minimize_scalar(lambda mu: ((mu * repeats - (1 - mu) * local) ** 2).sum(), bounds=(0, 1)).x
    assert graph.balance(*graphs) == pytest.approx(best, abs=1e-4)


def test_the_eigenvectors_are_those_of_scipys_laplacian():
    whole, each = graph.augmented(*random_graphs()), np.arange(COUNT)
    expected = np.linalg.eigh(laplacian(whole.matrix(each), normed=True))[1][:, :10]
    assert np.abs(expected.T @ graph.eigenvectors(whole, each, 10)) == pytest.approx(np.eye(10), abs=1e-4)


def test_a_long_song_is_merged_into_nodes_at_its_weakest_steps():
    sequence = Graph(graph.successive(8), np.array([1, 1, 1, 1, 0.1, 0.5, 1]), 8)
    assert graph.node_groups(sequence, most=2).tolist() == [0, 0, 0, 0, 0, 1, 1, 1]


def levels_of(*forms):
    """Levels over 120 beats of a second each, and their sections' lengths."""
    levels = np.array([np.repeat(form, 120 // len(form)) for form in forms])
    return levels, [np.array([len(list(run)) for _, run in groupby(labels)]) for labels in levels]


def test_the_papers_selector_takes_the_most_even_level_with_sections_of_10_seconds():
    assert by_entropy(*levels_of([0], [0, 1], [0, 1, 2], [0, 0, 0, 0, 0, 1, 2, 3], [0, 1, 2, 3, 4] * 3)) == 3


def test_the_selector_takes_the_level_that_made_the_sound():
    levels, lengths = levels_of([0], [0, 1, 0, 0, 0, 1], [0, 1, 0, 2, 0, 1], [0, 1, 3, 2, 0, 1])
    noise = np.random.default_rng(0).normal(0, 0.3, (120, 4))
    assert by_fit(levels, lengths, np.eye(4)[levels[2]] + noise) == 3
    assert by_fit(levels, lengths, noise) == 1
