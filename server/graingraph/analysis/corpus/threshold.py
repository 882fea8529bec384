"""The histogram of the distances, and a threshold from it (4.2.1)."""

import numpy as np

from graingraph.analysis.corpus.clusters import fewest_clusters, neat_clusters
from graingraph.analysis.corpus.features import Array
from graingraph.analysis.settings import Progress, no_progress
from graingraph.arrays import Doubles, Floats, Longs

# Eq. 7 has no bound when nearly all distances are equal.
MOST_BINS = 1000
_CANDIDATES, _LEAST_SHARE = 20, 0.005
_AS_GOOD = 0.01
_LINKS, _MUCH_FARTHER = 3, 1.5


def histogram(distances: Floats) -> tuple[Doubles, Longs]:
    """The edges and counts of bins as wide as Freedman and Diaconis advise (eqs. 6 and 7)."""
    if len(distances) == 0:
        return np.array([0.0, 1.0]), np.zeros(1, np.int64)
    low, lower, upper, high = np.percentile(distances, [0, 25, 75, 100]).tolist()
    if high - low < 1e-6:
        return np.array([0.0, max(high, 1e-6)]), np.array([len(distances)], np.int64)
    width = 2 * (upper - lower) / len(distances) ** (1 / 3)
    bins = min(int(np.ceil((high - low) / width)), MOST_BINS) if width > 0 else 1
    edges = np.linspace(low, high, bins + 1)
    return edges, np.histogram(distances, edges)[0].astype(np.int64)


def pair_distances(distances: Array) -> Floats:
    """A square matrix's upper triangle, row by row."""
    return np.concatenate([row[sound + 1 :] for sound, row in enumerate(distances)])


def automatic_threshold(distances: Array, models: Array, progress: Progress = no_progress) -> float:
    """Of some thresholds read from the histogram, the one whose neat clusters hold together best.

    That is measured by Newman's modularity, on the links from each sound to its few nearest.
    """
    count = len(distances)
    if count == 1:
        return 1.0
    ends = _links(distances)
    thresholds, scores = _candidates(pair_distances(distances), count), list[float]()
    for threshold in thresholds:
        progress(len(scores) / len(thresholds))
        homes = neat_clusters(fewest_clusters(distances, threshold), models).argmax(axis=0)[ends]
        by_chance = ((np.bincount(homes.ravel()) / homes.size) ** 2).sum()
        scores.append(np.mean(homes[0] == homes[1]) - by_chance)
    # Where several are about as good, the first is the gap, or else the smallest, with the purest clusters.
    return thresholds[int(np.argmax(np.array(scores) >= max(scores) - _AS_GOOD))]


def _links(distances: Array) -> Array:
    """(2, links): from each sound to its few nearest; not to the last if that is much farther."""
    sounds, most = np.arange(len(distances))[:, None], min(_LINKS, max(len(distances) // 4, 1))
    nearest = np.argpartition(distances, np.arange(most + 1), axis=1)[:, : most + 1]
    lengths = distances[sounds, nearest]
    kept = (nearest != sounds) & (lengths <= _MUCH_FARTHER * lengths[:, min(most, _LINKS - 1), None])
    return np.array([kept.nonzero()[0], nearest[kept]])


def _candidates(pairs: Floats, count: int) -> list[float]:
    """The middle of the widest gap, and then the radii that hold from a few sounds to half of them."""
    edges, counts = histogram(pairs)
    shares = np.geomspace(max(1 / (count - 1), _LEAST_SHARE), 0.5, _CANDIDATES)
    radii = np.interp(shares * len(pairs), np.r_[0, counts.cumsum()], edges).tolist()
    # Clear groups leave a gap between the distances within them and those between them.
    lower = np.sort(pairs)[len(pairs) // count // 2 : len(pairs) * 3 // 4 + 1]
    if len(lower) > 1:
        gap = int(np.diff(lower).argmax())
        radii.insert(0, float(lower[gap : gap + 2].mean()))
    # Rounded, so that a threshold that is read off and typed in gives the same clusters.
    return list(dict.fromkeys(float(f"{max(radius, 1e-6):.4g}") for radius in radii))
