"""A KD-tree over the links, seen as points (start frame, end frame) (paper 4.1.1).

Each node knows the least distance below it, so one tree serves every threshold.
"""

from dataclasses import dataclass

import numpy as np

from graingraph.analysis.frames import Frames
from graingraph.analysis.graph import Graph, neighbourhood
from graingraph.arrays import Flags, Floats, Floats2D, Ints2D
from graingraph.compiled import entry, realtime

INDEXED_LINKS = 16
_LEAF_LINKS = 512
_SAMPLED_FOR_SPLIT = 256

# A node's columns: its run of points, and the box around them. Node n has the children 2n and 2n + 1.
FIRST, STOP, LEAST_START, MOST_START, LEAST_END, MOST_END = range(6)


@dataclass(frozen=True)
class LinkTree:
    points: Ints2D  # (links, 2), start before end
    distances: Floats
    nodes: Ints2D
    least_distance: Floats  # for each node


def link_tree(frames: Frames, graph: Graph) -> LinkTree:
    """Index every link of a complete graph, or else each frame's INDEXED_LINKS nearest distant ones.

    Only links between playable frames are indexed.
    """
    playable, gap = frames.playable(), neighbourhood(frames)
    capacity = graph.link_count // 2 if graph.complete else frames.count * INDEXED_LINKS
    points, lengths = np.empty((capacity, 2), np.int32), np.empty(capacity, np.float32)
    used = _gather(graph.targets, graph.distances, playable, 0 if graph.complete else gap, points, lengths)
    points.resize((used, 2), refcheck=False)
    lengths.resize(used, refcheck=False)
    node_count = 2 << (used // _LEAF_LINKS).bit_length()
    tree = LinkTree(points, lengths, np.zeros((node_count, 6), np.int32), np.zeros(node_count, np.float32))
    _build(tree.points, tree.distances, tree.nodes, tree.least_distance)
    return tree


@entry
def _gather(
    targets: Ints2D, distances: Floats2D, playable: Flags, gap: int, points: Ints2D, lengths: Floats
) -> int:
    """Copy the links to index, and count them. With a `gap` of 0 that is every link, once."""
    used = 0
    for source in range(len(targets)):
        stop = min(used + INDEXED_LINKS, len(lengths)) if gap else len(lengths)
        for link in range(targets.shape[1] if playable[source] else 0):
            if used == stop:
                break
            target = targets[source, link]
            points[used, 0], points[used, 1] = min(source, target), max(source, target)
            lengths[used] = distances[source, link]
            used += playable[target] & ((abs(target - source) if gap else target - source) > gap)
    return used


@entry
def _build(points: Ints2D, distances: Floats, nodes: Ints2D, least_distance: Floats) -> None:
    nodes[1, STOP] = len(points)
    first_leaf, axis = len(nodes) // 2, 0
    for node in range(1, first_leaf):
        if node & (node - 1) == 0:  # The axes take turns, level by level.
            axis = 1 - axis
        first, stop = nodes[node, FIRST], nodes[node, STOP]
        middle = first + _split(points[first:stop], distances[first:stop], axis)
        nodes[2 * node, FIRST], nodes[2 * node, STOP] = first, middle
        nodes[2 * node + 1, FIRST], nodes[2 * node + 1, STOP] = middle, stop
    for node in range(len(nodes) - 1, 0, -1):
        box = nodes[node]
        if node >= first_leaf:
            least_distance[node] = _bound(
                points[box[FIRST] : box[STOP]], distances[box[FIRST] : box[STOP]], box
            )
            continue
        left, right = nodes[2 * node], nodes[2 * node + 1]
        least_distance[node] = min(least_distance[2 * node], least_distance[2 * node + 1])
        for least, most in ((LEAST_START, MOST_START), (LEAST_END, MOST_END)):
            box[least], box[most] = min(left[least], right[least]), max(left[most], right[most])


@realtime
def _bound(points: Ints2D, distances: Floats, box: np.ndarray) -> np.float32:
    least_start = least_end = np.int32(2**31 - 1)
    most_start = most_end = np.int32(0)
    least = np.float32(np.inf)
    for index in range(len(distances)):
        least_start, most_start = min(least_start, points[index, 0]), max(most_start, points[index, 0])
        least_end, most_end = min(least_end, points[index, 1]), max(most_end, points[index, 1])
        least = min(least, distances[index])
    box[LEAST_START], box[MOST_START] = least_start, most_start
    box[LEAST_END], box[MOST_END] = least_end, most_end
    return least


@realtime
def _split(points: Ints2D, distances: Floats, axis: int) -> int:
    """Move the points below about the mean along `axis` to the front, and return how many they are."""
    total = count = 0
    for index in range(0, len(distances), 1 + len(distances) // _SAMPLED_FOR_SPLIT):
        total, count = total + points[index, axis], count + 1
    mean, below = total // max(1, count), 0
    for index in range(len(distances)):
        # Swapping every point, wanted or not, is faster than a branch that cannot be predicted.
        start, end, distance = points[index, 0], points[index, 1], distances[index]
        points[index, 0], points[index, 1] = points[below, 0], points[below, 1]
        distances[index] = distances[below]
        points[below, 0], points[below, 1], distances[below] = start, end, distance
        below += int((end if axis else start) <= mean)
    return below
