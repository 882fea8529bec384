"""The link graph: for each frame, other frames sorted by distance (paper 3.2 and 3.4).

A threshold is then a cut in each row, and needs no new analysis.
"""

from dataclasses import dataclass

import numpy as np

from graingraph.analysis.distance import NO_DISTANCE, distance_matrix, distances
from graingraph.analysis.frames import Frames
from graingraph.analysis.neighbours import distant_neighbours
from graingraph.analysis.settings import Progress, no_progress
from graingraph.arrays import Floats2D, Ints, Ints2D
from graingraph.compiled import entry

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
        return bool(self.targets.shape[1] == len(self.targets) - 1)


def neighbourhood(frames: Frames) -> int:
    """Frames up to this many apart (a second, usually) are alike mostly because they are adjacent."""
    return min(max(round(frames.per_second), 1), NEAREST_LINKS)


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
        graph = _empty_graph(frames.count, frames.count - 1)
        for first in range(0, frames.count, 128):
            rows = everything[first : first + 128]
            _fill(graph, rows, np.tile(everything, (len(rows), 1)), matrix[rows], gap=0)
        return graph

    graph = _empty_graph(frames.count, NEAREST_LINKS + DISTANT_LINKS)
    gap, done = neighbourhood(frames), 0
    steps = np.concatenate([np.arange(-gap, 0), np.arange(1, gap + 1)]).astype(np.int32)
    for batch, distant in distant_neighbours(frames.roots, count=_CANDIDATES, gap=gap):
        candidates = np.concatenate([batch[:, None] + steps, distant], axis=1)
        _fill(graph, batch, candidates, distances(frames, batch, candidates), gap=gap)
        done += len(batch)
        progress(done / frames.count)
    return graph


def _empty_graph(frame_count: int, width: int) -> Graph:
    return Graph(np.empty((frame_count, width), np.int32), np.empty((frame_count, width), np.float32))


def _fill(graph: Graph, sources: Ints, candidates: Ints2D, lengths: Floats2D, *, gap: int) -> None:
    """Write the rows of `sources`: the nearest candidates, and past NEAREST_LINKS only those beyond `gap`."""
    # A distance's bits above its target make one integer, and sorting those is far faster than argsort.
    keys = lengths.view(np.int32).astype(np.int64) << 32
    keys |= candidates.view(np.uint32)
    keys.sort(axis=1)
    _unpack(keys, sources, gap, graph.targets, graph.distances.view(np.int32))


@entry
def _unpack(keys: np.ndarray, sources: Ints, gap: int, targets: Ints2D, distance_bits: Ints2D) -> None:
    for row in range(len(sources)):
        source, kept = sources[row], 0
        row_targets, row_bits = targets[source], distance_bits[source]
        for key in keys[row]:
            if kept == len(row_targets):
                break
            target = np.int32(key)
            row_targets[kept], row_bits[kept] = target, key >> 32
            kept += int(kept < NEAREST_LINKS or abs(target - source) > gap)
