"""The link graph: for each frame, other frames sorted by distance (paper 3.2 and 3.4).

A threshold is then a cut in each row, and needs no new analysis.
"""

from dataclasses import dataclass

import numpy as np

from graingraph.analysis.distance import NO_DISTANCE, NO_FRAME, distance_matrix, distances
from graingraph.analysis.frames import Frames
from graingraph.analysis.neighbours import distant_neighbours
from graingraph.analysis.settings import Progress, no_progress
from graingraph.arrays import Floats2D, Ints, Ints2D

COMPLETE_SECONDS = 20
COMPLETE_FRAMES = 4096
NEAREST_LINKS = 128
DISTANT_LINKS = 32
_CANDIDATES = 192


@dataclass(frozen=True)
class Graph:
    """Each frame's links, nearest first."""

    targets: Ints2D  # (frames, links a frame)
    distances: Floats2D

    @property
    def link_count(self) -> int:
        return self.targets.size

    @property
    def complete(self) -> bool:
        return self.targets.shape[1] == len(self.targets) - 1


def neighbourhood(frames: Frames) -> int:
    """Frames up to this many apart (a second, usually) are alike mostly because they are adjacent."""
    return min(round(frames.per_second), NEAREST_LINKS)


def link_graph(frames: Frames, progress: Progress = no_progress) -> Graph:
    """Every link of a short recording.

    A longer one keeps each frame's NEAREST_LINKS, and then the next DISTANT_LINKS that lead out of
    the frame's neighbourhood, which would otherwise crowd them out.
    """
    short = frames.sample_count <= COMPLETE_SECONDS * frames.samplerate and frames.count <= COMPLETE_FRAMES
    if short or frames.count <= 1024:
        everything = np.arange(frames.count, dtype=np.int32)
        matrix = distance_matrix(frames, everything)
        np.fill_diagonal(matrix, NO_DISTANCE)
        targets, lengths = _sorted_rows(np.broadcast_to(everything, matrix.shape), matrix)
        return Graph(targets[:, :-1].copy(), lengths[:, :-1].copy())

    shape = (frames.count, NEAREST_LINKS + DISTANT_LINKS)
    graph = Graph(np.empty(shape, np.int32), np.empty(shape, np.float32))
    gap, done = neighbourhood(frames), 0
    for batch, distant in distant_neighbours(frames.roots, count=_CANDIDATES, gap=gap):
        for first in range(0, len(batch), 512):
            rows = slice(first, first + 512)
            graph.targets[batch[rows]], graph.distances[batch[rows]] = _choose(
                frames, batch[rows], distant[rows], gap
            )
        done += len(batch)
        progress(done / frames.count)
    return graph


def _choose(frames: Frames, sources: Ints, distant: Ints2D, gap: int) -> tuple[Ints2D, Floats2D]:
    steps = np.concatenate([np.arange(-gap, 0), np.arange(1, gap + 1)]).astype(np.int32)
    candidates = np.concatenate([sources[:, None] + steps, distant], axis=1)
    targets, lengths = _sorted_rows(candidates, distances(frames, sources, candidates))
    keep = (np.abs(targets - sources[:, None]) > gap) & (targets != NO_FRAME)
    keep[:, :NEAREST_LINKS] = True
    keep &= np.cumsum(keep, axis=1, dtype=np.int16) <= NEAREST_LINKS + DISTANT_LINKS
    return targets[keep].reshape(len(sources), -1), lengths[keep].reshape(len(sources), -1)


def _sorted_rows(targets: Ints2D, lengths: Floats2D) -> tuple[Ints2D, Floats2D]:
    # A distance's bits above its target make one integer, and sorting those is far faster than argsort.
    keys = lengths.view(np.uint32).astype(np.uint64) << np.uint64(32)
    keys |= targets.view(np.uint32)
    keys.sort(axis=1)
    return keys.astype(np.uint32).view(np.int32), (keys >> np.uint64(32)).astype(np.uint32).view(np.float32)
