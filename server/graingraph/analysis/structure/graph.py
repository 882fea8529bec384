"""The sequence-augmented graph (paper 2.1–2.3), and the eigenvectors of its Laplacian (3.1)."""

from dataclasses import dataclass

import numpy as np

from graingraph.analysis.laplacian import lowest_eigenpairs
from graingraph.analysis.structure.recurrence import Pairs, squared_distances
from graingraph.arrays import Doubles, Floats2D, Longs

MOST_NODES = 1200
_WEAKEST = 1e-6


@dataclass(frozen=True)
class Graph:
    pairs: Pairs
    weights: Doubles
    count: int  # of beats

    def degrees(self) -> Doubles:
        ends = np.concatenate([self.pairs.first, self.pairs.second])
        return np.bincount(ends, np.tile(self.weights, 2), self.count).astype(np.float64)

    def scaled(self, factor: float) -> "Graph":
        return Graph(self.pairs, factor * self.weights, self.count)

    def __add__(self, other: "Graph") -> "Graph":
        first = np.concatenate([self.pairs.first, other.pairs.first])
        second = np.concatenate([self.pairs.second, other.pairs.second])
        return Graph(Pairs(first, second), np.concatenate([self.weights, other.weights]), self.count)

    def matrix(self, groups: Longs) -> Doubles:
        """The dense affinity matrix, with the beats of each group merged into one node."""
        size = int(groups[-1]) + 1
        cells = groups[self.pairs.first] * size + groups[self.pairs.second]
        upper = np.bincount(cells, self.weights, size * size).reshape(size, size).astype(np.float64)
        return upper + upper.T


def successive(count: int) -> Pairs:
    """Eq. 3: each beat and the next."""
    return Pairs(np.arange(count - 1), np.arange(1, count))


def weighted(points: Floats2D, pairs: Pairs, bandwidth: float) -> Graph:
    """Eq. 8: the pairs under a Gaussian kernel. No weight is 0, so the sequence never falls apart."""
    weights = np.exp(-0.5 * squared_distances(points, pairs).astype(np.float64) / bandwidth)
    return Graph(pairs, np.maximum(weights, _WEAKEST), len(points))


def balance(repetition: Graph, sequence: Graph) -> float:
    """Eq. 7: the μ at which a walk is as likely to follow a repetition as the sequence."""
    local = sequence.degrees()
    both = local + repetition.degrees()
    return float(local @ both / (both @ both))


def augmented(repetition: Graph, sequence: Graph) -> Graph:
    """Eq. 9."""
    if not len(repetition.weights):
        return sequence
    share = balance(repetition, sequence)
    return repetition.scaled(share) + sequence.scaled(1 - share)


def node_groups(sequence: Graph, most: int = MOST_NODES) -> Longs:
    """For each beat, its node. Beyond `most` beats, runs of them share one, cut at the weakest steps."""
    run = -(-sequence.count // most)
    steps = np.concatenate([[-1], sequence.weights])
    steps = np.pad(steps, (0, -len(steps) % run), constant_values=np.inf).reshape(-1, run)
    starts = np.zeros(sequence.count, np.int64)
    starts[steps.argmin(axis=1) + run * np.arange(len(steps))] = 1
    return np.cumsum(starts) - 1


def eigenvectors(graph: Graph, groups: Longs, wanted: int) -> Floats2D:
    """Those of I − D^-½ A D^-½ (eq. 10) with the smallest eigenvalues, with a row for each beat."""
    rows: Floats2D = lowest_eigenpairs(graph.matrix(groups), wanted)[1][groups].astype(np.float32)
    return rows
