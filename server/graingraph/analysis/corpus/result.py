"""What the analysis of a corpus finds. Sounds and clusters are known by their indices."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graingraph.arrays import Doubles, Floats, Floats2D, Ints, Longs


@dataclass(frozen=True, eq=False)
class Clustering:
    threshold: float  # the one in use, also when it was chosen automatically
    nearest: Ints  # each sound's nearest other sound; a lone sound's is itself
    histogram_edges: Doubles  # one more than the counts
    histogram_counts: Longs  # of the distances between all pairs of sounds
    clusters: tuple[tuple[int, ...], ...]  # the largest first; in each, the most central sound first
    path: tuple[int, ...]  # every cluster once, also when it is a cycle
    tree: tuple[tuple[int, int, float], ...]  # two clusters and their distance, the shortest first
    distances: Floats  # 0–1 for each pair of sounds, in the order of SciPy's `pdist`
    cluster_distances: Floats2D  # (clusters, clusters)
    barycentres: Floats2D  # (clusters, dimensions)
    sound_points: Floats2D  # (sounds, 2), in 0–1
    cluster_points: Floats2D  # (clusters, 2), in 0–1

    def between(self, some: Sequence[int] | Longs, others: Sequence[int] | Longs) -> Floats2D:
        """The distance from each of `some` sounds to each of `others`."""
        rows, columns = np.asarray(some, np.int64)[:, None], np.asarray(others, np.int64)
        low, high = np.minimum(rows, columns), np.maximum(rows, columns)
        places = low * (2 * len(self.nearest) - low - 3) // 2 + high - 1
        found, differ = np.zeros(places.shape, np.float32), low != high
        found[differ] = self.distances[places[differ]]
        return found

    def distance(self, sound: int, other: int) -> float:
        return float(self.between([sound], [other])[0, 0])

    def closest_pair(self, cluster: int, other: int) -> tuple[int, int]:
        """A sound of each cluster, as alike as any two are; the same one twice if they share one."""
        some, others = self.clusters[cluster], self.clusters[other]
        shared = set(some).intersection(others)
        if shared:
            pivot = next(sound for sound in some if sound in shared)
            return pivot, pivot
        row, column = divmod(int(self.between(some, others).argmin()), len(others))
        return some[row], others[column]
