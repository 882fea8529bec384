"""Which beats repeat which: mutual nearest neighbours (eq. 1) and the majority filter (eq. 2)."""

import math
from dataclasses import dataclass

import numpy as np

from graingraph.analysis.settings import Progress, no_progress
from graingraph.arrays import Floats, Floats2D, Longs

EXCLUDED_BEATS = 3
MAJORITY_WINDOW = 17
_BLOCK_VALUES = 2**21


@dataclass(frozen=True)
class Pairs:
    """The edges of an undirected graph over beats. Each appears once, with first < second."""

    first: Longs
    second: Longs


def neighbour_count(count: int) -> int:
    """The paper's k."""
    return 1 + math.ceil(2 * math.log2(count))


def nearest(points: Floats2D, k: int, progress: Progress = no_progress) -> tuple[Longs, float]:
    """Each point's k nearest beyond EXCLUDED_BEATS, (points, k), and the paper's bandwidth σ².

    That is the mean squared distance to the k-th. There must be over 2 × EXCLUDED_BEATS + 1 points.
    """
    count = len(points)
    k = min(k, count - 2 * EXCLUDED_BEATS - 1)
    points = points - points.mean(axis=0)
    norms = np.einsum("ij,ij->i", points, points)
    found, farthest = np.empty((count, k), np.int64), np.empty(count)
    step = max(1, _BLOCK_VALUES // count)
    for first in range(0, count, step):
        progress(first / count)
        rows = np.arange(first, min(first + step, count))
        apart = norms - 2 * points[rows] @ points.T
        close = (rows[:, None] + np.arange(-EXCLUDED_BEATS, EXCLUDED_BEATS + 1)).clip(0, count - 1)
        np.put_along_axis(apart, close, np.inf, axis=1)
        found[rows] = np.argpartition(apart, k - 1, axis=1)[:, :k]
        farthest[rows] = apart[rows - first, found[rows, -1]] + norms[rows]
    return found, max(float(farthest.mean()), 1e-3)


def mutual(neighbours: Longs) -> Pairs:
    """Eq. 1: the pairs that are among each other's neighbours."""
    count = len(neighbours)
    rows = np.arange(count)[:, None]
    codes, votes = np.unique(
        np.minimum(rows, neighbours) * count + np.maximum(rows, neighbours), return_counts=True
    )
    return Pairs(*np.divmod(codes[votes == 2], count))


def majority(pairs: Pairs, count: int, window: int = MAJORITY_WINDOW) -> Pairs:
    """Eq. 2: the pairs for which most of the `window` pairs around them on their diagonal are present."""
    half, stride = window // 2, count + window
    places = (pairs.second - pairs.first) * stride + pairs.first + half
    codes, votes = np.unique(places[:, None] + np.arange(-half, half + 1), return_counts=True)
    lags, first = np.divmod(codes[votes > half], stride)
    return Pairs(first - half, first - half + lags)


def squared_distances(points: Floats2D, pairs: Pairs) -> Floats:
    apart = np.empty(len(pairs.first), np.float32)
    step = _BLOCK_VALUES // points.shape[1]
    for start in range(0, len(apart), step):
        some = slice(start, start + step)
        gaps = points[pairs.first[some]] - points[pairs.second[some]]
        apart[some] = np.einsum("ij,ij->i", gaps, gaps)
    return apart
