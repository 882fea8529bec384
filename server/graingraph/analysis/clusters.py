"""Spectral clustering of the graph (paper 3.5 and 4.2.1).

The costly part, the eigenvectors, is kept, so that any number of clusters follows in milliseconds.
"""

from dataclasses import dataclass

import numpy as np

from graingraph.analysis.distance import distance_matrix
from graingraph.analysis.frames import Frames
from graingraph.analysis.kmeans import nearest_centre, settle, spread_centres
from graingraph.analysis.laplacian import lowest_eigenpairs
from graingraph.arrays import Floats2D, Ints

MOST_CLUSTERS = 50
SMALLEST_CLUSTER = 10
THRESHOLD = 0.25
LANDMARKS = 900
_EVERY_FRAME_UP_TO = 512


@dataclass(frozen=True)
class Embedding:
    """The Laplacian's first eigenvectors, over up to LANDMARKS evenly spaced frames."""

    vectors: Floats2D  # (landmarks, eigenvectors)
    landmark: Ints  # for each frame, the landmark that sounds most like it
    automatic: int  # twice the count that the eigengap suggests


def embed(frames: Frames, matrix: Floats2D | None = None) -> Embedding:
    """The eigenvectors of I − D^-½ W D^-½ (eq. 12) with the smallest eigenvalues.

    The `matrix` of all distances, where it is known, saves measuring some of them again.
    """
    # The solver's time is cubic, and successive frames share most of their samples.
    count = min(frames.count, max(_EVERY_FRAME_UP_TO, frames.count // 2), LANDMARKS)
    chosen = np.linspace(0, frames.count - 1, count).round().astype(np.int32)
    apart = distance_matrix(frames, chosen) if matrix is None else matrix[chosen].take(chosen, axis=1)
    chosen, weights = _connected(chosen, apart)
    values, vectors = lowest_eigenpairs(weights, min(MOST_CLUSTERS + 1, len(chosen)))
    suggested = 1 + int(np.diff(values).argmax()) if len(values) > 1 else 1
    landmark = nearest_centre(frames.roots, frames.roots[chosen])
    vectors = np.ascontiguousarray(vectors, np.float32)
    return Embedding(vectors, landmark, min(2 * suggested, MOST_CLUSTERS))


def _connected(chosen: Ints, matrix: Floats2D) -> tuple[Ints, Floats2D]:
    """The frames that belong to a sizeable part of the graph, and eq. 10's weights between them.

    Each isolated frame would add a zero eigenvalue, and so ask for a cluster of its own.
    """
    # Where few frames are as close as the usual threshold, it rises until half of them have company.
    company = min(SMALLEST_CLUSTER, len(chosen)) - 1
    linked = matrix <= max(THRESHOLD, float(np.median(np.partition(matrix, company, axis=1)[:, company])))
    parts = _parts(linked)
    sizes = np.bincount(parts)
    largest = np.argsort(-sizes, kind="stable")[:MOST_CLUSTERS]
    keep = np.isin(parts, largest[sizes[largest] > company])
    return chosen[keep], np.where(linked, 1 - matrix, 0)[keep][:, keep]


def _parts(linked: np.ndarray) -> Ints:
    """For each node, the first node of its connected part. SciPy is slow to take in a dense graph."""
    parts = np.full(len(linked), -1, np.int32)
    for first in range(len(linked)):
        reached = np.array([first] if parts[first] < 0 else [], np.intp)
        while len(reached):
            parts[reached] = first
            reached = np.flatnonzero(linked[reached].any(axis=0) & (parts < 0))
    return parts


def cluster_labels(embedding: Embedding, count: int = 0) -> Ints:
    """A label per frame, numbered by first appearance. `count` 0 is automatic; small clusters are merged."""
    count = min(count or embedding.automatic, MOST_CLUSTERS, embedding.vectors.shape[1])
    points = embedding.vectors[:, :count]
    points = points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), np.float32(1e-6))
    centres, labels = settle(points, spread_centres(points, count), rounds=30)

    frames_each = np.bincount(embedding.landmark, minlength=len(points))
    sizes = np.bincount(labels, frames_each, len(centres))
    alive = np.ones(len(centres), np.bool_)
    while alive.sum() > 1 and sizes[alive].min() < SMALLEST_CLUSTER:
        small = np.where(alive, sizes, np.inf).argmin()
        alive[small] = False
        nearest = np.where(alive, np.linalg.norm(centres - centres[small], axis=1), np.inf).argmin()
        labels[labels == small] = nearest
        sizes[nearest] += sizes[small]

    by_frame = labels[embedding.landmark]
    first_seen = np.full(len(centres), len(by_frame))
    np.minimum.at(first_seen, by_frame, np.arange(len(by_frame)))
    numbered: Ints = np.argsort(np.argsort(first_seen)).astype(np.int32)[by_frame]
    return numbered
