"""The histogram of the distances, and a threshold from it (4.2.1)."""

import numpy as np

from graingraph.analysis.corpus.features import Array
from graingraph.arrays import Doubles, Floats, Longs

# Eq. 7 has no bound when nearly all distances are equal.
MOST_BINS = 1000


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


def automatic_threshold(distances: Array) -> float:
    """The distance below which each sound has about √n others."""
    edges, counts = histogram(distances)
    count = (1 + np.sqrt(1 + 8 * len(distances))) / 2
    return float(np.interp(len(distances) / np.sqrt(count), np.r_[0, counts.cumsum()], edges))
