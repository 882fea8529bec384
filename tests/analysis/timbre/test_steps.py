"""Each step of the timbre map, against a formula or another library."""

import numpy as np
import pytest
import soxr
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist, pdist
from sklearn.decomposition import PCA
from sklearn.manifold import trustworthiness

from graingraph.analysis.settings import no_progress
from graingraph.analysis.timbre.chalmers import chalmers_layout
from graingraph.analysis.timbre.divergence import divergence_table, divergence_terms, divergences, stress
from graingraph.analysis.timbre.features import Features, frame_features
from graingraph.analysis.timbre.gaussians import fit_gaussians, unpack
from graingraph.analysis.timbre.grains import Grains
from graingraph.analysis.timbre.layout import lay_out
from graingraph.analysis.timbre.nearest import nearest_grains
from graingraph.analysis.timbre.pipeline import build_map
from graingraph.analysis.timbre.repulsion import repel, tree_for
from graingraph.analysis.timbre.settings import MapSettings
from graingraph.analysis.timbre.square import fill_square
from tests.support.outside import librosa
from tests.support.timbres import four_timbres

MONO = np.ones(1, np.float32)


def random():
    return np.random.default_rng(0)


def unit_gaussians(means):
    """Terms whose divergences are twice the squared distances between `means`."""
    sphere = np.eye(means.shape[1])[np.triu_indices(means.shape[1])]
    return divergence_terms(np.hstack([means, np.tile(sphere, (len(means), 1))]).astype(np.float32))


@pytest.mark.parametrize("features", ["mfcc", "chroma"])
def test_the_divergence_is_equation_2_5_less_its_constant(features):
    samples, rate, _ = four_timbres()
    models = build_map({0: (samples, rate)}, MapSettings(grain_hop=0.33, features=features)).models[0]
    means, covariances = unpack(models)

    def direct(i, j):
        one, other, offset = np.linalg.inv(covariances[i]), np.linalg.inv(covariances[j]), means[i] - means[j]
        traces = np.trace(covariances[i] @ other) + np.trace(covariances[j] @ one)
        return traces + np.trace((one + other) @ np.outer(offset, offset)) - 2 * len(offset)

    ones, others = np.indices((len(models), len(models))).reshape(2, -1)
    expected, terms = list(map(direct, ones, others)), divergence_terms(models)
    found = divergences(terms, ones, others)
    assert found == pytest.approx(expected, rel=1e-4, abs=1e-3)
    assert not found[ones == others].any()
    assert divergence_table(terms, terms).ravel() == pytest.approx(expected, rel=1e-4, abs=0.1)


def test_mfccs_are_librosas_up_to_the_level():
    noise = np.convolve(random().normal(0, 0.1, 20_000), [1, 0.9, 0.3]).astype(np.float32)
    ours = frame_features(noise[:, None], MONO, 44100, "mfcc", no_progress).values
    bands = {"n_mels": 40, "fmin": 20, "fmax": 10_500, "htk": True}
    offsets = (
        ours - librosa().feature.mfcc(y=noise, sr=44100, n_mfcc=18, n_fft=1024, hop_length=512, **bands).T
    )
    assert np.abs(offsets[:, 1:]).max() < 0.05
    assert np.ptp(offsets[:, 0]) < 0.05


@pytest.mark.parametrize("kind", ["mfcc", "chroma"])
@pytest.mark.parametrize("rate", [22050, 48000, 96000])
def test_features_do_not_depend_on_the_sample_rate(kind, rate):
    noise = random().normal(0, 0.1, (44100, 1)).astype(np.float32)
    usual = frame_features(noise, MONO, 44100, kind, no_progress).values
    other = frame_features(soxr.resample(noise, 44100, rate), MONO, rate, kind, no_progress).values
    assert np.abs(other - usual).mean() < 0.1 * usual.std(axis=0).mean()


@pytest.mark.parametrize(("hertz", "pitch_class"), [(130.81, 0), (440, 9), (1479.98, 6)])
def test_chroma_names_the_pitch_class(hertz, pitch_class):
    sine = np.sin(2 * np.pi * hertz * np.arange(22050) / 44100).astype(np.float32)[:, None]
    assert frame_features(sine, MONO, 44100, "chroma", no_progress).values[20].argmax() == pitch_class


def test_a_gaussian_is_the_shrunk_covariance_of_the_frames_inside_its_grain():
    values = random().normal(0, [1, 5, 20], (40, 3)).astype(np.float32)
    grains = Grains(np.array([0, 200]), np.array([100, 160]))
    means, covariances = unpack(fit_gaussians(Features(values, 10.0, 20), grains, no_progress))
    for mean, covariance, frames in zip(means, covariances, (values[1:10], values[21:36]), strict=True):
        plain, share = np.cov(frames.T), 3 / (3 + len(frames))
        assert mean == pytest.approx(frames.mean(axis=0), abs=1e-4)
        expected = (1 - share) * plain + (share * np.trace(plain) / 3 + 1) * np.eye(3)
        assert covariance == pytest.approx(expected, rel=1e-4)


def test_the_stress_is_the_thesiss_at_the_best_size_of_the_map():
    means, points = random().normal(size=(30, 3)), random().random((30, 2), np.float32)
    points[:, 0] += means[:, 0]
    wanted, got = np.exp(-1 / (0.1 * 2 * pdist(means) ** 2)), pdist(points)
    best = min(((wanted - g) ** 2).sum() / (g**2).sum() for g in np.geomspace(0.05, 5, 2000)[:, None] * got)
    assert stress(unit_gaussians(means), points, 0.1) == pytest.approx(best, rel=1e-3)


def test_chalmers_springs_find_a_triangles_sides_and_stop():
    means, steps = np.array([[0.0, 0], [3, 0], [0, 4]]), []
    points = chalmers_layout(unit_gaussians(means), 0.1, random(), steps.append)
    assert pdist(points) == pytest.approx(np.exp(-1 / (0.1 * 2 * np.array([9, 16, 25]))), rel=0.01)
    assert len(steps) < 500


@pytest.mark.parametrize(("count", "least"), [(300, 0.999), (3000, 0.95)])
def test_the_nearest_grains_are_those_of_brute_force(count, least):
    means = random().normal(size=(count, 4))
    found = nearest_grains(unit_gaussians(means), 8, random()).grains
    truth = KDTree(means).query(means, 9)[1][:, 1:]
    assert (found[:, :, None] == truth[:, None]).any(axis=2).mean() >= least


def test_identical_grains_all_find_neighbours():
    found = nearest_grains(unit_gaussians(np.zeros((2500, 2))), 8, random())
    assert not found.apart.any()
    assert (found.grains != np.arange(2500)[:, None]).all()


def test_the_trees_repulsion_is_that_of_all_pairs():
    points = random().normal(0, 15, (800, 2)).astype(np.float32)
    points[:100] = points[0]
    closeness, pushes = 1 / (1 + cdist(points, points, "sqeuclidean")), np.empty_like(points)
    expected = np.einsum("ij,ijk->ik", closeness**2, points[:, None] - points)
    assert repel(tree_for(800), points, pushes) == pytest.approx(closeness.sum() - 800, rel=0.03)
    assert np.linalg.norm(pushes - expected) < 0.05 * np.linalg.norm(expected)


def test_a_crowd_with_outliers_swells_and_keeps_its_neighbours():
    points = np.vstack([random().normal(0, 1, (500, 2)), [[12, 0], [-12, 3], [0, 12], [2, -12]]])
    filled = fill_square(points.astype(np.float32))

    def cells(points):
        return np.count_nonzero(np.histogram2d(*points.T, bins=10)[0])

    assert cells(filled) > 2 * cells(points)
    assert trustworthiness(points, filled, n_neighbors=10) > 0.99


@pytest.mark.parametrize("count", [60, 600])
def test_the_default_layout_keeps_neighbours_better_than_a_projection(count):
    means = random().normal(size=(count, 4))
    ours = trustworthiness(means, lay_out(unit_gaussians(means), MapSettings()), n_neighbors=10)
    assert ours > max(0.93, trustworthiness(means, PCA(2).fit_transform(means), n_neighbors=10) + 0.05)
