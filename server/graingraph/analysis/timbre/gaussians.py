"""One Gaussian for each grain (thesis 2.2.1).

A model is one row: the mean, and then the upper triangle of the covariance.
"""

import math

import numpy as np

from graingraph.analysis.settings import Progress
from graingraph.analysis.timbre.features import Features
from graingraph.analysis.timbre.grains import Grains
from graingraph.arrays import Doubles, Floats2D, Longs

# Added to every variance, since a steady tone has none. In MFCCs it is 1 dB, squared.
_LEAST_VARIANCE = 1.0
_BLOCK_FRAMES = 2**14


def fit_gaussians(features: Features, grains: Grains, progress: Progress) -> Floats2D:
    """Each grain's model, from the frames that lie inside it."""
    first, counts = _frames_inside(features, grains)
    size, longest = features.values.shape[1], int(counts.max())
    rows, columns = np.triu_indices(size)
    models = np.empty((len(first), size + len(rows)), np.float32)
    step = max(1, _BLOCK_FRAMES // max(longest, size))
    for start in range(0, len(first), step):
        progress(start / len(first))
        some = slice(start, start + step)
        count = counts[some, None]
        inside = (np.arange(longest) < count)[..., None]
        frames = features.values.take(first[some, None] + np.arange(longest), axis=0, mode="clip") * inside
        means = frames.sum(axis=1, dtype=np.float64) / count
        centred = (frames - means[:, None]) * inside
        covariances = (centred.transpose(0, 2, 1) @ centred)[:, rows, columns] / np.maximum(count - 1, 1)
        # Fewer frames than dimensions give a singular covariance. So it is shrunk toward a sphere of
        # the same variance, which counts for as many frames as there are dimensions.
        sphere = covariances[:, rows == columns].mean(axis=1, keepdims=True)
        shrinkage = size / (size + count)
        covariances *= 1 - shrinkage
        covariances[:, rows == columns] += shrinkage * sphere + _LEAST_VARIANCE
        models[some] = np.hstack([means, covariances])
    return models


def unpack(models: Floats2D) -> tuple[Doubles, Doubles]:
    """The means (grains, d) and the covariances (grains, d, d)."""
    size = (math.isqrt(9 + 8 * models.shape[1]) - 3) // 2
    rows, columns = np.triu_indices(size)
    places = np.empty((size, size), np.intp)
    places[rows, columns] = places[columns, rows] = size + np.arange(len(rows))
    exact = models.astype(np.float64)
    return exact[:, :size], exact.take(places, axis=1)


def _frames_inside(features: Features, grains: Grains) -> tuple[Longs, Longs]:
    """Each grain's first frame and number of frames. Frames may overhang a short grain, which has some."""
    margin = np.minimum(features.window // 2, grains.lengths // 4)
    first = np.ceil((grains.starts + margin) / features.hop).astype(np.int64)
    last = np.floor((grains.starts + grains.lengths - margin) / features.hop).astype(np.int64)
    middle = ((grains.starts + grains.lengths / 2) / features.hop).round().astype(np.int64)
    return np.where(last < first, middle, first), np.maximum(last - first + 1, 1)
