"""The distances between sounds, against SciPy."""

from dataclasses import asdict

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from scipy.stats import spearmanr

from graingraph.analysis.corpus import measures
from graingraph.analysis.corpus.features import FAMILIES, ROWS
from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.errors import BadArgument
from tests.support.descriptors import random_descriptors


def series(*shape):
    return np.random.default_rng(0).normal(size=shape).astype(np.float32)


def distances(descriptors, **keys):
    return measures.sound_distances(descriptors, CorpusSettings.parse(keys.items()))


@pytest.mark.parametrize("shrinkage", [0, 0.3])
def test_mahalanobis_agrees_with_scipy_at_each_point_in_time(shrinkage):
    sounds = series(3, 3) @ series(12, 3, 5) + 7
    covariance = np.cov(np.hstack(list(sounds)))
    inverse = np.linalg.inv((1 - shrinkage) * covariance + shrinkage * np.diag(np.diag(covariance)))
    squares = [pdist(sounds[:, :, point], "mahalanobis", VI=inverse) ** 2 for point in range(5)]
    expected = squareform(np.sqrt(np.mean(squares, axis=0) / 3) / 4)
    assert measures.mahalanobis(sounds, shrinkage) == pytest.approx(expected, abs=1e-5)


def test_a_singular_covariance_counts_only_the_directions_that_vary():
    values = np.array([0.0, 1, 3])
    sounds = np.column_stack([values, 2 * values, np.full(3, 5)])[:, :, None]
    expected = np.abs(values[:, None] - values) / values.std(ddof=1) / np.sqrt(3) / 4
    assert measures.mahalanobis(sounds, 0) == pytest.approx(expected, abs=1e-6)


def test_an_outlier_is_at_the_ceiling():
    sounds = np.r_[np.zeros(99), 1].reshape(100, 1, 1)
    assert measures.mahalanobis(sounds, 0)[0, 99] == 1


def test_cosine_agrees_with_scipy_for_each_coefficient():
    sounds = series(8, 2, 20)
    each = [1 - np.abs(1 - squareform(pdist(sounds[:, row], "cosine"))) for row in range(2)]
    assert measures.cosine(sounds) == pytest.approx(np.mean(each, axis=0), abs=1e-6)


def test_spearman_agrees_with_scipy_also_with_ties():
    sounds = series(8, 1, 20).round()
    expected = 1 - np.abs(spearmanr(sounds[:, 0], axis=1).statistic)
    assert measures.spearman(sounds) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("measure", "second"), [(measures.cosine, 0), (measures.spearman, 2)])
def test_a_series_without_a_direction_is_like_another_and_unlike_the_rest(measure, second):
    sounds = np.array([[0, 0, 0], [second] * 3, [1, 2, 4]], np.float32)[:, None]
    assert squareform(measure(sounds), checks=False) == pytest.approx([0, 1, 1])


def test_measures_and_weighted_features_merge_as_a_distance_from_the_origin():
    sounds = random_descriptors(10)
    squares = [
        (weight * distances(sounds, features=feature, measures=measure)) ** 2
        for feature, weight in (("mfcc", 1), ("chroma", 0.5))
        for measure in ("mahalanobis", "cosine", "spearman")
    ]
    merged = distances(
        sounds, features="mfcc,chroma", weights="1,0.5", measures="mahalanobis,cosine,spearman"
    )
    assert merged == pytest.approx(np.sqrt(sum(squares) / (3 * 1.25)), abs=1e-6)


@pytest.mark.parametrize(
    ("feature", "weighting", "weighted"),
    [("noisiness", 1, True), ("noisiness", 0, False), ("centroid", 1, False)],
)
def test_energy_weights_all_but_frequencies(feature, weighting, weighted):
    sounds = random_descriptors(6)
    rows = sounds.series[:, ROWS[feature].start] * (sounds.energy if weighted else 1)
    found = distances(sounds, features=feature, measures="cosine", energy_weighting=weighting)
    assert found == pytest.approx(1 - np.abs(1 - squareform(pdist(rows, "cosine"))), abs=1e-6)


def test_local_scaling_makes_a_tight_group_and_a_loose_one_alike():
    shape = np.random.default_rng(0).random((8, 2))
    scaled = measures.scale_locally(squareform(pdist(np.r_[shape, 20 + 2 * shape])))
    assert scaled[:8, :8] == pytest.approx(scaled[8:, 8:], rel=1e-4)
    assert scaled.max() == 1


def test_weights_go_by_name_by_family_or_by_place():
    def weights(**keys):
        return CorpusSettings.parse(keys.items()).weighted_features()

    assert weights(features="mfcc, Chroma", weights="chroma:0.5") == {"mfcc": 1, "chroma": 0.5}
    assert weights(features="mfcc,temporal", weights="0,2") == dict.fromkeys(FAMILIES["temporal"], 2)
    assert weights(features="temporal", weights="temporal=3,autocorrelation=0") == {"zero_crossings": 3}
    assert weights(features="mfcc", weights=0.5) == {"mfcc": 0.5}


def test_a_change_keeps_the_other_settings_and_the_weights_of_features_that_stay():
    first = CorpusSettings.parse({"features": "mfcc,chroma", "weights": "0.2,0.4", "mode": "neat"}.items())
    second = first.changed([("features", "chroma,peaks")])
    assert (second.weighted_features(), second.mode) == ({"chroma": 0.4, "peaks": 1}, "neat")
    assert CorpusSettings.parse(asdict(second).items()) == second


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"features": "mfc"}, "did you mean 'mfcc'"),
        ({"features": ","}, "at least one name"),
        ({"measures": "euclid"}, "choose from: statistics"),
        ({"features": "mfcc,chroma", "weights": "1"}, "each of the 2 features"),
        ({"features": "mfcc", "weights": "chroma:1"}, "not among the features"),
        ({"weights": "mfcc:loud"}, "needs a number"),
        ({"weights": "mfcc:-1"}, "0 or more"),
        ({"weights": "mfcc:inf"}, "0 or more"),
        ({"weights": "all:0"}, "every feature has the weight 0"),
    ],
)
def test_bad_settings_name_the_cause(keys, message):
    with pytest.raises(BadArgument, match=message):
        CorpusSettings.parse(keys.items())
