"""Clusters of sounds (4.2), and the distances between them (5.1).

A set of clusters is a boolean matrix, (clusters, sounds).
"""

import numpy as np

from graingraph.analysis.corpus.features import Array
from graingraph.analysis.corpus.measures import euclidean
from graingraph.analysis.settings import Progress, no_progress

_BLOCK = 256


def _neighbourhoods(distances: Array, threshold: float) -> Array:
    """Around each sound, those within `threshold`; the largest first."""
    near = distances <= threshold
    return near[np.argsort(-np.count_nonzero(near, axis=1), kind="stable")]


def all_clusters(distances: Array, threshold: float, progress: Progress = no_progress) -> Array:
    """Every sound's neighbourhood, with those that lie inside another merged into it."""
    near = _neighbourhoods(distances, threshold)
    numbers, kept = near.astype(np.float32), np.ones(len(near), np.bool_)
    for first in range(0, len(near), _BLOCK):
        progress(first / len(near))
        block = numbers[first : first + _BLOCK]
        inside = block @ numbers[: first + _BLOCK].T == block.sum(axis=1, keepdims=True)
        kept[first : first + _BLOCK] = ~np.tril(inside, first - 1).any(axis=1)
    members: Array = near[kept]
    return members


def fewest_clusters(distances: Array, threshold: float) -> Array:
    """Enough of `all_clusters` to hold every sound: again and again, the one that adds the most.

    The larger wins a tie, so a neighbourhood inside another is never taken.
    """
    members = _neighbourhoods(distances, threshold)
    gains, left, chosen = np.count_nonzero(members, axis=1), np.ones(len(distances), np.bool_), []
    while left.any():
        chosen.append(int(gains.argmax()))
        added = members[chosen[-1]] & left
        gains -= members[:, added].sum(axis=1)
        left &= ~added
    # Later choices may have made an earlier one needless.
    holders = members[chosen].sum(axis=0)
    for cluster in sorted(chosen):
        if holders[members[cluster]].min() > 1:
            holders -= members[cluster]
            chosen.remove(cluster)
    fewest: Array = members[chosen]
    return fewest


def barycentres(members: Array, models: Array) -> Array:
    centres: Array = members @ models / members.sum(axis=1, keepdims=True)
    return centres


def neat_clusters(members: Array, models: Array) -> Array:
    """Each sound stays in the one of its clusters whose barycentre is nearest (5.1.2)."""
    centres = barycentres(members, models)
    apart = (centres**2).sum(axis=1, keepdims=True) - 2 * centres @ models.T
    homes = np.where(members, apart, np.inf).argmin(axis=0)
    neat: Array = np.unique(homes)[:, None] == homes
    return neat


def cluster_distances(members: Array, centres: Array) -> Array:
    """The distances between the barycentres, times the Jaccard distances (eq. 8)."""
    numbers = members.astype(np.float32)
    shared, sizes = numbers @ numbers.T, numbers.sum(axis=1)
    distances: Array = euclidean(centres) * (1 - shared / (sizes[:, None] + sizes - shared))
    return distances


def central_first(members: Array, distances: Array) -> tuple[tuple[int, ...], ...]:
    """Each cluster's sounds, by their summed distance to the others."""
    sums = members.astype(np.float32) @ distances
    sounds = [np.flatnonzero(row) for row in members]
    return tuple(
        tuple(some[np.argsort(row[some], kind="stable")].tolist())
        for some, row in zip(sounds, sums, strict=True)
    )
