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
_FEW_FRAMES = 1024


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


def whole_matrix(frames: Frames) -> Floats2D | None:
    """The distances between all frames, if the recording is short enough to keep every link."""
    short = frames.sample_count <= COMPLETE_SECONDS * frames.samplerate and frames.count <= COMPLETE_FRAMES
    if short or frames.count <= _FEW_FRAMES:
        return distance_matrix(frames, np.arange(frames.count, dtype=np.int32))
    return None


def complete_graph(matrix: Floats2D) -> Graph:
    """Every link, from the distances between all frames."""
    everything = np.arange(len(matrix), dtype=np.int32)
    graph = _empty_graph(len(matrix), len(matrix) - 1)
    for first in range(0, len(matrix), 128):
        rows = everything[first : first + 128]
        lengths = matrix[rows]
        lengths[rows - first, rows] = NO_DISTANCE
        _fill(graph, rows, np.broadcast_to(everything, lengths.shape), lengths, gap=0)
    return graph


def sparse_graph(frames: Frames, progress: Progress = no_progress) -> Graph:
    """The links of a recording that is too long for `whole_matrix`.

    Each frame keeps its NEAREST_LINKS, and then the next DISTANT_LINKS that lead out of its
    neighbourhood, which would otherwise crowd them out.
    """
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
