"""A label for each beat, for a given number of section types: the paper's Algorithm 1, and its repair."""

from itertools import pairwise

import numpy as np

from graingraph.analysis.kmeans import settle, spread_centres
from graingraph.arrays import Floats2D, Ints

_STARTS = 3
_BOUNDARY_COST = 10.0  # a beat in a wrong section costs about 2
_SHORTEST_BEATS = 4


def embedding(vectors: Floats2D, types: int) -> Floats2D:
    """The first eigenvectors, with each row normalised."""
    rows = vectors[:, :types]
    points: Floats2D = rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), np.float32(1e-12))
    return points


def clustered(points: Floats2D, types: int) -> Ints:
    """Algorithm 1: the best of several runs of k-means."""
    runs = []
    for start in range(_STARTS):
        turned = np.roll(points, -start * len(points) // _STARTS, axis=0)
        runs.append(settle(points, spread_centres(turned, types), rounds=30)[1])
    return by_appearance(min(runs, key=lambda labels: scatter(points, labels)))


def repaired(points: Floats2D, texture: Floats2D, labels: Ints, types: int) -> Ints:
    """`labels` without the flicker of k-means, and with each boundary moved to where the sound changes.

    Where that wipes out a type, the most uneven section is split to make up the number.
    """
    both = np.hstack([points, texture])
    labels = _relabelled(both, _relabelled(both, _relabelled(points, labels)))
    while labels.max() + 1 < types and (split := _split(both, labels)) is not None:
        # The new type usually recurs wherever the old one does.
        spread = _relabelled(both, split)
        labels = spread if spread.max() == split.max() else split
    return labels


def by_appearance(labels: Ints) -> Ints:
    """The same grouping, numbered in the order of first appearance."""
    _, firsts, inverse = np.unique(labels, return_index=True, return_inverse=True)
    numbered: Ints = np.argsort(np.argsort(firsts)).astype(np.int32)[inverse]
    return numbered


def scatter(points: Floats2D, labels: Ints) -> float:
    """The sum of the squared distances from each point to the mean of its label."""
    groups = (points[labels == label] for label in np.unique(labels))
    return sum(len(group) * float(group.var(axis=0).sum()) for group in groups)


def _relabelled(points: Floats2D, labels: Ints) -> Ints:
    """A step of k-means in which every boundary has a price, solved by Viterbi's algorithm."""
    centres = np.array([points[labels == label].mean(axis=0) for label in range(labels.max() + 1)])
    costs = np.einsum("ij,ij->i", centres, centres) - 2 * points @ centres.T
    totals = costs.astype(np.float64)
    for before, row in pairwise(totals):
        row += np.minimum(before, before.min() + _BOUNDARY_COST)
    best = totals.argmin(axis=1).tolist()
    stays = (totals <= totals.min(axis=1, keepdims=True) + _BOUNDARY_COST).tolist()
    for beat in range(len(best) - 2, -1, -1):
        if stays[beat][best[beat + 1]]:
            best[beat] = best[beat + 1]
    return by_appearance(np.array(best, np.int32))


def _split(points: Floats2D, labels: Ints) -> Ints | None:
    """A new label for the end of the section that gains most by it; None if none is long enough."""
    best_gain, best = 1e-3, None
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(labels)) + 1).tolist(), len(labels)]):
        cuts = np.arange(_SHORTEST_BEATS, stop - start - _SHORTEST_BEATS + 1)
        if len(cuts):
            sums = np.cumsum(points[start:stop] - points[start:stop].mean(axis=0), axis=0)[cuts - 1]
            gains = np.einsum("ij,ij->i", sums, sums) * (1 / cuts + 1 / (stop - start - cuts))
            if gains.max() > best_gain:
                best_gain, best = gains.max(), slice(start + cuts[gains.argmax()], stop)
    if best is None:
        return None
    labels = labels.copy()
    labels[best] = labels.max() + 1
    return by_appearance(labels)
