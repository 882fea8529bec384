"""How far apart sounds are (4.1). Each measure gives a square matrix of distances from 0 to 1."""

import numpy as np

from graingraph.analysis.corpus.features import FREQUENCIES, ROWS, Array, Descriptors
from graingraph.analysis.corpus.settings import CorpusSettings
from graingraph.analysis.settings import Progress, no_progress

CEILING = 4  # Deviations at which a Mahalanobis distance counts as 1 (4.1.4).
_ROUNDING = 1e-6
_MOST_SCALING = 3


def sound_distances(
    descriptors: Descriptors, settings: CorpusSettings, progress: Progress = no_progress
) -> Array:
    """Each feature's measures triangulated (4.1.4), weighted (4.1.6) and merged into one (4.1.7)."""
    weights, measures = _unit_weights(settings), settings.measure_names()
    squares = np.zeros((len(descriptors.series),) * 2, np.float32)
    for done, (name, weight) in enumerate(weights.items()):
        for measure in measures:
            progress(done / len(weights))
            apart = _measure(descriptors, name, measure, settings)
            squares += np.square(apart, out=apart) * np.float32(weight**2 / len(measures))
    np.fill_diagonal(squares, 0)
    distances: Array = np.sqrt(np.minimum(squares, 1, out=squares), out=squares)
    return distances


def scale_locally(distances: Array) -> Array:
    """Stretch distances where sounds crowd and shrink them where they are sparse, so one threshold suits all.

    This is Zelnik-Manor and Perona's (2004) scaling, by the mean distance to a sound's √n nearest.
    """
    near = int(np.sqrt(len(distances)))
    if near < 2:
        return distances
    reaches = np.partition(distances, near, axis=1)[:, : near + 1].sum(axis=1) + np.float32(_ROUNDING)
    scales = np.sqrt(np.clip(reaches / np.median(reaches), 1 / _MOST_SCALING, _MOST_SCALING))
    scaled: Array = distances / np.outer(scales, scales)
    scaled /= max(scaled.max(), 1)
    return scaled


def sound_models(descriptors: Descriptors, settings: CorpusSettings) -> Array:
    """A vector for each sound (5.1.2). The plain distance between two is their Mahalanobis distance."""
    parts = []
    for name, weight in _unit_weights(settings).items():
        statistics = descriptors.statistics[:, settings.energy_weighting, ROWS[name]]
        if "statistics" not in settings.measure_names():
            statistics = statistics[:, :, :1]  # The means alone, as in the paper.
        parts.append(weight * whiten(statistics.reshape(len(statistics), -1, 1), settings.shrinkage))
    return np.hstack(parts)


def _unit_weights(settings: CorpusSettings) -> dict[str, float]:
    named = settings.weighted_features()
    weights = np.array(list(named.values())) / max(named.values())
    return dict(zip(named, (weights / np.linalg.norm(weights)).tolist(), strict=True))


def _measure(descriptors: Descriptors, name: str, measure: str, settings: CorpusSettings) -> Array:
    if measure == "statistics":
        statistics = descriptors.statistics[:, settings.energy_weighting, ROWS[name]]
        return mahalanobis(statistics.reshape(len(statistics), -1, 1), settings.shrinkage)
    series = descriptors.series[:, ROWS[name]]
    if settings.energy_weighting and name not in FREQUENCIES:
        series = series * descriptors.energy[:, None]
    if measure == "mahalanobis":
        return mahalanobis(series, settings.shrinkage)
    return cosine(series) if measure == "cosine" else spearman(series)


def mahalanobis(series: Array, shrinkage: float) -> Array:
    """Eq. 1 between (sounds, coefficients, points), as a root mean square over coefficients and points."""
    apart = euclidean(whiten(series, shrinkage) / CEILING)
    capped: Array = np.minimum(apart, 1, out=apart)
    return capped


def whiten(series: Array, shrinkage: float) -> Array:
    """Flattened so that `euclidean` gives eq. 1. The covariance is that of all sounds' points.

    It is shrunk towards its diagonal. Where it is singular, directions without variance are left out.
    """
    count, width, length = series.shape
    points = series.transpose(0, 2, 1).reshape(-1, width).astype(np.float64)
    centred = points - points.mean(axis=0)
    freedom = max(len(points) - 1, 1)
    deviations = np.sqrt((centred**2).sum(axis=0) / freedom)
    varies = deviations > _ROUNDING * (1 + np.abs(points).max(axis=0))
    scores = centred / np.where(varies, deviations, np.inf)
    correlation = (1 - shrinkage) * scores.T @ scores / freedom + shrinkage * np.eye(width)
    variances, directions = np.linalg.eigh(correlation)
    scales = np.sqrt(np.where(variances > 1e-9, variances, np.inf) * width * length)
    white: Array = (scores @ (directions / scales)).reshape(count, -1)
    return white


def euclidean(points: Array) -> Array:
    """The distances between rows. Rounding would be large in float32, where they are nearly equal."""
    lengths = (points**2).sum(axis=1)
    squares = np.empty((len(points),) * 2, np.float32)
    for first in range(0, len(points), 256):
        rows = slice(first, first + 256)
        squares[rows] = lengths[rows, None] + lengths - 2 * points[rows] @ points.T
    np.fill_diagonal(squares, 0)
    distances: Array = np.sqrt(np.maximum(squares, 0, out=squares), out=squares)
    return distances


def cosine(series: Array) -> Array:
    """1 − |eq. 2|, averaged over the coefficients. A series of zeros is like another, and unlike the rest."""
    count, width, _ = series.shape
    total = np.zeros((count, count), np.float32)
    for rows in series.transpose(1, 0, 2):
        lengths = np.linalg.norm(rows.astype(np.float64), axis=1, keepdims=True)
        units = np.hstack([rows / np.where(lengths > 0, lengths, 1), lengths == 0]).astype(np.float32)
        products = units @ units.T
        total += np.abs(products, out=products)
    distances: Array = np.maximum(1 - total / width, 0)
    return distances


def spearman(series: Array) -> Array:
    """1 − |eq. 3|, averaged over the coefficients. A constant series is like another, and unlike the rest."""
    from scipy.stats import rankdata  # Slow to import, and seldom needed.

    return cosine(rankdata(series, axis=2) - (series.shape[2] + 1) / 2)
