"""k-means. scikit-learn's takes a second to import, and the daemon clusters while it plays."""

import numpy as np

from graingraph.arrays import Floats2D, Ints


def nearest_centre(points: Floats2D, centres: Floats2D) -> Ints:
    """For each point, the index of the nearest centre."""
    offsets = 0.5 * np.einsum("ij,ij->i", centres, centres)
    labels = np.empty(len(points), np.int32)
    for first in range(0, len(points), 2048):
        labels[first : first + 2048] = (points[first : first + 2048] @ centres.T - offsets).argmax(axis=1)
    return labels


def spread_centres(points: Floats2D, count: int) -> Floats2D:
    """Starting centres that lie far apart (greedy k-means++), the same on every call."""
    random = np.random.default_rng(0)
    norms = np.einsum("ij,ij->i", points, points)
    chosen = [0]
    gaps = np.maximum(norms + norms[0] - 2 * points @ points[0], 0)
    while len(chosen) < count and gaps.max() > 1e-6:
        running = np.cumsum(gaps, dtype=np.float64)
        tries = np.searchsorted(running, random.random(6) * running[-1])
        options = np.clip(norms + norms[tries, None] - 2 * points[tries] @ points.T, 0, gaps)
        best = int(options.sum(axis=1).argmin())
        chosen.append(int(tries[best]))
        gaps = options[best]
    return points[chosen]


def settle(points: Floats2D, centres: Floats2D, rounds: int) -> tuple[Floats2D, Ints]:
    """Lloyd's iteration from `centres`: the moved centres, and each point's label."""
    centres = centres.copy()
    labels = nearest_centre(points, centres)
    for _ in range(rounds):
        order = np.argsort(labels, kind="stable")
        used, starts, sizes = np.unique(labels[order], return_index=True, return_counts=True)
        centres[used] = np.add.reduceat(points[order], starts) / sizes[:, None]
        previous, labels = labels, nearest_centre(points, centres)
        if np.array_equal(previous, labels):
            break
    return centres, labels
