"""From distances to clusters, on points that can be checked by hand and on groups that are known."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist, squareform
from scipy.stats import spearmanr

from graingraph.analysis.corpus import clusters
from graingraph.analysis.corpus.features import ROWS, Descriptors
from graingraph.analysis.corpus.layout import lay_out
from graingraph.analysis.corpus.pipeline import cluster_sounds
from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.analysis.corpus.threshold import MOST_BINS, histogram
from tests.support.descriptors import random_descriptors

LINE = np.array([[0.0], [1], [2], [2.9], [3.6], [9]])


def sets(members):
    return sorted(np.flatnonzero(row).tolist() for row in members)


def clustered(descriptors, **keys):
    return cluster_sounds(descriptors, CorpusSettings.parse(keys.items()))


def test_clusters_overlap_and_those_inside_another_are_merged():
    assert sets(clusters.all_clusters(cdist(LINE, LINE), 1)) == [[0, 1, 2], [1, 2, 3], [2, 3, 4], [5]]


def test_merging_agrees_with_plain_sets_on_many_sounds():
    distances = squareform(pdist(np.random.default_rng(0).random((400, 2)).round(1)))
    around = {frozenset(np.flatnonzero(row <= 0.25).tolist()) for row in distances}
    expected = sorted(sorted(some) for some in around if not any(some < other for other in around))
    assert sets(clusters.all_clusters(distances, 0.25)) == expected
    assert all(some in expected for some in sets(clusters.fewest_clusters(distances, 0.25)))


def test_the_fewest_clusters_still_hold_every_sound():
    members = clusters.fewest_clusters(cdist(LINE, LINE), 1)
    assert sets(members) == [[0, 1, 2], [2, 3, 4], [5]]


def test_a_neat_sound_stays_with_the_nearest_barycentre_among_its_clusters():
    members = np.array([[1, 1, 1, 0, 0, 0], [0, 0, 1, 1, 1, 0], [0, 0, 0, 0, 0, 1]], bool)
    assert clusters.barycentres(members, LINE)[:, 0] == pytest.approx([1, 8.5 / 3, 9])
    assert sets(clusters.neat_clusters(members, LINE)) == [[0, 1], [2, 3, 4], [5]]


def test_the_distance_between_clusters_is_mahalanobis_times_jaccard():
    sounds = random_descriptors(40)
    keys = {"features": "tristimulus", "measures": "mahalanobis", "shrinkage": 0, "cover": "all"}
    found = clustered(sounds, **keys)
    members = np.array([np.isin(range(40), cluster) for cluster in found.clusters])
    means = sounds.statistics[:, 1, ROWS["tristimulus"], 0]
    centres = [means[row].mean(axis=0) for row in members]
    apart = pdist(centres, "mahalanobis", VI=np.linalg.inv(np.cov(means.T))) / np.sqrt(3) / 4
    jaccard = pdist(members, "jaccard")
    assert jaccard.min() < jaccard.max() == 1
    assert found.cluster_distances == pytest.approx(squareform(apart * jaccard), abs=1e-5)


def test_the_histogram_has_numpys_freedman_diaconis_bins():
    distances = np.random.default_rng(0).beta(2, 5, 3000).astype(np.float32)
    counts, edges = np.histogram(distances.astype(np.float64), "fd")
    assert histogram(distances)[0] == pytest.approx(edges)
    assert histogram(distances)[1].tolist() == counts.tolist()


@pytest.mark.parametrize("distances", [[], [0], [0.3] * 5, [0] * 9 + [1], [*np.arange(9) * 1e-9, 1]], ids=str)
def test_the_histogram_of_few_or_equal_distances_holds_them_all(distances):
    edges, counts = histogram(np.array(distances, np.float32))
    assert counts.sum() == len(distances)
    assert len(edges) - 1 == len(counts) <= MOST_BINS
    assert (np.diff(edges) > 0).all()


@pytest.mark.parametrize("mode", ["fuzzy", "neat"])
@pytest.mark.parametrize(("count", "groups"), [(6, 2), (12, 3), (24, 8), (60, 2), (60, 5), (120, 20)])
def test_the_automatic_threshold_finds_clear_groups(count, groups, mode):
    found = clustered(random_descriptors(count, groups), mode=mode)
    assert sorted(map(sorted, found.clusters)) == [list(range(g, count, groups)) for g in range(groups)]


def test_a_threshold_sets_the_radius():
    sounds = random_descriptors(20)
    assert len(clustered(sounds, threshold=1e-6).clusters) == 20
    assert len(clustered(sounds, threshold=1).clusters) == 1


def test_the_automatic_threshold_gives_the_same_clusters_when_it_is_typed_in():
    found = clustered(random_descriptors(50))
    assert clustered(random_descriptors(50), threshold=f"{found.threshold:.4g}").clusters == found.clusters


def test_the_result_answers_for_pairs_of_sounds_and_of_clusters():
    found = clustered(random_descriptors(40))
    square = squareform(found.distances)
    assert np.array_equal(found.between(range(40), [3, 39, 0]), square[:, [3, 39, 0]])
    assert found.nearest.tolist() == (square + 9 * np.eye(40)).argmin(axis=1).tolist()
    for cluster, some in enumerate(found.clusters):
        sums = square[np.ix_(some, some)].sum(axis=1)
        assert sums[0] == pytest.approx(sums.min())
        for other, others in enumerate(found.clusters):
            a, b = found.closest_pair(cluster, other)
            assert (a in some, b in others) == (True, True)
            assert found.distance(a, b) == square[np.ix_(some, others)].min()


def test_copies_are_each_others_nearest_and_change_nothing_else():
    sounds, order = random_descriptors(20), [*range(20), *[7] * 30]
    plain = clustered(sounds)
    found = clustered(Descriptors(sounds.series[order], sounds.energy[order], sounds.statistics[order]))
    assert (found.nearest[7], found.nearest[20], found.distance(7, 20)) == (20, 7, 0)
    assert found.threshold == plain.threshold
    assert {frozenset(order[s] for s in some) for some in found.clusters} == set(
        map(frozenset, plain.clusters)
    )


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize(
    "keys", [{}, {"measures": "mahalanobis,cosine,spearman", "shrinkage": 0, "cycle": 1}]
)
def test_very_few_sounds_get_clusters_routes_and_places(count, keys):
    found = clustered(random_descriptors(count), **keys)
    assert {sound for some in found.clusters for sound in some} == set(range(count))
    assert sorted(found.path) == list(range(len(found.clusters)))
    assert len(found.tree) == len(found.clusters) - 1
    assert (np.abs(np.vstack([found.sound_points, found.cluster_points]) - 0.5) <= 0.5).all()


def test_the_layout_keeps_the_order_of_distances_in_a_plane():
    distances = pdist(np.random.default_rng(0).random((320, 2)))
    assert spearmanr(pdist(lay_out(squareform(distances))), distances).statistic > 0.9
